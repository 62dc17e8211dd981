//! The smooth minimum-phase filter that takes one recording's spectrum to another's.

mod profile;
#[cfg(test)]
mod tests;

use std::path::Path;

use brasa_dsp::{measure, ramp, resample, spectrum};
use brasa_formats::Problem;
use profile::Profile;

/// Of the filter.
pub const RATE: f64 = 48_000.0;
/// Of a longer recording, only so much is used.
const LONGEST_S: f64 = 180.0;
const TAPS: usize = 2048;
const DESIGN_SIZE: usize = 1 << 15;

/// Twelve to the octave, from 40 Hz to 19 kHz.
const BANDS: usize = 108;
const LOWEST_HERTZ: f64 = 40.0;
const MOST_BOOST_DB: f64 = 15.0;
const MOST_CUT_DB: f64 = 24.0;
/// A band is boosted in full only where its share of the sound is over the first of these, and not
/// at all under the second.
const PRESENT_DB: [f64; 2] = [-32.0, -42.0];
/// The same for its level over its own noise.
const OVER_NOISE_DB: [f64; 2] = [15.0, 6.0];
/// The overtones of one are more uneven than the other's by this factor.
const CLEARLY_CLEANER: f64 = 1.6;

fn hertz_of(band: usize) -> f64 {
    LOWEST_HERTZ * (band as f64 / 12.0).exp2()
}

fn db(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

/// Which way to turn the gain, since a filter cannot add distortion or take it away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GainAdvice {
    TurnUp,
    TurnDown,
}

impl GainAdvice {
    pub fn text(self) -> &'static str {
        match self {
            Self::TurnUp => {
                "The recording is more distorted than your sound, and a filter cannot mend that. \
                 Turn the gain up, and match again."
            }
            Self::TurnDown => {
                "The recording is cleaner than your sound, and a filter cannot mend that. \
                 Turn the gain down, and match again."
            }
        }
    }
}

/// A recording of a guitar alone, measured.
pub struct Tone(Profile);

impl Tone {
    pub fn of(samples: &[f32], rate: f64) -> Result<Self, Problem> {
        let samples = &samples[..samples.len().min((LONGEST_S * rate) as usize)];
        let too_little =
            || Problem::new("has under a second of playing, which is too little to match.");
        Profile::of(&resample::signal(samples, rate, RATE)).map(Self).ok_or_else(too_little)
    }

    /// In any format that the song player takes.
    pub fn read(path: &Path) -> brasa_formats::Result<Self> {
        let (samples, rate) = crate::song::read_start(path, LONGEST_S)?;
        Self::of(&samples, rate).map_err(|problem| problem.of(path))
    }

    /// Each band's share of the whole sound, in dB.
    fn shares_db(&self) -> [f64; BANDS] {
        let in_band = |band: usize| self.0.powers[band] * hertz_of(band);
        let whole: f64 = (0..BANDS).map(in_band).sum();
        std::array::from_fn(|band| db(12.0 * in_band(band) / whole))
    }

    /// From 0 for a band that it lacks, or that is only noise, to 1 for one that the guitar fills.
    fn presence(&self) -> [f64; BANDS] {
        let (shares_db, Profile { powers, noise, .. }) = (self.shares_db(), &self.0);
        let between =
            |value: f64, [full, none]: [f64; 2]| ((value - none) / (full - none)).clamp(0.0, 1.0);
        std::array::from_fn(|band| {
            between(shares_db[band], PRESENT_DB)
                * between(db(powers[band]) - db(noise[band]), OVER_NOISE_DB)
        })
    }

    /// Hertz and dB, for a graph.
    pub fn curve(&self) -> Vec<[f64; 2]> {
        curve_of(&self.shares_db())
    }
}

fn curve_of(levels_db: &[f64; BANDS]) -> Vec<[f64; 2]> {
    levels_db.iter().enumerate().map(|(band, &db)| [hertz_of(band), db]).collect()
}

pub struct Match {
    gains_db: [f64; BANDS],
    pub advice: Option<GainAdvice>,
}

impl Match {
    pub fn new(reference: &Tone, own: &Tone) -> Self {
        let (wanted_db, own_db) = (reference.shares_db(), own.shares_db());
        let (wanted_presence, own_presence) = (reference.presence(), own.presence());
        let gains_db = smoothed(&std::array::from_fn(|band| {
            let gain_db = (wanted_db[band] - own_db[band]).clamp(-MOST_CUT_DB, MOST_BOOST_DB);
            if gain_db > 0.0 {
                gain_db * own_presence[band] * wanted_presence[band]
            } else {
                gain_db
            }
        }));
        let advice = match own.0.unevenness_db / reference.0.unevenness_db {
            ratio if ratio > CLEARLY_CLEANER => Some(GainAdvice::TurnUp),
            ratio if ratio < CLEARLY_CLEANER.recip() => Some(GainAdvice::TurnDown),
            _ => None,
        };
        Self { gains_db, advice }
    }

    /// The filter with this share of its decibels, at `RATE` and with its peak just under full scale.
    pub fn taps(&self, amount: f64) -> Vec<f32> {
        let mut taps = filter_with(&self.gains_db.map(|db| amount * db));
        let gain = 0.99 / f64::from(measure::peak(&taps));
        measure::scale(&mut taps, gain);
        taps
    }

    /// The filter's, as hertz and dB.
    pub fn curve(&self) -> Vec<[f64; 2]> {
        curve_of(&self.gains_db)
    }
}

/// Rounds off the corners that the limits leave.
fn smoothed(gains_db: &[f64; BANDS]) -> [f64; BANDS] {
    std::array::from_fn(|band| {
        let [below, above] = [band.saturating_sub(1), (band + 1).min(BANDS - 1)];
        0.25 * (gains_db[below] + 2.0 * gains_db[band] + gains_db[above])
    })
}

fn filter_with(gains_db: &[f64; BANDS]) -> Vec<f32> {
    let gain_at = |bin: usize| {
        let hertz = bin as f64 * RATE / DESIGN_SIZE as f64;
        let place = (12.0 * (hertz / LOWEST_HERTZ).log2()).clamp(0.0, BANDS as f64 - 1.0);
        let below = (place as usize).min(BANDS - 2);
        let db = gains_db[below] + (place - below as f64) * (gains_db[below + 1] - gains_db[below]);
        measure::db_to_gain(db)
    };
    let mut taps =
        spectrum::from_magnitudes(&(0..=DESIGN_SIZE / 2).map(gain_at).collect::<Vec<_>>());
    taps.truncate(TAPS);
    ramp::fade_out(&mut taps, TAPS / 4);
    taps
}
