//! Giving a cascade its gear's level in every band.
//!
//! Least squares turns down whatever it cannot match wave for wave, such as the fizz of a high-gain
//! amp, so the fit with the least error is dull. Ears go by the level. So the output filter is
//! solved again, for a recording that is made louder in the bands that came out too quiet.

use brasa_dsp::measure::gain_to_db;
use brasa_dsp::spectrum;

use crate::RATE;

/// Bands run from here to 20 kHz. They are a third of an octave apart in the bass, and narrow to
/// under a kilohertz at the top.
const LOWEST_HERTZ: f64 = 12.0;
const TOP_SPACING_HERTZ: f64 = 1000.0;
const BANDS: usize = 53;
/// Further than this, the model has too little of the band to be worth raising.
const MOST_GAIN: f64 = 2.0;
/// Spectra have bins of 3 Hz.
const SIZE: usize = 16_384;

/// A value for each band, joined by straight lines over a logarithmic axis.
#[derive(Clone, Copy)]
pub struct Bands([f64; BANDS]);

/// The band under `hertz`, and how far that is on the way to the next.
fn place(hertz: f64) -> (usize, f64) {
    let place = (3.0 * (hertz / LOWEST_HERTZ).log2() + hertz / TOP_SPACING_HERTZ)
        .clamp(0.0, BANDS as f64 - 1.0);
    let band = (place as usize).min(BANDS - 2);
    (band, place - band as f64)
}

impl Bands {
    pub const FLAT: Self = Self([1.0; BANDS]);

    fn at(&self, hertz: f64) -> f64 {
        let (band, share) = place(hertz);
        self.0[band] + share * (self.0[band + 1] - self.0[band])
    }

    /// The mean power in each band, with some of its neighbours'.
    pub fn of(samples: &[f32]) -> Self {
        let length = SIZE.min(samples.len());
        let window =
            |at: usize| (std::f64::consts::PI * at as f64 / length as f64).sin().powi(2) as f32;
        let (window, mut bins): (Vec<f32>, _) =
            ((0..length).map(window).collect(), vec![0.0; SIZE / 2 + 1]);
        let pieces = samples.windows(length.max(1)).step_by((length / 2).max(1));
        let scale = ((pieces.len() * length).max(1) as f64).recip();
        for piece in pieces {
            let windowed: Vec<f32> =
                piece.iter().zip(&window).map(|(sample, weight)| sample * weight).collect();
            bins.iter_mut()
                .zip(spectrum::forward(&windowed, SIZE))
                .for_each(|(sum, bin)| *sum += scale * bin.norm_sqr());
        }
        let mut powers = [0.0; BANDS];
        for (bin, power) in bins.iter().enumerate().take(SIZE * 21 / 48).skip(3) {
            let (band, share) = place(bin as f64 * RATE / SIZE as f64);
            powers[band] += (1.0 - share) * power;
            powers[band + 1] += share * power;
        }
        Self(powers)
    }

    /// `samples` with these gains, and no change of phase.
    pub fn apply(&self, samples: &[f32]) -> Vec<f32> {
        let gains = (0..=SIZE / 2).map(|bin| self.at(bin as f64 * RATE / SIZE as f64).into());
        let mut taps = spectrum::inverse(gains.collect());
        taps.rotate_right(SIZE / 2);
        spectrum::convolve(samples, &taps)[SIZE / 2..][..samples.len()].to_vec()
    }

    /// `filter` with these gains, at the least change of phase that they allow, and no longer.
    pub fn shape(&self, filter: &[f32]) -> Vec<f32> {
        let gains: Vec<f64> =
            (0..=SIZE / 2).map(|bin| self.at(bin as f64 * RATE / SIZE as f64)).collect();
        spectrum::convolve(filter, &spectrum::from_magnitudes(&gains))[..filter.len()].to_vec()
    }

    /// These gains in the bands where they are within a decibel of `other`'s, and those elsewhere.
    pub fn where_close_to(self, other: &Self) -> Self {
        let is_close = |band: usize| gain_to_db(self.0[band] / other.0[band]).abs() < 1.0;
        Self(std::array::from_fn(|band| if is_close(band) { self.0[band] } else { other.0[band] }))
    }

    /// These gains from 8 kHz up, fading to 1 at 4 kHz.
    pub fn treble(self) -> Self {
        let [first, full] = [4000.0, 8000.0].map(|hertz| place(hertz).0 as f64);
        Self(std::array::from_fn(|band| {
            self.0[band].powf(((band as f64 - first) / (full - first)).clamp(0.0, 1.0))
        }))
    }

    /// These gains, changed so that a model which `got` these powers with them gets the `wanted`
    /// ones. What is only `noise` is not wanted, and a band that holds little else is left alone.
    pub fn corrected(self, wanted: &Self, got: &Self, noise: &Self) -> Self {
        let floor = 1e-9 * wanted.0.iter().sum::<f64>() + 1e-30;
        Self(std::array::from_fn(|band| {
            let (signal, doubt) =
                ((wanted.0[band] - noise.0[band]).max(0.0), noise.0[band] + floor);
            let ratio = ((signal + doubt) / (got.0[band] + doubt)).sqrt();
            (self.0[band] * ratio).clamp(MOST_GAIN.recip(), MOST_GAIN)
        }))
    }
}
