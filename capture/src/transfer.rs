//! The linear part of what gear does, by Welch's method. It needs no particular signal.

use std::f64::consts::TAU;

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

/// Divides a recording's spectrum by the dry one's, on `size` points. What comes before time zero
/// wraps round to the end.
pub fn divided(dry: &[f32], wet: &[f32], size: usize) -> Vec<Complex> {
    let played = spectrum::forward(dry, size);
    let mut in_band: Vec<f64> =
        played[size / 480..size / 6].iter().map(Complex::norm_sqr).collect();
    let middle = in_band.len() / 2;
    // Where the dry signal has next to nothing, this keeps the noise from being magnified.
    let floor = 1e-4 * *in_band.select_nth_unstable_by(middle, f64::total_cmp).1 + 1e-30;
    let mut ratio = spectrum::forward(wet, size);
    ratio.iter_mut().zip(played).for_each(|(y, x)| *y *= x.conj() / (x.norm_sqr() + floor));
    ratio
}
