//! Keeping a cascade's input under the level at which it would choke.

use std::f64::consts::TAU;

use crate::Processor;

/// For the whole signal, then for its treble.
pub type Levels = [f32; 2];

/// The first is about as quick as the bias shifts that cause choking, and slow enough not to follow
/// a low note's wave. The gain comes back as quickly, so that a muted note is not left behind a bias
/// that lingers. The second catches a pick's attack.
const AVERAGING_S: [f64; 2] = [0.02, 0.004];
/// Most gear cuts the bass ahead of its clipping, so treble drives it far harder.
const TREBLE_HERTZ: f64 = 1500.0;

/// An RMS limiter with two detectors and no look-ahead. Under both ceilings it changes no bit.
#[derive(Clone, Copy)]
pub struct Limiter {
    ceiling_powers: [f32; 2],
    /// The share of each new sample that is let into the powers, and into `bass`.
    shares: [f32; 2],
    bass_share: f32,
    powers: [f32; 2],
    bass: f32,
}

impl Limiter {
    pub fn new(ceilings_rms: Levels, rate: f64) -> Self {
        let share = |seconds: f64| 1.0 - (-1.0 / (seconds * rate)).exp() as f32;
        Self {
            ceiling_powers: ceilings_rms.map(|rms| rms * rms),
            shares: AVERAGING_S.map(share),
            bass_share: share((TAU * TREBLE_HERTZ).recip()),
            powers: [0.0; 2],
            bass: 0.0,
        }
    }

    pub fn set_ceilings(&mut self, ceilings_rms: Levels) {
        self.ceiling_powers = ceilings_rms.map(|rms| rms * rms);
    }

    /// The lowest ceilings that would leave `samples` as they are.
    pub fn loudest_rms(samples: &[f32], rate: f64) -> Levels {
        let (mut limiter, mut loudest) = (Self::new([f32::MAX; 2], rate), [0f32; 2]);
        for &sample in samples {
            limiter.process(&mut [sample]);
            loudest = [0, 1].map(|band| loudest[band].max(limiter.powers[band]));
        }
        loudest.map(f32::sqrt)
    }
}

impl Processor for Limiter {
    fn process(&mut self, samples: &mut [f32]) {
        let Self { ceiling_powers, shares, bass_share, mut powers, mut bass } = *self;
        for sample in samples {
            let heard = [*sample, *sample - bass];
            bass = (1.0 - bass_share) * bass + bass_share * *sample;
            for band in 0..2 {
                powers[band] =
                    (1.0 - shares[band]) * powers[band] + shares[band] * heard[band] * heard[band];
            }
            if powers[0] > ceiling_powers[0] || powers[1] > ceiling_powers[1] {
                *sample *=
                    (ceiling_powers[0] / powers[0]).min(ceiling_powers[1] / powers[1]).sqrt();
            }
        }
        (self.powers, self.bass) = (powers, bass);
    }

    fn reset(&mut self) {
        (self.powers, self.bass) = ([0.0; 2], 0.0);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}
