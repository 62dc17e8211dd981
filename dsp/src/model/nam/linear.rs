//! The Linear architecture: an impulse response and an offset.

use crate::convolver::Convolver;
use crate::{Processor, resample};

#[derive(Clone)]
pub struct Linear {
    convolver: Convolver,
    bias: f32,
}

impl Linear {
    /// The first weight acts on the newest sample, as in NAM Core. A bias may follow the taps.
    pub fn new(weights: &[f32], taps: usize, own_rate: f64, rate: f64) -> Self {
        let response = resample::response(&weights[..taps], own_rate, rate, 0.0);
        Self {
            convolver: Convolver::new(&response),
            bias: weights.get(taps).copied().unwrap_or(0.0),
        }
    }

    /// At `factor` times its own rate, as part of a network that is oversampled.
    pub fn dilated(weights: &[f32], taps: usize, factor: usize) -> Self {
        let mut response = vec![0.0; taps * factor];
        for (tap, &weight) in response.iter_mut().step_by(factor).zip(weights) {
            *tap = weight;
        }
        Self {
            convolver: Convolver::new(&response),
            bias: weights.get(taps).copied().unwrap_or(0.0),
        }
    }
}

impl Processor for Linear {
    fn process(&mut self, samples: &mut [f32]) {
        self.convolver.process(samples);
        samples.iter_mut().for_each(|sample| *sample += self.bias);
    }

    fn reset(&mut self) {
        self.convolver.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.convolver.copy_state_from(&twin.convolver);
    }

    fn tail_frames(&self) -> usize {
        self.convolver.tail_frames()
    }
}
