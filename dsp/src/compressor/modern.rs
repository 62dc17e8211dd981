//! The modern compressor. It works out its gain for every frame, so it can catch a pick.

use std::f32::consts::LN_10;

use super::curve::{HOLD_S, SAME_PEAK, reduction_db};
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};

/// The make-up gain leaves a note that peaks here as loud as it was.
const USUAL_PEAK_DB: f32 = -12.0;
/// The attack time is how long the reduction takes to come within 5% of its goal.
const ATTACK_NEPERS: f64 = 3.0;
const DB_PER_NEPER: f32 = 20.0 / LN_10;
/// Under the foot of the lowest knee, so that nothing need be worked out in silence.
const LOWEST_ENVELOPE: f32 = 0.005;

#[derive(Clone, Copy)]
pub struct Modern {
    amount: Ramp,
    /// With the Level knob.
    make_up_db: Ramp,
    blend: Ramp,
    /// One-pole coefficients per frame: `attack` smooths the reduction, and `release` the envelope.
    attack: f32,
    release: f32,
    hold_frames: u32,
    held_frames: u32,
    /// The sizes of the last two frames, the newer first.
    earlier: [f32; 2],
    envelope: f32,
    reduction_db: f32,
    rate: f64,
}

impl Modern {
    pub fn new(rate: f64) -> Self {
        let ramp = Ramp::new(0.0, rate);
        Self {
            amount: ramp,
            make_up_db: ramp,
            blend: ramp,
            attack: 0.0,
            release: 0.0,
            hold_frames: (HOLD_S * rate) as u32,
            held_frames: 0,
            earlier: [0.0; 2],
            envelope: LOWEST_ENVELOPE,
            reduction_db: 0.0,
            rate,
        }
    }

    pub fn reduction_db(&self) -> f32 {
        self.reduction_db
    }

    /// The size of this frame or, just after a crest, the top of a parabola through that. By the
    /// frames alone, a high note's level would seem to waver.
    #[inline]
    fn peak_with(&mut self, sample: f32) -> f32 {
        let (now, [last, before]) = (sample.abs(), self.earlier);
        self.earlier = [now, last];
        if last > now && last >= before {
            last + (now - before).powi(2) / (8.0 * ((last - now) + (last - before)))
        } else {
            now
        }
    }

    #[inline]
    fn follow(&mut self, peak: f32) {
        if peak >= SAME_PEAK * self.envelope {
            self.envelope = self.envelope.max(peak);
            self.held_frames = self.hold_frames;
        } else if self.held_frames > 0 {
            self.held_frames -= 1;
        } else {
            self.envelope = (self.envelope * self.release).max(LOWEST_ENVELOPE);
        }
    }

    pub fn process(&mut self, samples: &mut [f32]) {
        // The envelope and the gain mostly stand still, and then need no logarithm or power.
        let (mut known_envelope, mut envelope_db) = (0.0, 0.0);
        let (mut known_gain_db, mut gain) = (0.0, 1.0);
        for sample in samples {
            let peak = self.peak_with(*sample);
            self.follow(peak);
            if self.envelope != known_envelope {
                known_envelope = self.envelope;
                envelope_db = DB_PER_NEPER * self.envelope.ln();
            }
            let goal_db = reduction_db(envelope_db, self.amount.advance());
            self.reduction_db = goal_db + self.attack * (self.reduction_db - goal_db);
            let gain_db = self.make_up_db.advance() - self.reduction_db;
            if gain_db != known_gain_db {
                known_gain_db = gain_db;
                gain = (gain_db / DB_PER_NEPER).exp();
            }
            *sample *= 1.0 + self.blend.advance() * (gain - 1.0);
        }
    }

    pub fn reset(&mut self) {
        self.amount.settle();
        self.make_up_db.settle();
        self.blend.settle();
        self.held_frames = 0;
        self.earlier = [0.0; 2];
        self.envelope = LOWEST_ENVELOPE;
        self.reduction_db = 0.0;
    }
}

impl Adjustable for Modern {
    fn adjust(&mut self, settings: &Settings) {
        let frames_of = |control| 1e-3 * f64::from(settings[control]) * self.rate;
        self.attack = (-ATTACK_NEPERS / frames_of(Control::CompressorAttack)).exp() as f32;
        self.release = (-1.0 / frames_of(Control::CompressorRelease)).exp() as f32;
        let amount = settings[Control::CompressorAmount];
        self.amount.set(amount);
        let level_db = settings[Control::CompressorLevel];
        self.make_up_db.set(reduction_db(USUAL_PEAK_DB, amount) + level_db);
        self.blend.set(settings[Control::CompressorBlend]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{db_to_gain, error_ratio, gain_to_db, peak, rms, sine};
    use crate::strings;

    fn compressed(input: &[f32], settings: &Settings) -> Vec<f32> {
        let (mut compressor, mut samples) = (Modern::new(48e3), input.to_vec());
        compressor.adjust(settings);
        compressor.reset();
        compressor.process(&mut samples);
        samples
    }

    fn full() -> Settings {
        Settings::default().with(Control::CompressorAmount, 1.0)
    }

    #[test]
    fn it_lowers_the_crest_factor_of_a_riff() {
        let crest_db = |samples: &[f32]| gain_to_db(f64::from(peak(samples)) / rms(samples));
        let riff = strings::riff_at_guitar_loudness(48e3);
        let (before, after) = (crest_db(&riff), crest_db(&compressed(&riff, &Settings::default())));
        assert!(after < before - 2.0, "from {before} to {after} dB");
    }

    #[test]
    fn a_steady_note_follows_the_ratio_and_blends_with_the_dry_one() {
        // 8 to 1, turning about the usual peak.
        let (input_db, output_db) =
            (f64::from(USUAL_PEAK_DB) + 8.0, f64::from(USUAL_PEAK_DB) + 1.0);
        for blend in [1.0, 0.25] {
            let amplitude = blend * db_to_gain(output_db) + (1.0 - blend) * db_to_gain(input_db);
            let settings = full().with(Control::CompressorBlend, blend as f32);
            let got = compressed(&sine(31.0, db_to_gain(input_db), 20_000, 48e3), &settings);
            assert!(error_ratio(&sine(31.0, amplitude, 20_000, 48e3)[9000..], &got[9000..]) < 1e-6);
        }
    }

    #[test]
    fn attack_and_release_take_as_long_as_they_say() {
        let settings =
            full().with(Control::CompressorAttack, 10.0).with(Control::CompressorRelease, 200.0);
        let input = [vec![0.5; 9600], vec![1e-4; 48_000]].concat();
        let output = compressed(&input, &settings);
        let db_at = |ms: usize| gain_to_db((output[48 * ms] / input[48 * ms]).into());
        let left = (db_at(10) - db_at(199)) / (db_at(0) - db_at(199));
        assert!((left - 0.05).abs() < 0.002, "{left}");
        let released_db = 7.0 / 8.0 * gain_to_db(1f64.exp());
        assert!((db_at(500) - db_at(300) - released_db).abs() < 0.05);
    }
}
