//! Measuring what a block gave.

use std::f64::consts::{PI, TAU};

use brasa_dsp::measure::energy;
use brasa_dsp::spectrum::{self, Complex};

use crate::trial::RATE;

pub fn decibels(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}

/// The complex gain of an impulse response at one frequency.
pub fn response_at(taps: &[f32], hertz: f64) -> Complex {
    let turn = |frame: usize| Complex::from_polar(1.0, -TAU * hertz * frame as f64 / RATE);
    taps.iter().enumerate().map(|(frame, &tap)| turn(frame) * f64::from(tap)).sum()
}

pub fn gain_db_at(taps: &[f32], hertz: f64) -> f64 {
    decibels(response_at(taps, hertz).norm_sqr())
}

/// Weighted by the two filters of ITU-R BS.1770, whose coefficients are for 48 kHz.
pub fn loudness_db(samples: &[f32]) -> f64 {
    let shelf = [1.535_124_86, -2.691_696_19, 1.198_392_81, -1.690_659_29, 0.732_480_77];
    let high_pass = [1.0, -2.0, 1.0, -1.990_047_45, 0.990_072_25];
    let mut samples = samples.to_vec();
    for [b0, b1, b2, a1, a2] in [shelf, high_pass] {
        let mut state = [0.0; 2];
        for sample in &mut samples {
            let input = f64::from(*sample);
            let output = b0 * input + state[0];
            state = [b1 * input - a1 * output + state[1], b2 * input - a2 * output];
            *sample = output as f32;
        }
    }
    decibels(energy(&samples))
}

/// The frequency of each cycle of a lone sine.
pub fn cycle_hertz(samples: &[f32]) -> Vec<f64> {
    let rising = samples.windows(2).enumerate().filter(|(_, two)| two[0] < 0.0 && two[1] >= 0.0);
    let crossings: Vec<f64> =
        rising.map(|(frame, two)| frame as f64 + f64::from(two[0] / (two[0] - two[1]))).collect();
    crossings.windows(2).map(|two| RATE / (two[1] - two[0])).collect()
}

/// The least and the greatest.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::MAX, f64::MIN], widen)
}

pub fn cents(ratio: f64) -> f64 {
    1200.0 * ratio.log2()
}

/// Under a window whose side lobes are too low to matter. A sine spreads over four bins either way.
pub struct Spectrum {
    powers: Vec<f64>,
    bin_hertz: f64,
}

impl Spectrum {
    pub fn of(samples: &[f32]) -> Self {
        let length = samples.len() as f64;
        let windowed: Vec<f64> = (samples.iter().enumerate())
            .map(|(frame, &sample)| f64::from(sample) * (PI * frame as f64 / length).sin().powi(6))
            .collect();
        let bins = spectrum::forward(&windowed, samples.len());
        Self { powers: bins.iter().map(Complex::norm_sqr).collect(), bin_hertz: RATE / length }
    }

    fn bins(&self) -> impl Iterator<Item = (f64, f64)> {
        self.powers.iter().enumerate().map(|(bin, &power)| (bin as f64 * self.bin_hertz, power))
    }

    pub fn power_where(&self, is_counted: impl Fn(f64) -> bool) -> f64 {
        self.bins().filter(|&(hertz, _)| is_counted(hertz)).map(|(_, power)| power).sum()
    }

    pub fn power_near(&self, hertz: f64) -> f64 {
        self.power_where(|at| (at - hertz).abs() < 5.0 * self.bin_hertz)
    }

    /// The centre of the strongest peak.
    pub fn strongest_hertz(&self) -> f64 {
        let (top, _) = self.bins().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let near = self.bins().filter(|(hertz, _)| (hertz - top).abs() < 5.0 * self.bin_hertz);
        near.map(|(hertz, power)| hertz * power).sum::<f64>() / self.power_near(top)
    }
}
