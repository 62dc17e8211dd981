//! A prediction of how listeners would rate a model against its gear, out of 100.
//!
//! Alec Wright fitted it to listening tests of amp models (github.com/Alec-Wright/amp-emulation-metrics).
//! It goes by the mean difference of the two sounds' mel-frequency cepstral coefficients (MFCCs), and so
//! hears tone and dynamics, and not the shape of the wave.

use std::f64::consts::PI;
use std::fmt;

use brasa_dsp::{resample, spectrum};

use super::noise::Noise;
use crate::RATE;

/// These are the published formula's.
const ITS_RATE: f64 = 44_100.0;
const WINDOW_FRAMES: usize = 2048;
const HOP_FRAMES: usize = 512;
const BANDS: usize = 128;
const COEFFICIENTS: usize = 20;
const PIECE_S: f64 = 3.0;
/// Nothing counts that lies further than this under the loudest band of its piece.
const RANGE_DB: f64 = 80.0;
/// The logarithm of the greatest distance that still rates 100, and the points that ten times as much loses.
const PERFECT_LOG_DISTANCE: f64 = 0.464;
const POINTS_PER_DECADE: f64 = 69.4;

/// The formula was made for clean recordings. Here, nothing counts that lies less than this over the
/// recording's own noise, which a model should not copy.
const OVER_NOISE_DB: f64 = 8.0;

/// From 0 to 100. It is a prediction, and no listening test.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rating(pub f64);

impl Rating {
    /// How the model should sound, in words.
    pub fn likeness(self) -> &'static str {
        match self.0.round() {
            95.0.. => "hard to tell from the gear",
            80.0.. => "very like the gear",
            60.0.. => "like the gear, with clear differences",
            _ => "unlike the gear",
        }
    }
}

impl fmt::Display for Rating {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} ({:.0} of 100)", self.likeness(), self.0)
    }
}

type Levels = [f64; BANDS];

/// Slaney's scale, which is linear up to 15 mels at 1 kHz.
fn hertz_of(mels: f64) -> f64 {
    if mels < 15.0 { mels * 1000.0 / 15.0 } else { 1000.0 * 6.4f64.powf((mels - 15.0) / 27.0) }
}

/// For each window, its level in dB in triangular bands of equal area.
fn band_levels(samples: &[f32]) -> Vec<Levels> {
    let top_mels = 15.0 + 27.0 * (ITS_RATE / 2000.0).log(6.4);
    let bins_per_hertz = WINDOW_FRAMES as f64 / ITS_RATE;
    let edges: Vec<f64> = (0..BANDS + 2)
        .map(|edge| bins_per_hertz * hertz_of(top_mels * edge as f64 / (BANDS + 1) as f64))
        .collect();
    let hann: Vec<f64> = (0..WINDOW_FRAMES)
        .map(|at| (PI * at as f64 / WINDOW_FRAMES as f64).sin().powi(2))
        .collect();
    let levels = |window: &[f32]| {
        let shaped: Vec<f64> =
            window.iter().zip(&hann).map(|(&x, hann)| f64::from(x) * hann).collect();
        let bins = spectrum::forward(&shaped, WINDOW_FRAMES);
        std::array::from_fn(|band| {
            let [low, middle, high] = [0, 1, 2].map(|edge| edges[band + edge]);
            let part = |bin: usize| {
                let at = bin as f64;
                bins[bin].norm_sqr()
                    * ((at - low) / (middle - low)).min((high - at) / (high - middle))
            };
            let power: f64 = (low.ceil() as usize..=high as usize).map(part).sum();
            10.0 * (power / (high - low)).max(1e-30).log10()
        })
    };
    let margin = [0.0; WINDOW_FRAMES / 2];
    let padded = [&margin[..], &resample::signal(samples, RATE, ITS_RATE), &margin].concat();
    padded.windows(WINDOW_FRAMES).step_by(HOP_FRAMES).map(levels).collect()
}

fn noise_floor(noise: &Noise) -> Levels {
    let Some(windows) = noise.pause.as_deref().map(band_levels) else { return [f64::MIN; BANDS] };
    std::array::from_fn(|band| {
        let power: f64 = windows.iter().map(|levels| 10f64.powf(levels[band] / 10.0)).sum();
        10.0 * (power / windows.len() as f64).log10() + OVER_NOISE_DB
    })
}

/// The mean difference of their MFCCs.
fn distance(pair: [&[f32]; 2], noise_floor: &Levels) -> f64 {
    let [wanted, got] = pair.map(|samples| {
        let mut windows = band_levels(samples);
        let lowest_db = windows.as_flattened().iter().copied().fold(f64::MIN, f64::max) - RANGE_DB;
        for (level, noise_db) in
            windows.as_flattened_mut().iter_mut().zip(noise_floor.iter().cycle())
        {
            *level = level.max(lowest_db).max(*noise_db);
        }
        windows
    });
    let mut sum = 0.0;
    for order in 0..COEFFICIENTS {
        // One row of the orthonormal discrete cosine transform.
        let size = (if order == 0 { 1.0 } else { 2.0 } / BANDS as f64).sqrt();
        let cosine: Levels = std::array::from_fn(|band| {
            size * (PI * order as f64 * (band as f64 + 0.5) / BANDS as f64).cos()
        });
        for (wanted, got) in wanted.iter().zip(&got) {
            sum +=
                (0..BANDS).map(|band| cosine[band] * (wanted[band] - got[band])).sum::<f64>().abs();
        }
    }
    sum / (COEFFICIENTS * wanted.len()) as f64
}

/// The mean over pieces of about 3 s. The two are lined up, and of one length.
pub fn predict(wanted: &[f32], got: &[f32], noise: &Noise) -> Rating {
    let pieces = (wanted.len() as f64 / RATE / PIECE_S).round().max(1.0);
    let length = (wanted.len() as f64 / pieces).ceil().max(1.0) as usize;
    let floor = noise_floor(noise);
    let points = |(wanted, got)| {
        let excess = distance([wanted, got], &floor).log10() - PERFECT_LOG_DISTANCE;
        (100.0 - POINTS_PER_DECADE * excess).clamp(0.0, 100.0)
    };
    Rating(wanted.chunks(length).zip(got.chunks(length)).map(points).sum::<f64>() / pieces)
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;
    use brasa_dsp::measure::{db_to_gain, scale};

    use super::*;

    const NO_NOISE: Noise = Noise { pause: None, power: 0.0 };

    #[test]
    fn a_wrong_level_costs_what_the_formula_says() {
        let wanted = Random::new(1).noise(288_000);
        for db in [3.0, 12.0, 24.0] {
            let mut got = wanted.clone();
            scale(&mut got, db_to_gain(db));
            // Only the first of the twenty coefficients changes, by the root of 128 for each dB.
            let points = 100.0 - 69.4 * ((db * 128f64.sqrt() / 20.0).log10() - 0.464);
            let rating = predict(&wanted, &got, &NO_NOISE);
            assert!((rating.0 - points.min(100.0)).abs() < 0.01, "{db} dB: {rating:?}");
        }
    }

    #[test]
    fn hiss_counts_against_a_model_unless_it_is_the_recordings_own() {
        let riff = &brasa_dsp::strings::riff(RATE)[..144_000];
        let mut hiss = Random::new(1).noise(200_000);
        scale(&mut hiss, 2e-3);
        let recorded: Vec<f32> = riff.iter().zip(&hiss).map(|(note, hiss)| note + hiss).collect();
        let own = Noise { pause: Some(hiss[176_000..].to_vec()), power: 0.0 };
        assert!(predict(&recorded, riff, &NO_NOISE).0 < 80.0);
        assert_eq!(predict(&recorded, riff, &own), Rating(100.0));
    }
}
