//! The error on quiet playing, which adds next to nothing to a whole take's.

use brasa_dsp::measure::{energy, error_ratio};

use super::noise::Noise;
use crate::frames;

/// Quiet is judged on the dry signal, since distortion makes every note as loud as the next.
pub fn esr(dry: &[f32], wanted: &[f32], got: &[f32], noise: &Noise) -> Option<f64> {
    const FEWEST_BLOCKS: usize = 4;
    let block = frames(0.05);
    let noise_energy = noise.power * block as f64;
    let played: Vec<f64> = dry.chunks_exact(block).map(energy).collect();
    let loudest = played.iter().copied().fold(0.0, f64::max);
    let (mut count, mut error, mut total) = (0, 0.0, 0.0);
    for ((wanted, got), played) in wanted.chunks_exact(block).zip(got.chunks(block)).zip(played) {
        let level = energy(wanted);
        // Noise 20 dB down adds at most 0.01.
        if (1e-6 * loudest..loudest / 16.0).contains(&played) && level > 100.0 * noise_energy {
            (count, total) = (count + 1, total + level);
            error += error_ratio(wanted, got) * level;
        }
    }
    (count >= FEWEST_BLOCKS).then(|| error / total)
}
