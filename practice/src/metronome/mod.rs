//! The metronome. Each step's frame is worked out from the last change of tempo, and never from the
//! step before, so rounding does not add up.

mod groove;
mod voice;

use groove::Groove;
use voice::Voice;

use crate::options::Options;

const VOICES: usize = 8;

/// Where it is, while it runs.
struct Count {
    frame: u64,
    /// The frame of the last change of tempo, and the quarter notes up to it.
    origin: (u64, f64),
    frames_per_quarter: f64,
    /// Counted from 0, with the quarter notes before it.
    bar: u64,
    bar_start_quarters: f64,
    count_in_bars: u64,
    groove: Groove,
    next_step: usize,
}

impl Count {
    fn quarters_now(&self) -> f64 {
        self.origin.1 + (self.frame - self.origin.0) as f64 / self.frames_per_quarter
    }

    fn frame_of(&self, quarters: f64) -> u64 {
        let since_origin = ((quarters - self.origin.1) * self.frames_per_quarter).round();
        self.origin.0.saturating_add_signed(since_origin as i64)
    }

    /// In quarter notes from the start of the bar. The last step is followed by the bar's end.
    fn next_step_quarters(&self) -> f64 {
        (self.next_step as f64 * self.groove.step_quarters).min(self.groove.meter.bar_quarters())
    }

    fn frames_to_next_step(&self) -> u64 {
        self.frame_of(self.bar_start_quarters + self.next_step_quarters())
            .saturating_sub(self.frame)
    }
}

pub struct Metronome {
    rate: f64,
    /// If not, it stops when any count-in is over.
    pub is_on: bool,
    count: Option<Count>,
    voices: [Voice; VOICES],
}

impl Metronome {
    pub fn new(rate: f64) -> Self {
        Self { rate, is_on: false, count: None, voices: [Voice::default(); VOICES] }
    }

    /// From the first beat of a bar, at the next frame.
    pub fn start(&mut self, count_in_bars: u8, options: &Options, tempo: f64) {
        self.count = Some(Count {
            frame: 0,
            origin: (0, 0.0),
            frames_per_quarter: 60.0 * self.rate / tempo,
            bar: 0,
            bar_start_quarters: 0.0,
            count_in_bars: count_in_bars.into(),
            groove: if count_in_bars > 0 { Groove::count_in(options) } else { Groove::of(options) },
            next_step: 0,
        });
    }

    /// What has been struck rings on.
    pub fn stop(&mut self) {
        (self.is_on, self.count) = (false, None);
    }

    pub fn cut_off(&mut self) {
        *self = Self::new(self.rate);
    }

    pub fn is_active(&self) -> bool {
        self.count.is_some() || self.voices.iter().any(Voice::is_sounding)
    }

    /// Counted from 0. `None` while it stands.
    pub fn bar(&self) -> Option<u64> {
        self.count.as_ref().map(|count| count.bar)
    }

    /// Counted from 1.
    pub fn beat(&self) -> Option<u8> {
        let count = self.count.as_ref()?;
        let meter = count.groove.meter;
        let beats = (count.quarters_now() - count.bar_start_quarters) / meter.beat_quarters();
        Some((beats as u8 + 1).min(meter.beats))
    }

    pub fn bar_frames(&self) -> Option<f64> {
        self.count
            .as_ref()
            .map(|count| count.groove.meter.bar_quarters() * count.frames_per_quarter)
    }

    /// The frames since the bar began, if those are so few that a press now was meant for it.
    pub fn frames_just_after_bar(&self) -> Option<usize> {
        let count = self.count.as_ref().filter(|count| count.bar >= count.count_in_bars)?;
        let frames = count.frame.saturating_sub(count.frame_of(count.bar_start_quarters));
        ((frames as f64) < 0.5 * count.frames_per_quarter).then_some(frames as usize)
    }

    pub fn set_tempo(&mut self, tempo: f64) {
        let frames_per_quarter = 60.0 * self.rate / tempo;
        if let Some(count) = &mut self.count
            && count.frames_per_quarter != frames_per_quarter
        {
            count.origin = (count.frame, count.quarters_now());
            count.frames_per_quarter = frames_per_quarter;
        }
    }

    /// Strikes what is due now. Returns how many frames may be played before it is called again.
    pub fn strike(&mut self, options: &Options) -> usize {
        while let Some(count) = &mut self.count {
            let frames = count.frames_to_next_step();
            if frames > 0 {
                return frames as usize;
            }
            let bar_quarters = count.groove.meter.bar_quarters();
            if count.next_step_quarters() > bar_quarters - 1e-9 {
                count.bar += 1;
                count.bar_start_quarters += bar_quarters;
                count.next_step = 0;
                if count.bar >= count.count_in_bars {
                    count.groove = Groove::of(options);
                    self.count.take_if(|_| !self.is_on);
                }
                continue;
            }
            for sound in count.groove.sounds_at(count.next_step).into_iter().flatten() {
                let quietest =
                    self.voices.iter_mut().min_by(|a, b| a.level().total_cmp(&b.level()));
                if let Some(voice) = quietest {
                    *voice = Voice::new(sound, self.rate as f32);
                }
            }
            count.next_step += 1;
        }
        usize::MAX
    }

    /// For no more frames than `strike` allowed.
    pub fn add_to(&mut self, samples: &mut [f32]) {
        for voice in self.voices.iter_mut().filter(|voice| voice.is_sounding()) {
            voice.add_to(samples);
        }
        if let Some(count) = &mut self.count {
            count.frame += samples.len() as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::{Meter, Pattern};

    #[test]
    fn no_step_of_an_hour_is_off_by_a_frame() {
        let (rate, tempo) = (44_100.0, 133.7);
        let options =
            Options { subdivision: 3, meter: Meter { beats: 7, note: 8 }, ..Options::default() };
        let mut metronome = Metronome::new(rate);
        metronome.is_on = true;
        metronome.start(0, &options, tempo);
        let (mut frame, mut step) = (0, 0.0);
        while frame < 3600 * 44_100 {
            assert!((frame as f64 - step * 60.0 * rate / tempo / 6.0).abs() <= 0.501, "{frame}");
            metronome.set_tempo(tempo);
            let frames = metronome.strike(&options) as u64;
            metronome.count.as_mut().unwrap().frame += frames;
            (frame, step) = (frame + frames, step + 1.0);
        }
    }

    #[test]
    fn every_pattern_fills_its_bar_in_every_meter_and_does_not_clip() {
        for (pattern, meter) in Pattern::ALL.into_iter().flat_map(|p| Meter::ALL.map(|m| (p, m))) {
            let options = Options { pattern, meter, ..Options::default() };
            let mut metronome = Metronome::new(8000.0);
            metronome.is_on = true;
            metronome.start(0, &options, 240.0);
            let mut heard = Vec::new();
            while let (frames, Some(0)) = (metronome.strike(&options), metronome.bar()) {
                let start = heard.len();
                heard.resize(start + frames, 0.0);
                metronome.add_to(&mut heard[start..]);
            }
            assert_eq!(heard.len(), 8000 * usize::from(meter.beats) / usize::from(meter.note));
            let peak = brasa_dsp::measure::peak(&heard);
            assert!((0.3..1.5).contains(&peak), "{pattern:?}: {peak}");
        }
    }
}
