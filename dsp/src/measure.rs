//! Levels and errors of whole signals.

use std::f64::consts::TAU;

pub use crate::decibels::{db_to_gain, gain_to_db};
use crate::filter::{Chain, Section};
use crate::{Processor, spectrum};

pub fn peak(samples: &[f32]) -> f32 {
    // In eight lanes, which the compiler turns into vectors.
    let higher = |peak: f32, sample: f32| if sample.abs() > peak { sample.abs() } else { peak };
    let (groups, rest) = samples.as_chunks::<8>();
    let lanes = groups.iter().fold([0.0; 8], |peaks, group| {
        std::array::from_fn(|lane| higher(peaks[lane], group[lane]))
    });
    lanes.iter().chain(rest).copied().fold(0.0, higher)
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

pub fn rms(samples: &[f32]) -> f64 {
    (energy(samples) / samples.len().max(1) as f64).sqrt()
}

pub fn scale(samples: &mut [f32], gain: f64) {
    samples.iter_mut().for_each(|sample| *sample *= gain as f32);
}

/// The error-to-signal ratio, sample against sample, over the shorter of the two.
pub fn error_ratio(wanted: &[f32], got: &[f32]) -> f64 {
    let error: f64 = wanted.iter().zip(got).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    error / energy(&wanted[..wanted.len().min(got.len())]).max(1e-300)
}

/// The K-weighting of ITU-R BS.1770, as two analogue sections.
fn loudness_weighting(rate: f64) -> [Section; 2] {
    let (shelf, damping) = (db_to_gain(4.0), std::f64::consts::SQRT_2);
    [
        Section::second_order(1682.0, damping, [shelf, shelf.sqrt() * damping, 1.0], rate),
        Section::second_order(38.1, 2.0, [1.0, 0.0, 0.0], rate),
    ]
}

/// The K-weighted RMS level in dB, with no gating.
pub fn loudness_db(samples: &[f32], rate: f64) -> f64 {
    let mut weighted = samples.to_vec();
    Chain::new(loudness_weighting(rate)).process(&mut weighted);
    gain_to_db(rms(&weighted))
}

/// How much of a driven guitar's loudness lies in a hertz around each frequency: pink noise from
/// 90 Hz to 3 kHz, K-weighted. Filters are matched in loudness by their mean power under it.
pub(crate) fn guitar_weights(pitches: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    const ANY_HIGH_RATE: f64 = 192_000.0;
    let hearing = loudness_weighting(ANY_HIGH_RATE);
    pitches.map(move |hertz| {
        let heard: f64 = hearing
            .iter()
            .map(|section| section.response(hertz, ANY_HIGH_RATE).norm_sqr())
            .product();
        heard / (hertz * (1.0 + (90.0 / hertz).powi(4)) * (1.0 + (hertz / 3000.0).powi(4)))
    })
}

pub fn sine(hertz: f64, amplitude: f64, frames: usize, rate: f64) -> Vec<f32> {
    (0..frames).map(|n| (amplitude * (TAU * hertz * n as f64 / rate).sin()) as f32).collect()
}

/// Plays a sine for two seconds. Returns the energy from 100 Hz to 20 kHz that is no harmonic of
/// it, in dB against the harmonics.
pub fn aliasing_db(
    processor: &mut dyn Processor,
    hertz: usize,
    amplitude: f64,
    rate: usize,
) -> f64 {
    let mut samples = sine(hertz as f64, amplitude, 2 * rate, rate as f64);
    processor.process(&mut samples);
    let bins = spectrum::forward(&samples[rate..], rate);
    let (mut harmonics, mut rest) = (0.0, 0.0);
    for (bin, value) in bins.iter().enumerate().take(20_000).skip(100) {
        *if bin.is_multiple_of(hertz) { &mut harmonics } else { &mut rest } += value.norm_sqr();
    }
    10.0 * (rest / harmonics).log10()
}

/// The error-to-signal ratio once `got` has been moved to where it best matches `wanted`.
pub fn aligned_error_ratio(wanted: &[f32], got: &[f32]) -> f64 {
    let lag = spectrum::best_match(got, wanted, 256).lag_frames;
    let frames = wanted.len().min(got.len()).saturating_sub(300);
    error_ratio(wanted, &crate::resample::read(got, lag, 1.0, frames))
}
