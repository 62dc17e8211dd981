//! Telling gear from the direct signal.

use crate::transfer::Bin;

/// As from a ripple of 0.35 dB RMS, or 2% of harmonic distortion.
pub const MOST_DIFFERENCE: f64 = 4e-4;

/// How far a take is from a plain gain, from 0 up to about 1: the unevenness of its response, plus
/// the share of it that is not linear. Phase and the ends of the band are left out, since every
/// interface bends those. `noise_share` of the recording's power is noise.
pub fn difference(bins: &[Bin], noise_share: f64) -> f64 {
    let audible = || bins.iter().filter(|bin| (70.0..14_000.0).contains(&bin.hertz));
    let strongest = audible().map(|bin| bin.dry * bin.hertz).fold(0.0, f64::max);
    // Each octave that the dry signal excites counts the same.
    let (mut weights, mut gains, mut squares) = (0.0, 0.0, 1e-30);
    for bin in audible().filter(|bin| bin.dry * bin.hertz > 1e-4 * strongest) {
        let gain = bin.cross.norm() / bin.dry;
        weights += 1.0 / bin.hertz;
        gains += gain / bin.hertz;
        squares += gain * gain / bin.hertz;
    }
    let unevenness = 1.0 - gains * gains / (weights * squares).max(1e-300);
    let linear: f64 = audible().map(|bin| bin.cross.norm_sqr() / (bin.dry + 1e-30)).sum();
    let incoherence = 1.0 - linear / audible().map(|bin| bin.wet).sum::<f64>().max(1e-30);
    unevenness / 4.0 + (incoherence - 2.0 * noise_share).max(0.0)
}
