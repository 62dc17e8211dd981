//! The band in which a model's level is furthest from the gear's.

use std::fmt;

use super::noise::Noise;
use crate::RATE;
use crate::analysis::Spectrum;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BandError {
    /// The band's centre.
    pub hertz: f64,
    /// How much louder the player is there than the gear.
    pub db: f64,
}

impl fmt::Display for BandError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.hertz {
            ..1000.0 => write!(formatter, "{:+.1} dB at {:.0} Hz", self.db, self.hertz),
            _ => write!(formatter, "{:+.1} dB at {:.1} kHz", self.db, self.hertz / 1e3),
        }
    }
}

pub fn worst(wanted: &[f32], got: &[f32], noise: &Noise) -> Option<BandError> {
    const BANDS: usize = 13;
    let octaves = (16_000f64 / 35.0).log2() / BANDS as f64;
    let centre = |band: usize| 35.0 * ((band as f64 + 0.5) * octaves).exp2();
    // Power per hertz times the band's width, whatever the window.
    let levels = |samples: &[f32]| -> [f64; BANDS] {
        let size = (samples.len() / 2 * 2).clamp(2, 16_384);
        let spectrum = Spectrum::averaged(samples, size, RATE);
        let width_db = |band| 10.0 * (centre(band) * size as f64).log10();
        std::array::from_fn(|band| spectrum.band_db(centre(band), octaves) + width_db(band))
    };
    let (wanted, got, noise) = (levels(wanted), levels(got), noise.pause.as_deref().map(levels));
    let loudest = wanted.into_iter().fold(f64::MIN, f64::max);
    // Noise 10 dB down adds 0.4 dB to a band.
    let floor = |band: usize| noise.map_or(f64::MIN, |noise| noise[band] + 10.0);
    (0..BANDS)
        .filter(|&band| wanted[band] > floor(band).max(loudest - 40.0))
        .map(|band| BandError { hertz: centre(band), db: got[band] - wanted[band] })
        .max_by(|a, b| a.db.abs().total_cmp(&b.db.abs()))
}
