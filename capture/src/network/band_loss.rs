//! The squared difference between the logarithms of two spectra, band by band. The squared error
//! alone turns down whatever it cannot match wave for wave, and so leaves a network dull.

use std::sync::{Arc, LazyLock};

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealToComplex};

use super::rows::SCORED_FRAMES;

/// 25 Hz. Bands are half an octave wide, and at most 2.5 kHz.
const FIRST_BIN: usize = 4;
const MOST_BINS: usize = 400;
/// Bands count down to 50 dB under the whole.
const FLOOR_SHARE: f32 = 1e-5;
/// The whole counts as no less than that of a signal 22 dB under the targets' usual level.
const LEAST_WHOLE: f32 = 2e-5 * (SCORED_FRAMES * SCORED_FRAMES) as f32;
/// About how many bands there are.
const BANDS: f32 = 20.0;

struct Transform {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    hann: Vec<f32>,
}

static TRANSFORM: LazyLock<Transform> = LazyLock::new(|| {
    let (forward, inverse) = brasa_dsp::spectrum::single_precision_plans(SCORED_FRAMES);
    let hann =
        |at: usize| (std::f32::consts::PI * (at as f32 + 0.5) / SCORED_FRAMES as f32).sin().powi(2);
    Transform { forward, inverse, hann: (0..SCORED_FRAMES).map(hann).collect() }
});

fn power(bins: &[Complex32]) -> f32 {
    bins.iter().map(Complex32::norm_sqr).sum()
}

/// Replaces `output` with the gradient. Its size is bounded where a band is far too quiet.
pub fn differentiate(output: &mut [f32], wanted: &[f32]) {
    let Transform { forward, inverse, hann } = &*TRANSFORM;
    let [mut got, wanted] = [&*output, wanted].map(|samples| {
        let mut windowed: Vec<f32> =
            samples.iter().zip(hann).map(|(sample, gain)| sample * gain).collect();
        let mut bins = forward.make_output_vec();
        forward.process(&mut windowed, &mut bins).expect("the lengths are the plan's");
        bins
    });
    let floor = FLOOR_SHARE * (power(&wanted[FIRST_BIN..]) + LEAST_WHOLE);
    let (mut from, end) = (FIRST_BIN, SCORED_FRAMES / 2);
    while from < end {
        let band = from..(from * 7 / 5 + 2).min(from + MOST_BINS).min(end);
        let [ours, theirs] = [&got, &wanted].map(|bins| power(&bins[band.clone()]) + floor);
        let gain = (ours / theirs).ln().clamp(-1.0, 1.0) / (BANDS * ours.max(0.5 * theirs));
        from = band.end;
        got[band].iter_mut().for_each(|bin| *bin *= gain);
    }
    got[..FIRST_BIN].fill(Complex32::ZERO);
    got[end] = Complex32::ZERO;
    inverse.process(&mut got, output).expect("the lengths are the plan's, and both ends are real");
    output.iter_mut().zip(hann).for_each(|(slope, gain)| *slope *= gain);
}
