//! Volterra kernels from the loud sweep (Novak et al., 2015; Curtarelli, 2021).

use std::f64::consts::{PI, TAU};

use brasa_dsp::model::{Harmonics, Model};
use brasa_dsp::ramp::{ease, fade_in, fade_out};
use brasa_dsp::resample::fold_in;
use brasa_dsp::spectrum::{self, Complex};
use rayon::prelude::*;

use crate::signal::Sweep;
use crate::take::Take;
use crate::{RATE, Refusal, Watcher, analysis};

pub const HIGHEST_ORDER: usize = 24;
const HIGHEST_AUTOMATIC_ORDER: usize = 15;
const KERNEL_FRAMES: usize = 2048;
/// Each harmonic is cut out with time zero in the middle of this many frames.
const WINDOW: usize = 16_384;

/// How harmonic responses become a model.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Conversion {
    /// Solves for the kernels that make exactly these harmonics.
    #[default]
    Novak,
    /// Takes harmonic n as the kernel of the nth power.
    Direct,
    /// Drives harmonic n with the input shifted up n times in pitch.
    PitchShift,
}

impl Conversion {
    pub const ALL: [Self; 3] = [Self::Novak, Self::Direct, Self::PitchShift];

    pub fn name(self) -> &'static str {
        ["novak", "direct", "pitch-shift"][self as usize]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Chosen on the training part if not given.
    pub order: Option<usize>,
    pub conversion: Conversion,
}

pub fn capture(take: &Take, options: &Options, watcher: &Watcher) -> Result<Model, Refusal> {
    watcher.report(0.3, "separating the harmonics");
    let highest = options.order.unwrap_or(HIGHEST_AUTOMATIC_ORDER).clamp(1, HIGHEST_ORDER);
    let (sweep, mut responses) = harmonic_responses(take, highest).ok_or(Refusal::NeedsSweep)?;
    if options.conversion == Conversion::Novak {
        // Chebyshev polynomial n of a sine is harmonic n, turned by n - 1 quarter turns. In that
        // basis Novak's matrix is diagonal, and undoing the turn is the whole conversion.
        for (index, response) in responses.iter_mut().enumerate() {
            response.iter_mut().for_each(|bin| *bin *= Complex::I.powu(index as u32));
        }
    }
    let kernels = kernels(responses, &sweep);
    let model = |order: usize| {
        let (amplitude, kernels) = (sweep.amplitude as f32, kernels[..order].to_vec());
        let harmonics = Harmonics { rate: RATE, amplitude, kernels };
        match options.conversion {
            Conversion::Novak => Model::Volterra(harmonics),
            Conversion::Direct => Model::Volterra(powers_to_chebyshev(harmonics)),
            Conversion::PitchShift => Model::PitchShift(harmonics),
        }
    };
    if options.order.is_some() {
        return Ok(model(highest));
    }
    watcher.report(0.6, "choosing the order");
    let error = |order| take.training_error(|dry| model(order).play(dry, RATE));
    let errors: Vec<f64> = (1..=highest).into_par_iter().map(error).collect();
    let least = errors.iter().copied().fold(f64::MAX, f64::min);
    // The lowest order within 2% of the least error, since each kernel costs CPU.
    Ok(model(1 + errors.iter().position(|&error| error <= 1.02 * least + 1e-6).unwrap_or(0)))
}

/// The gear's total harmonic distortion at 1 kHz and the loud sweep's level.
pub fn distortion(take: &Take) -> Option<f64> {
    let (_, responses) = harmonic_responses(take, HIGHEST_AUTOMATIC_ORDER)?;
    let gain = |(index, bins): (usize, &Vec<Complex>)| {
        bins[(index + 1) * WINDOW * 1000 / RATE as usize].norm()
    };
    Some(analysis::total_distortion(&responses.iter().enumerate().map(gain).collect::<Vec<_>>()))
}

/// The spectrum of each harmonic's response, on `WINDOW` points.
fn harmonic_responses(take: &Take, count: usize) -> Option<(Sweep, Vec<Vec<Complex>>)> {
    let placed = take.sweeps.last()?;
    let Sweep { from_hertz, growth_s, amplitude, .. } = placed.sweep;
    let size = (2 * placed.span.len()).next_power_of_two();
    let mut bins = spectrum::forward(&take.wet[placed.span.clone()], size);
    bins[0] = Complex::ZERO;
    for (index, bin) in bins.iter_mut().enumerate().skip(1) {
        let hertz = index as f64 * RATE / size as f64;
        let phase = PI / 4.0 - TAU * hertz * growth_s * (1.0 - (hertz / from_hertz).ln());
        *bin *= Complex::from_polar(2.0 * (hertz / growth_s).sqrt() / (RATE * amplitude), phase);
    }
    let all = spectrum::inverse(bins);

    let lead = |harmonic: usize| growth_s * RATE * (harmonic as f64).ln();
    let cut = |harmonic: usize| {
        // A response follows its time zero, so it gets the larger share of each gap.
        let before = ((0.3 * (lead(harmonic + 1) - lead(harmonic))) as usize).min(WINDOW / 2);
        let after = ((0.7 * (lead(harmonic) - lead(harmonic - 1))) as usize).min(WINDOW / 2);
        let first = size - lead(harmonic) as usize - before;
        let mut window: Vec<f32> =
            (first..first + before + after).map(|at| all[at % size]).collect();
        fade_in(&mut window, before / 2);
        fade_out(&mut window, after / 4);
        let advance = before as f64 - lead(harmonic).fract();
        let turn = |bin: usize| Complex::cis(TAU * bin as f64 * advance / WINDOW as f64);
        spectrum::forward(&window, WINDOW)
            .iter()
            .enumerate()
            .map(|(bin, value)| value * turn(bin))
            .collect()
    };
    Some((placed.sweep, (1..=count).map(cut).collect()))
}

/// Causal taps that all start at the fundamental's onset.
fn kernels(responses: Vec<Vec<Complex>>, sweep: &Sweep) -> Vec<Vec<f32>> {
    const FOLDED: usize = 32;
    let bin_hertz = RATE / WINDOW as f64;
    let to_taps = |(index, mut bins): (usize, Vec<Complex>)| {
        // Harmonic n was never excited under n times the sweep's start. Left at zero, that gap
        // would upset the cancellation among the kernels, so the edge's value is carried down.
        let edge = (2.0 * (index + 1) as f64 * sweep.from_hertz / bin_hertz) as usize;
        let held = bins[edge];
        for (at, bin) in bins.iter_mut().enumerate() {
            if at < edge {
                *bin = Complex::new(held.re, held.im * at as f64 / edge as f64);
            }
            *bin *= f64::from(ease(((sweep.to_hertz - at as f64 * bin_hertz) / 2000.0) as f32));
        }
        let mut taps = spectrum::inverse(bins);
        taps.rotate_right(WINDOW / 2);
        taps
    };
    let centred: Vec<Vec<f32>> = responses.into_iter().enumerate().map(to_taps).collect();
    let (earliest, threshold) = (WINDOW / 2 - 200, 0.03 * brasa_dsp::measure::peak(&centred[0]));
    let start = earliest
        + centred[0][earliest..WINDOW / 2].iter().take_while(|tap| tap.abs() < threshold).count()
        - 4;
    let causal = |taps: &Vec<f32>| {
        let mut kernel = taps[start..][..KERNEL_FRAMES].to_vec();
        fold_in(&taps[start - FOLDED..start], &mut kernel, 0.7);
        fade_out(&mut kernel, KERNEL_FRAMES / 4);
        kernel
    };
    centred.iter().map(causal).collect()
}

/// From kernels of the input's powers to kernels of the polynomials that the player runs.
fn powers_to_chebyshev(powers: Harmonics) -> Harmonics {
    let order = powers.kernels.len();
    let mut kernels = vec![vec![0.0; KERNEL_FRAMES]; order];
    // The current power of x as a sum of polynomials, by x T(k) = (T(k + 1) + T(k - 1)) / 2.
    let mut shares = vec![0.0; order + 2];
    shares[1] = 1.0;
    for (exponent, taps) in powers.kernels.iter().enumerate() {
        for (kernel, share) in kernels.iter_mut().zip(&shares[1..]) {
            let gain = share * powers.amplitude.powi(exponent as i32);
            kernel.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += gain * tap);
        }
        let before = std::mem::replace(&mut shares, vec![0.0; order + 2]);
        for (degree, share) in before.iter().enumerate().take(order + 1) {
            shares[degree + 1] += 0.5 * share;
            shares[degree.abs_diff(1)] += 0.5 * share;
        }
    }
    Harmonics { kernels, ..powers }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::resample;

    use super::*;
    use crate::score::esr;
    use crate::testing::{speaker, take_of};

    fn cubic(dry: &[f32]) -> Vec<f32> {
        dry.iter().map(|x| x - 0.5 * x * x + 0.2 * x * x * x).collect()
    }

    #[test]
    fn recovers_a_cubic_into_a_speaker_and_plays_it_at_any_rate() {
        let device = |dry: &[f32]| speaker(&cubic(dry));
        let model = capture(&take_of(device), &Options::default(), &Watcher::default()).unwrap();
        assert!(matches!(&model, Model::Volterra(found) if found.kernels.len() == 3));
        let riff = brasa_dsp::strings::riff(RATE);
        for rate in [44_100.0, RATE, 96_000.0] {
            let played = model.play(&resample::signal(&riff, RATE, rate), rate);
            let error = esr(&device(&riff), &resample::signal(&played, rate, RATE));
            assert!(error < 2e-4, "{error} at {rate} Hz");
        }
    }

    #[test]
    fn the_order_does_not_depend_on_the_validation_part() {
        let mut take = take_of(cubic);
        let validation = take.validation.clone();
        take.wet[validation.clone()].copy_from_slice(&take.dry[validation]);
        let model = capture(&take, &Options::default(), &Watcher::default()).unwrap();
        assert!(matches!(&model, Model::Volterra(found) if found.kernels.len() == 3));
    }

    #[test]
    fn measures_the_distortion_of_the_formula() {
        let a: f64 = 0.7;
        let wanted = (0.25 * a * a).hypot(0.05 * a.powi(3)) / (a + 0.15 * a.powi(3));
        assert!((distortion(&take_of(cubic)).unwrap() / wanted - 1.0).abs() < 0.01);
    }

    #[test]
    fn direct_kernels_play_as_powers() {
        let kernels = [1.0, -0.5, 0.2].map(|tap| vec![tap]).to_vec();
        let model =
            Model::Volterra(powers_to_chebyshev(Harmonics { rate: RATE, amplitude: 0.7, kernels }));
        let riff = brasa_dsp::strings::riff(RATE);
        assert!(esr(&cubic(&riff), &model.play(&riff, RATE)) < 1e-5);
    }
}
