//! Whole-signal Fourier tools for set-up and analysis. They allocate.

use std::cell::RefCell;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub type Complex = realfft::num_complex::Complex<f64>;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::default();
}

/// A plan takes more memory than the signal, and the planner keeps it as long as the thread lives.
const LARGEST_KEPT_PLAN: usize = 1 << 22;

fn planned<T>(size: usize, plan: impl FnOnce(&mut RealFftPlanner<f64>) -> T) -> T {
    if size > LARGEST_KEPT_PLAN {
        plan(&mut RealFftPlanner::new())
    } else {
        PLANNER.with_borrow_mut(plan)
    }
}

/// The forward and the inverse transform in single precision. Each crate that plans its own
/// compiles all of the library's algorithms again, so they are planned here.
#[doc(hidden)]
#[inline(never)]
pub fn single_precision_plans(
    size: usize,
) -> (Arc<dyn RealToComplex<f32>>, Arc<dyn ComplexToReal<f32>>) {
    let mut planner = RealFftPlanner::new();
    (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
}

/// Bins 0 to `size / 2` of `samples`, cut or padded with zeros to `size`.
pub fn forward<T: Copy + Into<f64>>(samples: &[T], size: usize) -> Vec<Complex> {
    let plan = planned(size, |planner| planner.plan_fft_forward(size));
    let (mut input, mut bins) = (plan.make_input_vec(), plan.make_output_vec());
    input.iter_mut().zip(samples).for_each(|(to, &from)| *to = from.into());
    plan.process(&mut input, &mut bins).expect("the plan made both buffers");
    bins
}

/// The inverse of `forward` for an even size.
pub fn inverse_f64(mut bins: Vec<Complex>) -> Vec<f64> {
    let size = 2 * (bins.len() - 1);
    (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
    let plan = planned(size, |planner| planner.plan_fft_inverse(size));
    let mut samples = plan.make_output_vec();
    plan.process(&mut bins, &mut samples).expect("the outer bins are real");
    samples.iter_mut().for_each(|sample| *sample /= size as f64);
    samples
}

pub fn inverse(bins: Vec<Complex>) -> Vec<f32> {
    inverse_f64(bins).into_iter().map(|sample| sample as f32).collect()
}

/// The full linear convolution.
pub fn convolve(a: &[f32], b: &[f32]) -> Vec<f32> {
    let frames = (a.len() + b.len()).saturating_sub(1);
    let size = frames.next_power_of_two().max(2);
    let mut bins = forward(a, size);
    bins.iter_mut().zip(forward(b, size)).for_each(|(a, b)| *a *= b);
    let mut samples = inverse(bins);
    samples.truncate(frames);
    samples
}

/// The response of the same length and magnitude whose energy comes earliest.
pub fn minimum_phase(taps: &[f32]) -> Vec<f32> {
    // The cepstrum is endless: padding keeps it from wrapping onto itself.
    let padding = if taps.len() > 1 << 18 { 2 } else { 8 };
    let size = (padding * taps.len()).next_power_of_two().max(1 << 15);
    let magnitudes: Vec<f64> = forward(taps, size).iter().map(|bin| bin.norm()).collect();
    let mut response = from_magnitudes(&magnitudes);
    response.truncate(taps.len());
    response
}

/// The minimum-phase response with these magnitudes from 0 Hz to half the rate.
pub fn from_magnitudes(magnitudes: &[f64]) -> Vec<f32> {
    let floor = 1e-7 * magnitudes.iter().fold(1e-30, |a: f64, &b| a.max(b));
    let mut cepstrum =
        inverse_f64(magnitudes.iter().map(|magnitude| magnitude.max(floor).ln().into()).collect());
    let size = cepstrum.len();
    cepstrum[1..size / 2].iter_mut().for_each(|term| *term *= 2.0);
    inverse(forward(&cepstrum[..=size / 2], size).iter().map(|bin| bin.exp()).collect())
}

/// Where `a` best matches `b`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    /// How much later `a` is, to a fraction of a frame.
    pub lag_frames: f64,
    pub inverted: bool,
}

/// The strongest peak of the cross-correlation, of either sign, within `most_frames` of no lag.
pub fn best_match(a: &[f32], b: &[f32], most_frames: usize) -> Match {
    let size = (a.len().max(b.len()) + most_frames + 1).next_power_of_two().max(2);
    let mut cross = forward(a, size);
    cross.iter_mut().zip(forward(b, size)).for_each(|(a, b)| *a *= b.conj());
    peak_of(&cross, most_frames)
}

/// As `best_match`, from the spectrum of the cross-correlation.
pub fn peak_of(cross: &[Complex], most_frames: usize) -> Match {
    let correlation = inverse_f64(cross.to_vec());
    let size = correlation.len() as isize;
    let at = |lag: isize| correlation[lag.rem_euclid(size) as usize];
    let lags = (0..=most_frames as isize).flat_map(|lag| [lag, -lag]);
    let whole = lags.fold(0, |best, lag| if at(lag).abs() > at(best).abs() { lag } else { best });

    // Newton's method on the band-limited correlation.
    let bin_radians = std::f64::consts::TAU / size as f64;
    let mut lag_frames = whole as f64;
    for _ in 0..4 {
        let (turn, mut phase) = (Complex::cis(bin_radians * lag_frames), Complex::ONE);
        let (mut slope, mut curvature) = (0.0, 0.0);
        for (index, bin) in cross.iter().enumerate() {
            let (radians, turned) = (bin_radians * index as f64, bin * phase);
            slope += radians * turned.im;
            curvature += radians * radians * turned.re;
            phase *= turn;
        }
        if curvature != 0.0 {
            lag_frames -= (slope / curvature).clamp(-0.5, 0.5);
        }
    }
    Match { lag_frames, inverted: at(whole) < 0.0 }
}

/// Solves a symmetric positive-definite Toeplitz system, given its first row, by Levinson's
/// recursion.
pub fn solve_toeplitz(row: &[f64], right: &[f64]) -> Vec<f64> {
    let (mut predictor, mut error) = (vec![1.0], row[0]);
    let mut solution = vec![right[0] / error];
    for order in 1..right.len() {
        let against_row =
            |taps: &[f64]| taps.iter().zip(row[..=order].iter().rev()).map(|(a, b)| a * b).sum();
        let reflection: f64 = against_row(&predictor);
        let reflection = -reflection / error;
        predictor.push(0.0);
        let mirrored = predictor.iter().zip(predictor.iter().rev());
        predictor = mirrored.map(|(a, b)| a + reflection * b).collect();
        error *= 1.0 - reflection * reflection;
        let step = (right[order] - against_row(&solution)) / error;
        solution.push(0.0);
        solution.iter_mut().zip(predictor.iter().rev()).for_each(|(x, p)| *x += step * p);
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn minimum_phase_reflects_a_zero_into_the_circle() {
        let got = minimum_phase(&[0.0, 0.5, 1.0]);
        assert!(got.iter().zip([1.0, 0.5, 0.0]).all(|(a, b)| (a - b).abs() < 1e-5), "{got:?}");
    }

    #[test]
    fn finds_a_fractional_lag_and_the_polarity() {
        let pulse = |centre: f32, gain: f32| -> Vec<f32> {
            (0..200).map(|n| gain * (-((n as f32 - centre) / 4.0).powi(2)).exp()).collect()
        };
        let found = best_match(&pulse(80.3, -1.0), &pulse(100.0, 1.0), 50);
        assert!(found.inverted && (found.lag_frames + 19.7).abs() < 1e-3, "{found:?}");
    }

    #[test]
    fn solves_a_toeplitz_system() {
        let got = solve_toeplitz(&[4.0, 1.0, 0.5], &[3.5, -4.0, 10.5]);
        assert!(got.iter().zip([1.0, -2.0, 3.0]).all(|(a, b)| (a - b).abs() < 1e-12), "{got:?}");
    }
}
