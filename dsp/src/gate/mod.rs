//! The noise gate.
//!
//! The classic type looks at single samples and always holds for 50 ms. The modern type looks at the
//! level of the guitar's own band, and tells a string that is stopped from one that dies away.

mod follower;

use follower::Follower;

use crate::Processor;
use crate::settings::{Adjustable, Control, Settings};

/// The gate closes 6 dB under where it opens, so that a level near the threshold cannot flutter it.
const CLOSING_SHARE: f32 = 0.5;
/// Longer than a period of a bass's low B, so that the gate stays open between its peaks.
const HOLD_S: f64 = 0.05;
/// The modern type holds a dying note at least this long: a period of a bass's low B.
const DYING_HOLD_S: f64 = 0.035;
/// A note that was this many times the threshold a moment ago has been stopped. So far above the
/// threshold, even the lowest note's wave dips under it for less than the shortest hold.
const STOPPED_FROM: f32 = 8.0;
const ATTACK_S: f64 = 0.000_3;
/// The release time is how long the gain takes to fall by 60 dB.
const RELEASE_NEPERS: f64 = 6.9;

#[derive(Clone, Copy)]
pub struct Gate {
    rate: f64,
    threshold: f32,
    /// With `release`, the one-pole coefficients that smooth the gain, per frame.
    attack: f32,
    release: f32,
    hold_frames: u32,
    /// The gate is open while this is above zero.
    held_frames: u32,
    gain: f32,
    /// Only the modern type has one.
    follower: Option<Follower>,
    dying_hold_frames: u32,
    /// The last note was stopped, so the gate closes in half of the release time.
    was_stopped: bool,
}

impl Gate {
    pub fn new(rate: f64) -> Self {
        let mut gate = Self {
            rate,
            threshold: 0.0,
            attack: (-1.0 / (ATTACK_S * rate)).exp() as f32,
            release: 0.0,
            hold_frames: 0,
            held_frames: 0,
            gain: 0.0,
            follower: None,
            dying_hold_frames: (DYING_HOLD_S * rate) as u32,
            was_stopped: false,
        };
        gate.adjust(&Settings::default());
        gate
    }

    /// The fast path. If the gain is sure to stay at 1 throughout `key`, advances the hold counter
    /// past it and returns true. Otherwise changes nothing.
    pub(crate) fn stays_wide_open(&mut self, key: &[f32]) -> bool {
        if self.follower.is_some() || self.gain != 1.0 || self.held_frames as usize <= key.len() {
            return false;
        }
        let is_loud = |sample: &f32| sample.abs() > CLOSING_SHARE * self.threshold;
        self.held_frames = match key.iter().rev().position(is_loud) {
            Some(since) => self.hold_frames - since as u32,
            None => self.held_frames - key.len() as u32,
        };
        true
    }

    /// The highest level that the modern type has heard in the last moment.
    #[inline]
    pub(crate) fn followed_level(&self) -> Option<f32> {
        self.follower.as_ref().map(Follower::recent_peak)
    }

    /// Advances by one frame of the key (side-chain) signal.
    #[inline]
    pub(crate) fn gain_for(&mut self, key: f32) -> f32 {
        let share = if self.held_frames > 0 { CLOSING_SHARE } else { 1.0 };
        let level = self.follower.as_mut().map_or(key.abs(), |follower| follower.hear(key));
        if level > share * self.threshold {
            let recent_peak = self.followed_level().unwrap_or(0.0);
            self.was_stopped = recent_peak > STOPPED_FROM * self.threshold;
            self.held_frames = match self.was_stopped {
                true => self.hold_frames,
                false => self.hold_frames.max(self.dying_hold_frames),
            };
        } else {
            self.held_frames = self.held_frames.saturating_sub(1);
        }
        self.gain = match self.held_frames {
            0 if self.was_stopped => self.gain * self.release * self.release,
            0 => self.gain * self.release,
            // Rounding would stall it just short of 1.
            _ if self.gain > 0.9999 => 1.0,
            _ => 1.0 - (1.0 - self.gain) * self.attack,
        };
        self.gain
    }
}

impl Adjustable for Gate {
    fn adjust(&mut self, settings: &Settings) {
        self.threshold = settings.gain(Control::GateThreshold);
        let release_frames = f64::from(settings[Control::GateRelease]) * 1e-3 * self.rate;
        self.release = (-RELEASE_NEPERS / release_frames).exp() as f32;
        if settings.is_on(Control::GateType) {
            self.follower.get_or_insert_with(|| Follower::new(self.rate));
            self.hold_frames = (f64::from(settings[Control::GateHold]) * 1e-3 * self.rate) as u32;
        } else {
            self.follower = None;
            self.hold_frames = (HOLD_S * self.rate) as u32;
        }
    }
}

impl Processor for Gate {
    fn process(&mut self, samples: &mut [f32]) {
        if !self.stays_wide_open(samples) {
            let mut gate = *self;
            samples.iter_mut().for_each(|sample| *sample *= gate.gain_for(*sample));
            *self = gate;
        }
    }

    fn reset(&mut self) {
        (self.held_frames, self.gain) = (0, 0.0);
        self.follower = self.follower.map(|_| Follower::new(self.rate));
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{db_to_gain, rms, scale, sine};
    use crate::{Random, strings};

    fn modern() -> Settings {
        Settings::default().with(Control::GateType, 1.0)
    }

    fn fastest() -> Settings {
        modern().with(Control::GateHold, 0.0).with(Control::GateRelease, 0.0)
    }

    fn gains(input: &[f32], settings: &Settings, rate: f64) -> Vec<f32> {
        let mut gate = Gate::new(rate);
        gate.adjust(settings);
        input.iter().map(|&key| gate.gain_for(key)).collect()
    }

    fn openings_and_closings(gains: &[f32]) -> usize {
        gains.windows(2).filter(|pair| (pair[0] > 0.9) != (pair[1] > 0.9)).count()
    }

    fn hiss(db: f64, frames: usize) -> Vec<f32> {
        let mut random = Random::new(1);
        let mut hiss: Vec<f32> = (0..frames).map(|_| random.noise(12).iter().sum()).collect();
        let gain = db_to_gain(db) / rms(&hiss);
        scale(&mut hiss, gain);
        hiss
    }

    #[test]
    fn a_low_beating_note_opens_it_once_and_closes_it_once() {
        let note = sine(30.87, 0.01, 480_000, 48e3).into_iter().zip(sine(3.0, 0.2, 480_000, 48e3));
        let input: Vec<f32> = (note.enumerate())
            .map(|(n, (x, beat))| x * (1.0 + beat) * (-(n as f32) / 80_000.0).exp() + 1e-6)
            .collect();
        for settings in [Settings::default(), fastest()] {
            let (mut gate, mut output) = (Gate::new(48e3), input.clone());
            gate.adjust(&settings);
            gate.process(&mut output);
            let gains: Vec<f32> = input.iter().zip(&output).map(|(x, y)| y / x).collect();
            assert_eq!(openings_and_closings(&gains), 2);
            assert_eq!(output[1000..48_000], input[1000..48_000]);
            assert!(output[479_999].abs() < 1e-9);
        }
    }

    #[test]
    fn the_fastest_setting_does_not_chatter_on_the_low_b_of_a_guitar_or_a_bass() {
        for hertz in [30.87, 61.74] {
            for mut note in
                [strings::pluck, strings::sawtooth].map(|make| make(hertz, 300_000, 48e3))
            {
                for (frame, sample) in note.iter_mut().enumerate() {
                    *sample *= (-(frame as f32) / 40_000.0).exp();
                }
                assert_eq!(openings_and_closings(&gains(&note, &fastest(), 48e3)), 2, "{hertz} Hz");
            }
        }
    }

    #[test]
    fn it_shuts_within_ten_milliseconds_of_a_mute_and_stays_shut_on_hiss() {
        for rate in [44_100.0, 192_000.0] {
            let (stop, ten_ms) = (rate as usize / 4, rate as usize / 100);
            let mut input = hiss(-70.0, 4 * rate as usize);
            for (sample, note) in input.iter_mut().zip(sine(61.74, 0.5, stop, rate)) {
                *sample += note;
            }
            let fast = gains(&input, &fastest(), rate);
            assert!(fast[ten_ms..stop].iter().all(|&gain| gain == 1.0));
            assert!(fast[stop + ten_ms..].iter().all(|&gain| gain < 1e-3));
            assert!(gains(&input, &modern(), rate)[2 * stop..].iter().all(|&gain| gain < 1e-3));
            // The classic type takes the hiss's peaks for notes.
            assert_eq!(gains(&input, &Settings::default(), rate).last(), Some(&1.0));
        }
    }
}
