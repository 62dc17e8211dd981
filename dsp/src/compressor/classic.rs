//! The classic compressor. Its times are fixed, and a pick's first millisecond passes.

use super::curve::{HOLD_S, SAME_PEAK, reduction_db};
use crate::Processor;
use crate::measure::{db_to_gain, gain_to_db, peak};
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};

/// The gain is worked out this often, and moves in straight lines between.
const STEP_FRAMES: usize = 8;
/// The make-up gain leaves a note that peaks here as loud as it was.
const USUAL_PEAK_DB: f32 = -15.0;
const ATTACK_S: f64 = 0.001;
const RELEASE_S: f64 = 0.12;

#[derive(Clone, Copy)]
pub struct Classic {
    /// These two advance once for each step.
    amount: Ramp,
    level_db: Ramp,
    /// One-pole coefficients per step: `attack` smooths the reduction, and `release` the envelope.
    attack: f32,
    release: f32,
    hold_steps: u32,
    held_steps: u32,
    envelope: f32,
    reduction_db: f32,
    /// Of the step that is playing: how far it has come, its peak so far, and its first and last gain.
    played_frames: usize,
    step_peak: f32,
    gains: [f32; 2],
}

impl Classic {
    pub fn new(rate: f64) -> Self {
        let step_rate = rate / STEP_FRAMES as f64;
        let left_after_step = |seconds: f64| (-1.0 / (seconds * step_rate)).exp() as f32;
        let mut compressor = Self {
            amount: Ramp::new(0.0, step_rate),
            level_db: Ramp::new(0.0, step_rate),
            attack: left_after_step(ATTACK_S),
            release: left_after_step(RELEASE_S),
            hold_steps: (HOLD_S * step_rate) as u32,
            held_steps: 0,
            envelope: 0.0,
            reduction_db: 0.0,
            played_frames: 0,
            step_peak: 0.0,
            gains: [1.0; 2],
        };
        compressor.adjust(&Settings::default());
        compressor.reset();
        compressor
    }

    /// How far it has turned the signal down, before the make-up gain.
    pub fn reduction_db(&self) -> f32 {
        self.reduction_db
    }

    fn gain(&self) -> f32 {
        let make_up_db = reduction_db(USUAL_PEAK_DB, self.amount.value()) + self.level_db.value();
        db_to_gain((make_up_db - self.reduction_db).into()) as f32
    }

    fn begin_step(&mut self) {
        let peak = std::mem::take(&mut self.step_peak);
        if peak >= SAME_PEAK * self.envelope {
            (self.envelope, self.held_steps) = (peak.max(self.envelope), self.hold_steps);
        } else if self.held_steps > 0 {
            self.held_steps -= 1;
        } else {
            self.envelope *= self.release;
        }
        self.level_db.advance();
        let goal_db = reduction_db(gain_to_db(self.envelope.into()) as f32, self.amount.advance());
        self.reduction_db = goal_db + self.attack * (self.reduction_db - goal_db);
        (self.gains, self.played_frames) = ([self.gains[1], self.gain()], 0);
    }
}

impl Adjustable for Classic {
    fn adjust(&mut self, settings: &Settings) {
        self.amount.set(settings[Control::CompressorAmount]);
        self.level_db.set(settings[Control::CompressorLevel]);
    }
}

impl Processor for Classic {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let (piece, rest) =
                samples.split_at_mut(samples.len().min(STEP_FRAMES - self.played_frames));
            self.step_peak = self.step_peak.max(peak(piece));
            let slope = (self.gains[1] - self.gains[0]) / STEP_FRAMES as f32;
            for sample in piece {
                self.played_frames += 1;
                *sample *= self.gains[0] + slope * self.played_frames as f32;
            }
            if self.played_frames == STEP_FRAMES {
                self.begin_step();
            }
            samples = rest;
        }
    }

    fn reset(&mut self) {
        self.amount.settle();
        self.level_db.settle();
        (self.envelope, self.reduction_db, self.step_peak) = (0.0, 0.0, 0.0);
        (self.held_steps, self.played_frames) = (0, 0);
        self.gains = [self.gain(); 2];
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{error_ratio, sine};

    fn compressed(input: &[f32], amount: f32) -> Vec<f32> {
        let (mut compressor, mut samples) = (Classic::new(48e3), input.to_vec());
        compressor.adjust(&Settings::default().with(Control::CompressorAmount, amount));
        compressor.reset();
        compressor.process(&mut samples);
        samples
    }

    #[test]
    fn a_steady_note_follows_the_curve_and_is_not_distorted() {
        // At full amount: 8 to 1 above -36 dBFS, turning about -15 dBFS.
        let make_up_db = 21.0 * 7.0 / 8.0;
        for (input_db, output_db) in [(-60.0, make_up_db - 60.0), (-15.0, -15.0), (1.0, -13.0)] {
            let wanted = sine(31.0, db_to_gain(output_db), 20_000, 48e3);
            let got = compressed(&sine(31.0, db_to_gain(input_db), 20_000, 48e3), 1.0);
            assert!(error_ratio(&wanted[9000..], &got[9000..]) < 1e-6, "{input_db} dB");
        }
        let note = sine(110.0, 0.9, 5000, 48e3);
        assert_eq!(compressed(&note, 0.0), note);
    }

    #[test]
    fn it_attacks_in_a_millisecond_and_lets_go_after_the_hold() {
        let input = [vec![0.5; 9600], vec![1e-4; 48_000]].concat();
        let output = compressed(&input, 1.0);
        let db_at = |ms: usize| gain_to_db((output[48 * ms] / input[48 * ms]).into());
        let [open, closed] = [db_at(0), db_at(199)];
        // The detector is one step late, and the gain's line takes another.
        let left = (db_at(1) - closed) / (open - closed);
        assert!((left - (-40f64 / 48.0).exp()).abs() < 0.02, "{left}");
        assert!((db_at(219) - closed).abs() < 0.01);
        let released_db = 7.0 / 8.0 * gain_to_db(1f64.exp());
        assert!((db_at(340) - closed - released_db).abs() < 0.15);
    }
}
