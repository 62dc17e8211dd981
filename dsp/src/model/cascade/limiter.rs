//! Keeping a cascade's input under the level at which it would choke.

use crate::Processor;

/// About as quick as the bias shifts that cause choking, and slow enough to let a pick attack by.
/// The gain comes back as quickly, so that a muted note is not left behind a bias that lingers.
const AVERAGING_S: f64 = 0.02;

/// An RMS limiter with no look-ahead. Under its ceiling it changes no bit.
#[derive(Clone, Copy)]
pub struct Limiter {
    ceiling_power: f32,
    /// The share of each new sample's power that is let in.
    share: f32,
    power: f32,
}

impl Limiter {
    pub fn new(ceiling_rms: f32, rate: f64) -> Self {
        let share = 1.0 - (-1.0 / (AVERAGING_S * rate)).exp() as f32;
        Self { ceiling_power: ceiling_rms * ceiling_rms, share, power: 0.0 }
    }
}

impl Processor for Limiter {
    fn process(&mut self, samples: &mut [f32]) {
        let Self { ceiling_power, share, mut power } = *self;
        for sample in samples {
            power = (1.0 - share) * power + share * *sample * *sample;
            if power > ceiling_power {
                *sample *= (ceiling_power / power).sqrt();
            }
        }
        self.power = power;
    }

    fn reset(&mut self) {
        self.power = 0.0;
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}
