//! Finding a tremolo, a phaser or a flanger in playing: the gear's gain in each band swings at one
//! steady rate, which the playing does not explain.

use brasa_dsp::spectrum;
use nalgebra::{DMatrix, DVector};

use crate::analysis::Spectrum;
use crate::{RATE, median};

/// Levels are taken every 20 ms, over 43 ms.
const HOP: usize = 960;
const WINDOW: usize = 2048;
/// Half-octaves, from 300 Hz up.
const BANDS: usize = 8;
/// Moments further than this under the loudest hold more noise than playing.
const RANGE_DB: f64 = 30.0;
const RATES_HERTZ: std::ops::Range<f64> = 0.25..14.0;
/// The RMS swing of the gain. Distortion alone swings by up to about 1 dB at the playing's beat.
const LEAST_DEPTH_DB: f64 = 1.2;
/// The swing's power over the median of the rates around it.
const LEAST_PROMINENCE: f64 = 20.0;
/// The playing's own beat stands out in the dry signal too. A swing must do so this much more.
const LEAST_LEAD_OVER_DRY: f64 = 4.0;
/// The spectrum of the levels is this many times finer than their length can resolve.
const PADDING: usize = 8;
const NEIGHBOURS: usize = 12 * PADDING;

/// In dB, with a row for each moment and a column for each band. A last column has the whole level.
fn levels(samples: &[f32]) -> DMatrix<f64> {
    let moments = samples.windows(WINDOW).step_by(HOP);
    let spectra: Vec<Spectrum> =
        moments.map(|part| Spectrum::averaged(part, WINDOW, RATE)).collect();
    DMatrix::from_fn(spectra.len(), BANDS + 1, |moment, band| match band {
        BANDS => spectra[moment].band_db(700.0, 8.0),
        _ => spectra[moment].band_db(300.0 * (0.5 * band as f64).exp2(), 0.5),
    })
}

/// What is left of `values` after the best straight-line fit to the `causes` (least squares).
fn unexplained(values: DVector<f64>, causes: &DMatrix<f64>) -> DVector<f64> {
    let causes = causes.clone().insert_column(0, 1.0);
    match causes.tr_mul(&causes).cholesky() {
        Some(normal) => &values - &causes * normal.solve(&causes.tr_mul(&values)),
        None => DVector::zeros(values.len()),
    }
}

/// The mean square of the swing at each rate, as a mean over the bands.
struct Swings(Vec<f64>);

impl Swings {
    /// `band` gives a band's values at the `moments`. The other moments count as zero.
    fn of(moments: &[usize], size: usize, band: impl Fn(usize) -> DVector<f64>) -> Self {
        let scale = 2.0 / (BANDS as f64 * (moments.len() as f64).powi(2));
        let mut powers = vec![0.0; size / 2 + 1];
        for index in 0..BANDS {
            let mut over_time = vec![0.0; size];
            for (&moment, &value) in moments.iter().zip(&band(index)) {
                over_time[moment] = value;
            }
            for (power, bin) in powers.iter_mut().zip(spectrum::forward(&over_time, size)) {
                *power += scale * bin.norm_sqr();
            }
        }
        Self(powers)
    }

    fn prominence(&self, bin: usize) -> f64 {
        let around = bin.saturating_sub(NEIGHBOURS)..self.0.len().min(bin + NEIGHBOURS);
        self.0[bin] / median(self.0[around].iter().copied()).max(f64::MIN_POSITIVE)
    }
}

pub fn is_present(dry: &[f32], wet: &[f32]) -> bool {
    let (dry_db, wet_db) = (levels(dry), levels(wet));
    let floor_db = dry_db.column(BANDS).max() - RANGE_DB;
    let loud: Vec<usize> =
        (0..dry_db.nrows()).filter(|&at| dry_db[(at, BANDS)] > floor_db).collect();
    let size = PADDING * dry_db.nrows();
    let (dry_db, wet_db) = (dry_db.select_rows(&loud), wet_db.select_rows(&loud));

    // Distortion makes a band's level depend on the whole dry level, and not just on that band's.
    let of_gain = Swings::of(&loud, size, |band| {
        unexplained(wet_db.column(band).into(), &dry_db.select_columns(&[band, BANDS]))
    });
    let of_dry =
        Swings::of(&loud, size, |band| dry_db.column(band).add_scalar(-dry_db.column(band).mean()));
    let bin_hertz = RATE / (HOP * size) as f64;
    (0..=size / 2).any(|bin| {
        RATES_HERTZ.contains(&(bin as f64 * bin_hertz))
            && of_gain.0[bin].sqrt() > LEAST_DEPTH_DB
            && of_gain.prominence(bin) > LEAST_PROMINENCE
            && of_gain.prominence(bin) > LEAST_LEAD_OVER_DRY * of_dry.prominence(bin)
    })
}
