//! The noise gate.

use crate::Processor;
use crate::settings::{Adjustable, Control, Settings};

/// The gate closes 6 dB under where it opens, so that a level near the threshold cannot flutter it.
const CLOSING_SHARE: f32 = 0.5;
/// Longer than a period of a bass's low B, so that the gate stays open between its peaks.
const HOLD_S: f64 = 0.05;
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
}

impl Gate {
    pub fn new(rate: f64) -> Self {
        let mut gate = Self {
            rate,
            threshold: 0.0,
            attack: (-1.0 / (ATTACK_S * rate)).exp() as f32,
            release: 0.0,
            hold_frames: (HOLD_S * rate) as u32,
            held_frames: 0,
            gain: 0.0,
        };
        gate.adjust(&Settings::default());
        gate
    }

    /// The fast path. If the gain is sure to stay at 1 throughout `key`, advances the hold counter
    /// past it and returns true. Otherwise changes nothing.
    pub(crate) fn stays_wide_open(&mut self, key: &[f32]) -> bool {
        if self.gain != 1.0 || self.held_frames as usize <= key.len() {
            return false;
        }
        let is_loud = |sample: &f32| sample.abs() > CLOSING_SHARE * self.threshold;
        self.held_frames = match key.iter().rev().position(is_loud) {
            Some(since) => self.hold_frames - since as u32,
            None => self.held_frames - key.len() as u32,
        };
        true
    }

    /// Advances by one frame of the key (side-chain) signal.
    #[inline]
    pub(crate) fn gain_for(&mut self, key: f32) -> f32 {
        let share = if self.held_frames > 0 { CLOSING_SHARE } else { 1.0 };
        let is_loud = key.abs() > share * self.threshold;
        self.held_frames =
            if is_loud { self.hold_frames } else { self.held_frames.saturating_sub(1) };
        self.gain = match self.held_frames {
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
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::sine;

    #[test]
    fn a_low_beating_note_opens_it_once_and_closes_it_once() {
        let note = sine(30.87, 0.01, 480_000, 48e3).into_iter().zip(sine(3.0, 0.2, 480_000, 48e3));
        let input: Vec<f32> = (note.enumerate())
            .map(|(n, (x, beat))| x * (1.0 + beat) * (-(n as f32) / 80_000.0).exp() + 1e-6)
            .collect();
        let mut output = input.clone();
        Gate::new(48e3).process(&mut output);
        let open: Vec<bool> = input.iter().zip(&output).map(|(x, y)| y / x > 0.9).collect();
        assert_eq!(open.windows(2).filter(|pair| pair[0] != pair[1]).count(), 2);
        assert_eq!(output[1000..48_000], input[1000..48_000]);
        assert!(output[479_999].abs() < 1e-9);
    }
}
