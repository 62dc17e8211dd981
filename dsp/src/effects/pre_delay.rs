//! The gap between a note and its reverb.

use crate::channels::{CHUNK, Pair};
use crate::ramp::Ramp;
use crate::settings::Control;
use crate::simd::Aligned;

/// Its time changes by a crossfade, so that nothing clicks or bends in pitch.
pub struct PreDelay {
    /// Their length is a power of two.
    lines: [Aligned; 2],
    written: usize,
    /// The fade goes from the first of these to the second. One fade ends before the next begins.
    delay_frames: [usize; 2],
    fade: Ramp,
    wanted_frames: usize,
    rate: f64,
}

impl PreDelay {
    pub fn new(rate: f64) -> Self {
        let longest_s = 1e-3 * f64::from(Control::ReverbPreDelay.spec().range.bounds().1);
        let length = ((longest_s * rate) as usize + CHUNK + 1).next_power_of_two();
        Self {
            lines: [(); 2].map(|()| Aligned::zeros(length)),
            written: 0,
            delay_frames: [0; 2],
            fade: Ramp::new(1.0, rate),
            wanted_frames: 0,
            rate,
        }
    }

    /// Within the range of `Control::ReverbPreDelay`.
    pub fn set(&mut self, milliseconds: f32) {
        self.wanted_frames = (1e-3 * f64::from(milliseconds) * self.rate).round() as usize;
    }

    pub fn frames(&self) -> usize {
        self.wanted_frames
    }

    /// Up to `CHUNK` frames.
    pub fn process(&mut self, channels: &mut Pair) {
        let (length, start) = (self.lines[0].len(), self.written);
        for (line, channel) in self.lines.iter_mut().zip(channels.iter()) {
            let (first, wrapped) = channel.split_at(channel.len().min(length - start));
            line[start..start + first.len()].copy_from_slice(first);
            line[..wrapped.len()].copy_from_slice(wrapped);
        }
        self.written = (start + channels[0].len()) % length;
        if self.wanted_frames == 0 && self.delay_frames[1] == 0 && !self.fade.is_moving() {
            return;
        }
        for frame in 0..channels[0].len() {
            if !self.fade.is_moving() && self.wanted_frames != self.delay_frames[1] {
                self.delay_frames = [self.delay_frames[1], self.wanted_frames];
                self.fade = Ramp::new(0.0, self.rate);
                self.fade.set(1.0);
            }
            let share = self.fade.advance_eased();
            let places =
                self.delay_frames.map(|delay| (start + frame + length - delay) & (length - 1));
            for (line, channel) in self.lines.iter().zip(channels.iter_mut()) {
                if let Some(sample) = channel.get_mut(frame) {
                    *sample = (1.0 - share) * line[places[0]] + share * line[places[1]];
                }
            }
        }
    }

    pub fn clear(&mut self) {
        for line in &mut self.lines {
            line.fill(0.0);
        }
    }

    pub fn settle(&mut self) {
        self.delay_frames = [self.wanted_frames; 2];
        self.fade.settle();
    }
}
