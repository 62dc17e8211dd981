//! The echo.

use std::f64::consts::TAU;

use super::TAIL_OVER_DECAY;
use super::send::Effect;
use crate::channels::{Layout, Pair};
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::simd::Aligned;

/// How many beats each choice of `Control::EchoNote` lasts.
const NOTE_BEATS: [f64; 6] = [2.0, 1.0, 0.75, 0.5, 1.0 / 3.0, 0.25];

fn longest_s() -> f64 {
    1e-3 * f64::from(Control::EchoTime.spec().range.bounds().1)
}

/// A note that is too long for the line is halved, which keeps it on the beat.
fn time_s(settings: &Settings) -> f64 {
    if !settings.is_on(Control::EchoSync) {
        return 1e-3 * f64::from(settings[Control::EchoTime]);
    }
    let beats = NOTE_BEATS[settings[Control::EchoNote] as usize];
    let mut seconds = beats * 60.0 / f64::from(settings[Control::Tempo]);
    while seconds > longest_s() {
        seconds /= 2.0;
    }
    seconds
}

/// A soft clipper for the feedback: linear up to full scale, and never more than twice that.
#[inline]
fn limited(sample: f32) -> f32 {
    let inverse = sample.abs().max(1.0).recip();
    sample * inverse * (2.0 - inverse)
}

pub struct Echo {
    /// Left and right, frame by frame.
    ring: Aligned,
    write: usize,
    /// The time changes by a crossfade from the first of these to the second, so that nothing
    /// clicks or bends in pitch. One fade ends before the next begins.
    delay_frames: [usize; 2],
    fade: Ramp,
    wanted_frames: usize,
    feedback: Ramp,
    /// The one-pole low-pass's coefficient: `y += tone * (x - y)`.
    tone: Ramp,
    ping_pong: Ramp,
    low_passed: [f32; 2],
    layout: Layout,
    rate: f64,
}

impl Echo {
    pub fn new(layout: Layout, rate: f64) -> Self {
        let ramp = Ramp::new(0.0, rate);
        Self {
            ring: Aligned::zeros(2 * ((longest_s() * rate) as usize + 2)),
            write: 0,
            delay_frames: [1; 2],
            fade: ramp,
            wanted_frames: 1,
            feedback: ramp,
            tone: ramp,
            ping_pong: ramp,
            low_passed: [0.0; 2],
            layout,
            rate,
        }
    }

    #[inline]
    fn written(&self, frames_ago: usize) -> [f32; 2] {
        let wrap = if frames_ago > self.write { self.memory_frames() } else { 0 };
        self.ring.as_chunks().0[self.write + wrap - frames_ago]
    }

    #[inline]
    fn read(&mut self) -> [f32; 2] {
        if !self.fade.is_moving() {
            if self.wanted_frames == self.delay_frames[1] {
                return self.written(self.wanted_frames);
            }
            self.delay_frames = [self.delay_frames[1], self.wanted_frames];
            self.fade = Ramp::new(0.0, self.rate);
            self.fade.set(1.0);
        }
        let ([old, new], share) =
            (self.delay_frames.map(|frames| self.written(frames)), self.fade.advance_eased());
        [0, 1].map(|side| old[side] + share * (new[side] - old[side]))
    }

    #[inline]
    fn tick(&mut self, [left, right]: [f32; 2]) -> [f32; 2] {
        let (read, tone) = (self.read(), self.tone.advance());
        self.low_passed =
            [0, 1].map(|side| (1.0 - tone) * self.low_passed[side] + tone * read[side]);
        let (feedback, crossed) = (self.feedback.advance(), self.ping_pong.advance());
        let [back_left, back_right] = self.low_passed.map(|sample| feedback * limited(sample));
        // In ping-pong all of the input enters on the left, and each repeat changes sides.
        let straight = [left + back_left, right + back_right];
        let across = [0.5 * (left + right) + back_right, back_left];
        self.ring.as_chunks_mut().0[self.write] =
            [0, 1].map(|side| straight[side] + crossed * (across[side] - straight[side]));
        self.write = if self.write + 1 == self.memory_frames() { 0 } else { self.write + 1 };
        self.low_passed
    }
}

impl Adjustable for Echo {
    fn adjust(&mut self, settings: &Settings) {
        self.wanted_frames = (time_s(settings) * self.rate).round().max(1.0) as usize;
        self.feedback.set(settings[Control::EchoFeedback]);
        self.tone
            .set(1.0 - (-TAU * f64::from(settings[Control::EchoTone]) / self.rate).exp() as f32);
        self.ping_pong
            .set(f32::from(settings.is_on(Control::EchoPingPong) && self.layout != Layout::Mono));
    }
}

impl Effect for Echo {
    fn process(&mut self, [left, right]: Pair) {
        for (at, left) in left.iter_mut().enumerate() {
            let right = right.get_mut(at);
            let wet = self.tick([*left, right.as_deref().copied().unwrap_or(*left)]);
            *left = wet[0];
            right.into_iter().for_each(|right| *right = wet[1]);
        }
    }

    fn clear(&mut self) {
        self.ring.fill(0.0);
        self.low_passed = [0.0; 2];
    }

    fn settle(&mut self) {
        self.delay_frames = [self.wanted_frames; 2];
        [&mut self.fade, &mut self.feedback, &mut self.tone, &mut self.ping_pong]
            .into_iter()
            .for_each(Ramp::settle);
    }

    /// All of the line, since a longer time would bring back what lies further along it.
    fn memory_frames(&self) -> usize {
        self.ring.len() / 2
    }

    fn tail_frames(&self) -> usize {
        let repeats = 1.0 + TAIL_OVER_DECAY * 1e-3f64.log(self.feedback.target().max(1e-3).into());
        repeats.ceil() as usize * self.wanted_frames
    }
}
