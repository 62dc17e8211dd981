//! Spectra and distortion, for pictures and reports.

use std::f64::consts::TAU;

use brasa_dsp::Processor;
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::sine;
use brasa_dsp::model::Model;
use brasa_dsp::spectrum;

use crate::{RATE, frames};

pub(crate) fn high_passed(samples: &[f32], hertz: f64) -> Vec<f32> {
    let mut samples = samples.to_vec();
    brasa_dsp::denormals::flushed(|| {
        Chain::new([Section::high_pass(hertz, RATE)]).process(&mut samples)
    });
    samples
}

/// Power by frequency.
#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    bin_hertz: f64,
    /// The sum of each bin and all above it, so that any band's mean is one subtraction.
    sums: Vec<f64>,
}

impl Spectrum {
    fn new(power: impl Iterator<Item = f64>, bin_hertz: f64) -> Self {
        // From the top down: the faint treble would be lost in a sum that began with the bass.
        let mut sums: Vec<f64> = power.chain([0.0]).collect();
        (0..sums.len() - 1).rev().for_each(|bin| sums[bin] += sums[bin + 1]);
        Self { bin_hertz, sums }
    }

    /// A filter's gain.
    pub fn of_response(taps: &[f32], rate: f64) -> Self {
        let size = taps.len().max(rate as usize / 2).next_power_of_two();
        Self::new(
            spectrum::forward(taps, size).iter().map(|bin| bin.norm_sqr()),
            rate / size as f64,
        )
    }

    /// The mean over overlapping windows, in which a full-scale sine peaks near 0 dB.
    pub fn of_signal(samples: &[f32], rate: f64) -> Self {
        Self::averaged(samples, ((rate / 6.0) as usize).next_power_of_two(), rate)
    }

    /// As `of_signal`, with windows of `size` frames.
    pub fn averaged(samples: &[f32], size: usize, rate: f64) -> Self {
        let window: Vec<f64> =
            (0..size).map(|at| 1.0 - (TAU * at as f64 / size as f64).cos()).collect();
        let starts = (0..=samples.len().saturating_sub(size)).step_by(size / 2);
        let scale = 4.0 / (starts.clone().count() * size * size) as f64;
        let mut power = vec![0.0; size / 2 + 1];
        for start in starts {
            let piece: Vec<f64> =
                samples[start..].iter().zip(&window).map(|(&x, w)| f64::from(x) * w).collect();
            power
                .iter_mut()
                .zip(spectrum::forward(&piece, size))
                .for_each(|(sum, bin)| *sum += scale * bin.norm_sqr());
        }
        Self::new(power.into_iter(), rate / size as f64)
    }

    /// The mean power in a band `octaves` wide around `hertz`. Outside the spectrum it is -200 dB.
    pub fn band_db(&self, hertz: f64, octaves: f64) -> f64 {
        let (centre, spread) = (hertz / self.bin_hertz + 0.5, (0.5 * octaves).exp2());
        let (low, high) =
            ((centre / spread).min(centre - 0.5), (centre * spread).max(centre + 0.5));
        let above = |place: f64| {
            let at = |bin: usize| self.sums.get(bin).copied().unwrap_or(0.0);
            at(place as usize) * (1.0 - place.fract())
                + at((place as usize).saturating_add(1)) * place.fract()
        };
        10.0 * ((above(low) - above(high)) / (high - low)).max(1e-20).log10()
    }

    /// Points of hertz and dB from 20 Hz to 20 kHz, smoothed over `octaves`.
    pub fn curve(&self, points: usize, octaves: f64) -> Vec<[f64; 2]> {
        audible_hertz(points).map(|hertz| [hertz, self.band_db(hertz, octaves)]).collect()
    }
}

/// From 20 Hz to 20 kHz in equal ratios.
pub fn audible_hertz(points: usize) -> impl Iterator<Item = f64> + Clone {
    (0..points).map(move |at| 20.0 * 1000f64.powf(at as f64 / (points - 1) as f64))
}

/// Levels in dB under the loudest: a column per moment, each with a row per `audible_hertz`.
pub fn spectrogram(samples: &[f32], rate: f64, [columns, rows]: [usize; 2]) -> Vec<Vec<f32>> {
    let size = (samples.len() / 8).min((rate / 12.0) as usize).next_power_of_two().max(128);
    let padded = [&vec![0.0; size / 2], samples, &vec![0.0; size]].concat();
    let column = |index: usize| -> Vec<f32> {
        let start = index * samples.len() / columns;
        let span = (samples.len() / columns).clamp(size, 4 * size).min(padded.len() - start);
        let curve = Spectrum::averaged(&padded[start..][..span], size, rate)
            .curve(rows, 10.0 / rows as f64);
        curve.iter().map(|point| point[1] as f32).collect()
    };
    let mut levels: Vec<Vec<f32>> = (0..columns).map(column).collect();
    let loudest = levels.iter().flatten().copied().fold(f32::MIN, f32::max);
    levels.iter_mut().flatten().for_each(|level| *level -= loudest);
    levels
}

/// The colour of a spectrogram's level, from black at -90 dB through orange to near white.
pub fn heat_colour(db: f32) -> [u8; 3] {
    let heat = (1.0 + db / 90.0).clamp(0.0, 1.0);
    let glow = |from: f32, to: f32| ((heat - from) / (to - from)).clamp(0.0, 1.0);
    let blue = 70.0 * (glow(0.0, 0.25) - glow(0.35, 0.65)) + 190.0 * glow(0.8, 1.0);
    [16.0 + 239.0 * glow(0.1, 0.7), 14.0 + 230.0 * glow(0.45, 1.0), 14.0 + blue]
        .map(|channel| channel as u8)
}

/// The amplitude of each harmonic under 20 kHz that a model makes of a sine, over the sine's own.
/// `hertz` is rounded to a multiple of 10.
pub fn harmonic_gains(model: &Model, hertz: f64, amplitude: f64) -> Vec<f64> {
    let (size, bin) = (frames(0.1), (hertz / 10.0).round().max(1.0) as usize);
    let played = model.play(&sine(10.0 * bin as f64, amplitude, 4 * size, RATE), RATE);
    let bins = spectrum::forward(&played[2 * size..], size);
    (bin..2000)
        .step_by(bin)
        .map(|harmonic| 2.0 * bins[harmonic].norm() / (size as f64 * amplitude))
        .collect()
}

/// Total harmonic distortion, from the fundamental's gain and then the harmonics'.
pub fn total_distortion(gains: &[f64]) -> f64 {
    gains[1..].iter().map(|gain| gain * gain).sum::<f64>().sqrt() / gains[0].max(1e-12)
}

pub fn distortion(model: &Model, amplitude: f64) -> f64 {
    total_distortion(&harmonic_gains(model, 1000.0, amplitude))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_two_tap_filter_has_its_cosine_gain() {
        let spectrum = Spectrum::of_response(&[0.5, 0.5], RATE);
        assert!((spectrum.band_db(12_000.0, 0.01) + 3.01).abs() < 0.01);
        assert!(spectrum.band_db(20.0, 0.0).abs() < 0.01);
    }
}
