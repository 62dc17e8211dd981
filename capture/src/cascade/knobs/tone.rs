//! Measuring what a take's tone adds to the output filter that all takes share.

use std::f64::consts::TAU;

use brasa_dsp::measure::{db_to_gain, gain_to_db};
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::knobs::{BANDS, Tone, band_hertz};
use brasa_dsp::model::cascade::{Cascade, Stage};
use brasa_dsp::spectrum::{self, Complex};

use crate::take::Take;
use crate::transfer::{self, Bin, WINDOW};
use crate::{RATE, frames};

/// How far to each side a band is measured, in bands.
const BAND_REACH: f64 = 0.7;
const MOST_S: f64 = 40.0;
/// A band is raised to the take's level by at most this much over what matches wave for wave. More
/// would be the take's hiss.
const MOST_RAISE: f64 = 2.0;
/// A band this far under the loudest is too faint to measure, and follows its neighbour.
const FAINTEST_SHARE: f64 = 1e-7;

/// In bands, with fractions.
fn place(hertz: f64) -> f64 {
    (hertz.max(1.0) / band_hertz(0)).ln() / (band_hertz(1) / band_hertz(0)).ln()
}

/// Sums around each band's centre, with triangular weights.
fn in_bands(bins: &[Bin]) -> [Bin; BANDS] {
    let mut bands = [Bin::default(); BANDS];
    for bin in bins {
        let place = place(bin.hertz);
        for (index, band) in bands.iter_mut().enumerate() {
            let weight = (1.0 - (place - index as f64).abs() / BAND_REACH).max(0.0);
            band.dry += weight * bin.dry;
            band.wet += weight * bin.wet;
            band.cross += weight * bin.cross;
        }
    }
    bands
}

/// For each of `transfer`'s bins, the unwrapped phase of the minimum-phase filter with these levels.
fn minimum_phases(levels_db: &[f64; BANDS]) -> Vec<f64> {
    let magnitude = |bin: usize| {
        let place = place(bin as f64 * RATE / WINDOW as f64).clamp(0.0, BANDS as f64 - 1.0);
        let band = (place as usize).min(BANDS - 2);
        db_to_gain(
            levels_db[band] + (place - band as f64) * (levels_db[band + 1] - levels_db[band]),
        )
    };
    let taps = spectrum::from_magnitudes(&(0..=WINDOW / 2).map(magnitude).collect::<Vec<_>>());
    let unwrap = |phase: &mut f64, bin: Complex| {
        *phase += (bin * Complex::cis(-*phase)).arg();
        Some(*phase)
    };
    spectrum::forward(&taps, WINDOW).into_iter().scan(0.0, unwrap).collect()
}

pub struct Measured {
    pub tone: Tone,
    /// Whether the take has the opposite polarity to the shared filter's.
    pub is_inverted: bool,
}

/// The take's own delay and polarity are left out of the tone. They are whatever best explains the
/// phase that its levels do not.
pub fn measure(stages: &[Stage], taps: &[f32], take: &Take) -> Measured {
    let span = take.training.end.saturating_sub(frames(MOST_S)).max(take.training.start)
        ..take.training.end;
    let cascade = Model::Cascade(Cascade { stages: stages.into(), taps: taps.into(), rate: RATE });
    let [wet, played] = take.recorded_and_played(span, |dry| cascade.play(dry, RATE));
    let mut bins = transfer::bins(&played, &wet);
    let levels = |bands: &[Bin; BANDS], is_aligned: bool| {
        let (loudest, mut levels_db) = (
            (0..BANDS).max_by(|&a, &b| bands[a].dry.total_cmp(&bands[b].dry)).unwrap_or(0),
            [0.0; BANDS],
        );
        for band in (loudest..BANDS).chain((0..loudest).rev()) {
            let Bin { dry, wet, cross, .. } = bands[band];
            let most = if is_aligned { MOST_RAISE * cross.norm() / dry } else { f64::MAX };
            let neighbour =
                levels_db[if band > loudest { band - 1 } else { (band + 1).min(loudest) }];
            let is_heard = dry > FAINTEST_SHARE * bands[loudest].dry;
            levels_db[band] = if is_heard {
                gain_to_db((wet / dry).sqrt().min(most)).clamp(-120.0, 100.0)
            } else {
                neighbour
            };
        }
        levels_db
    };
    let phases = minimum_phases(&levels(&in_bands(&bins), false));
    bins.iter_mut().zip(&phases).for_each(|(bin, phase)| bin.cross *= Complex::cis(-phase));
    let found = spectrum::peak_of(&bins.iter().map(|bin| bin.cross).collect::<Vec<_>>(), 2048);
    let sign = if found.inverted { -1.0 } else { 1.0 };
    bins.iter_mut().for_each(|bin| {
        bin.cross *= sign * Complex::cis(TAU * bin.hertz / RATE * found.lag_frames)
    });

    let bands = in_bands(&bins);
    let levels_db = levels(&bands, true);
    let tone = std::array::from_fn(|band| {
        let Bin { dry, wet, cross, .. } = bands[band];
        let coherence = cross.norm_sqr() / (dry * wet).max(f64::MIN_POSITIVE);
        let phase = phases[(band_hertz(band) / RATE * WINDOW as f64).round() as usize];
        [levels_db[band], phase + coherence * cross.arg()]
    });
    Measured { tone, is_inverted: found.inverted }
}
