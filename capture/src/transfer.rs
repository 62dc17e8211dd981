//! The linear part of what gear does, by Welch's method. It needs no particular signal.

use std::f64::consts::{FRAC_PI_2, TAU};

use brasa_dsp::spectrum::{self, Complex};

use crate::{RATE, frames};

pub const WINDOW: usize = 16_384;
/// More audio than this changes nothing but the time taken.
const LONGEST_S: f64 = 60.0;

/// One frequency's powers and cross-power, summed over overlapping windows.
#[derive(Clone, Copy, Default)]
pub struct Bin {
    pub hertz: f64,
    pub dry: f64,
    pub wet: f64,
    pub cross: Complex,
}

pub fn bins(dry: &[f32], wet: &[f32]) -> Vec<Bin> {
    let hann: Vec<f64> =
        (0..WINDOW).map(|at| 1.0 - (TAU * at as f64 / WINDOW as f64).cos()).collect();
    let mut bins: Vec<Bin> = (0..=WINDOW / 2)
        .map(|index| Bin { hertz: index as f64 * RATE / WINDOW as f64, ..Bin::default() })
        .collect();
    let length = dry.len().min(wet.len());
    let hop = WINDOW / 4 * length.div_ceil(frames(LONGEST_S)).max(1);
    for start in (0..=length.saturating_sub(WINDOW)).step_by(hop) {
        let [played, recorded] = [dry, wet].map(|signal| {
            let piece = signal[start..].iter().zip(&hann).map(|(&x, gain)| f64::from(x) * gain);
            spectrum::forward(&piece.collect::<Vec<_>>(), WINDOW)
        });
        for (bin, (x, y)) in bins.iter_mut().zip(played.iter().zip(recorded)) {
            bin.dry += x.norm_sqr();
            bin.wet += y.norm_sqr();
            bin.cross += y * x.conj();
        }
    }
    bins
}

/// The share of `wet` that no linear filter of `dry` explains (one less the coherence).
pub fn unexplained(dry: &[f32], wet: &[f32]) -> f64 {
    let bins = bins(dry, wet);
    let explained = bins.iter().map(|bin| bin.cross.norm_sqr() / bin.dry.max(f64::MIN_POSITIVE));
    (1.0 - explained.sum::<f64>() / bins.iter().map(|bin| bin.wet).sum::<f64>()).max(1e-6)
}

/// The bins from 100 Hz to 8 kHz.
fn in_band<T>(bins: &[T]) -> &[T] {
    let size = 2 * (bins.len() - 1);
    &bins[size / 480..size / 6]
}

/// What is added to the dry power before dividing by it. Where the dry signal has next to nothing,
/// this keeps the noise from being magnified.
fn regularisation(mut powers_in_band: Vec<f64>) -> f64 {
    let middle = powers_in_band.len() / 2;
    1e-4 * *powers_in_band.select_nth_unstable_by(middle, f64::total_cmp).1 + 1e-30
}

/// Divides a recording's spectrum by the dry one's, on `size` points. What comes before time zero
/// wraps round to the end.
pub fn divided(dry: &[f32], wet: &[f32], size: usize) -> Vec<Complex> {
    let played = spectrum::forward(dry, size);
    let floor = regularisation(in_band(&played).iter().map(Complex::norm_sqr).collect());
    let mut ratio = spectrum::forward(wet, size);
    ratio.iter_mut().zip(played).for_each(|(y, x)| *y *= x.conj() / (x.norm_sqr() + floor));
    ratio
}

/// The cross-power and the dry power, summed over overlapping segments of a pair. The memory that
/// this takes does not grow with the pair.
pub struct SummedSpectra {
    pub cross: Vec<Complex>,
    pub dry_power: Vec<f64>,
}

impl SummedSpectra {
    /// Of segments of `size` frames. The pair itself fades in and out over `end_fade` frames.
    pub fn of(dry: &[f32], wet: &[f32], size: usize, end_fade: usize) -> Self {
        // Across a slow fade, the two signals stay nearly a convolution apart.
        let overlap = size / 8;
        let mut sums =
            Self { cross: vec![Complex::ZERO; size / 2 + 1], dry_power: vec![0.0; size / 2 + 1] };
        for start in (0..dry.len().saturating_sub(overlap).max(1)).step_by(size - overlap) {
            let end = dry.len().min(start + size);
            let rise = if start == 0 { end_fade } else { overlap };
            let fall = if end == dry.len() { end_fade } else { overlap };
            let played = spectrum::forward(&tapered(&dry[start..end], rise, fall), size);
            let recorded = spectrum::forward(&tapered(&wet[start..end], rise, fall), size);
            for (bin, (x, y)) in played.iter().zip(recorded).enumerate() {
                sums.cross[bin] += y * x.conj();
                sums.dry_power[bin] += x.norm_sqr();
            }
        }
        sums
    }

    /// As [`divided`].
    pub fn divided(mut self) -> Vec<Complex> {
        let floor = regularisation(in_band(&self.dry_power).to_vec());
        for (cross, power) in self.cross.iter_mut().zip(self.dry_power) {
            *cross /= power + floor;
        }
        self.cross
    }
}

/// With fades of a quarter sine, whose powers add up to one where two segments overlap.
fn tapered(samples: &[f32], rise: usize, fall: usize) -> Vec<f32> {
    let gain = |at: usize, length: usize| (FRAC_PI_2 * (at as f64 + 0.5) / length as f64).sin();
    let mut samples = samples.to_vec();
    for (at, sample) in samples.iter_mut().take(rise).enumerate() {
        *sample *= gain(at, rise) as f32;
    }
    for (at, sample) in samples.iter_mut().rev().take(fall).enumerate() {
        *sample *= gain(at, fall) as f32;
    }
    samples
}
