//! What training makes small. Only gradients are worked out, since no value of the loss is needed.

use super::band_loss;
use super::training_data::{Kind, LEVEL_FRAMES, Stretch};

/// A stretch's error counts against its own power plus this, so quiet playing counts for more.
const POWER_FLOOR: f32 = 0.015;
/// Weights against the squared error: of the error's first difference (pre-emphasis), of the bands'
/// levels, of a stretch of tones, and of the level behind a boost.
const TREBLE_WEIGHT: f32 = 0.5;
const BANDS_WEIGHT: f32 = 0.001;
const TONES_WEIGHT: f32 = 0.3;
const BOOSTED_WEIGHT: f32 = 0.08;
/// A stretch's mean error is mostly rumble from before the network's reach, so little of it counts.
const IGNORED_OFFSET_SHARE: f32 = 0.9;

/// Mean squares over a stretch, without DC.
#[derive(Clone, Copy, Default)]
pub struct Powers {
    pub wanted: f32,
    pub error: f32,
}

/// Sixteen sums side by side, which the compiler can vectorise. The length is a multiple of that.
fn mean(values: &[f32], of: impl Fn(f32) -> f32) -> f32 {
    let mut sums = [0.0; 16];
    for values in values.as_chunks::<16>().0 {
        sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += of(value));
    }
    sums.iter().sum::<f32>() / values.len() as f32
}

fn mean_and_variance(values: &[f32]) -> (f32, f32) {
    let offset = mean(values, |value| value);
    (offset, mean(values, |value| (value - offset).powi(2)))
}

/// Replaces the network's `output` with the loss's gradient.
pub fn differentiate(output: &mut [f32], stretch: &Stretch) -> Powers {
    let weight = match stretch.kind {
        Kind::Playing => 1.0,
        Kind::Tones => TONES_WEIGHT,
        Kind::Boosted { most_power } => {
            hold_level(output, stretch.wet, most_power);
            return Powers::default();
        }
    };
    let errors: Vec<f32> =
        output.iter().zip(stretch.wet).map(|(got, wanted)| got - wanted).collect();
    let ((offset, error), (_, wanted)) =
        (mean_and_variance(&errors), mean_and_variance(stretch.wet));
    let (last, gain) = (errors.len() - 1, 2.0 / ((wanted + POWER_FLOOR) * errors.len() as f32));
    band_loss::differentiate(output, stretch.wet);
    for (at, slope) in output.iter_mut().enumerate() {
        let bend = 2.0 * errors[at] - errors[at.max(1) - 1] - errors[last.min(at + 1)];
        let of_error = errors[at] - IGNORED_OFFSET_SHARE * offset + TREBLE_WEIGHT * bend;
        *slope = weight * (gain * of_error + BANDS_WEIGHT * *slope);
    }
    Powers { wanted, error }
}

/// The gradient of a hinge loss on the logarithm of the level. It is zero unless the network chokes
/// or runs away, so it takes little from the fit.
fn hold_level(output: &mut [f32], unboosted: &[f32], most_power: f32) {
    const SILENT_POWER: f32 = 1e-5;
    for (got, unboosted) in output.chunks_mut(LEVEL_FRAMES).zip(unboosted.chunks(LEVEL_FRAMES)) {
        let (offset, power) = mean_and_variance(got);
        let (power, least_power) = (power + SILENT_POWER, 0.7 * mean_and_variance(unboosted).1);
        let excess = (power / power.max(least_power).min(most_power + SILENT_POWER)).ln();
        let gain = BOOSTED_WEIGHT * excess / (power * LEVEL_FRAMES as f32);
        got.iter_mut().for_each(|sample| *sample = gain * (*sample - offset));
    }
}
