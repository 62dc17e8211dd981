//! Devices and takes for the tests.

use brasa_dsp::cabinet::Synthetic;
use brasa_dsp::spectrum::convolve;

use crate::RATE;
use crate::signal::test_signal;
use crate::take::{Recording, Take};

pub fn speaker(dry: &[f32]) -> Vec<f32> {
    let taps = &Synthetic::Closed4x12.response().channels[0];
    convolve(dry, taps)[..dry.len()].iter().map(|x| 0.2 * x).collect()
}

/// The test signal through a device, as an interface records it: late, and running on.
pub fn recorded(device: impl Fn(&[f32]) -> Vec<f32>) -> Vec<f32> {
    device(&[&[0.0; 1237], &test_signal().samples[..], &[0.0; 48_000]].concat())
}

pub fn recording(samples: Vec<f32>) -> Recording {
    Recording { samples, rate: RATE }
}

pub fn take_of(device: impl Fn(&[f32]) -> Vec<f32>) -> Take {
    Take::of_signal(&recording(recorded(device))).unwrap()
}
