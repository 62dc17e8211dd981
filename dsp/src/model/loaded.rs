//! A model with its levels: how loud it is, and what full scale stood for at the gear.

use std::sync::{LazyLock, Mutex, PoisonError};

use super::Model;
use crate::measure::{db_to_gain, loudness_db};
use crate::strings;

/// How loud a matched model plays a guitar, K-weighted.
const MATCHED_LOUDNESS_DB: f64 = -18.0;
/// A stated loudness is not believed if it is further than this from what is measured.
const MOST_DISAGREEMENT_DB: f64 = 10.0;
/// A model that is all but silent is not made up for beyond this.
const MOST_MAKE_UP_DB: f64 = 40.0;
const FULL_QUALITY: f32 = 1.0;

/// The analogue levels that full scale stood for when the gear was captured, where they are known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// At the gear's input.
    pub input_dbu: Option<f32>,
    /// At the gear's output.
    pub output_dbu: Option<f32>,
}

impl Calibration {
    pub fn new(input_dbu: Option<f32>, output_dbu: Option<f32>) -> Self {
        Self { input_dbu, output_dbu }
    }
}

/// A model, with what is measured once and then shared by every rig that plays it.
pub struct Loaded {
    pub model: Model,
    /// For a model that is no network. A network holds its own, for each of its sizes.
    calibration: Calibration,
    follows_stated_loudness: bool,
    /// Only read while a rig is built, and so never on the audio thread.
    measurements: Mutex<Vec<Measurement>>,
}

struct Measurement {
    quality: f32,
    loudness_db: f64,
}

impl Loaded {
    pub fn new(model: Model) -> Self {
        Self {
            model,
            calibration: Calibration::default(),
            follows_stated_loudness: false,
            measurements: Mutex::default(),
        }
    }

    /// Gives levels to a model that is no network.
    #[must_use]
    pub fn with_calibration(self, calibration: Calibration) -> Self {
        Self { calibration, ..self }
    }

    /// Matches a network by the loudness that its file states, so that a project which was mixed
    /// that way keeps its levels.
    #[doc(hidden)]
    #[must_use]
    pub fn following_stated_loudness(self) -> Self {
        Self { follows_stated_loudness: true, ..self }
    }

    /// Of the size that plays at `quality`.
    pub fn calibration(&self, quality: f32) -> Calibration {
        match self.model.network() {
            Some(network) => Calibration {
                input_dbu: network.input_level_dbu(quality),
                output_dbu: network.output_level_dbu(quality),
            },
            None => self.calibration,
        }
    }

    /// The gain that makes this model as loud as any other. Every model is measured on the same
    /// playing: the loudness that a .nam file states is of other playing, and is not weighted.
    pub fn matching_gain(&self, quality: f32) -> f64 {
        let loudness_db = if self.follows_stated_loudness {
            self.stated_loudness_db(quality)
        } else {
            self.measured_loudness_db(quality)
        };
        db_to_gain((MATCHED_LOUDNESS_DB - loudness_db).min(MOST_MAKE_UP_DB))
    }

    /// What the file states if that is believable, or else what the largest size measures.
    fn stated_loudness_db(&self, quality: f32) -> f64 {
        let measured_db = self.measured_loudness_db(FULL_QUALITY);
        let stated_db = self.model.network().and_then(|network| {
            network.at_quality(quality).loudness().or(network.file().loudness())
        });
        match stated_db.map(f64::from) {
            Some(db) if (db - measured_db).abs() < MOST_DISAGREEMENT_DB => db,
            _ => measured_db,
        }
    }

    fn measured_loudness_db(&self, quality: f32) -> f64 {
        let has_sizes = self.model.network().is_some_and(|network| network.is_slimmable());
        let quality = if has_sizes { quality } else { FULL_QUALITY };
        let mut measurements = self.measurements.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = measurements.iter().find(|known| known.quality == quality) {
            return known.loudness_db;
        }
        let loudness_db = measure_loudness_db(&self.model, quality);
        measurements.push(Measurement { quality, loudness_db });
        loudness_db
    }
}

/// Stored projects hold no gain, only the model. So any change here changes how loud they are.
fn measure_loudness_db(model: &Model, quality: f32) -> f64 {
    const RATE: f64 = 48_000.0;
    const SECONDS: f64 = 1.5;
    static RIFF: LazyLock<Vec<f32>> = LazyLock::new(|| strings::riff_at_guitar_loudness(RATE));
    let mut played = model.play_at(quality, &RIFF[..(SECONDS * RATE) as usize], RATE);
    let offset = played[0];
    for sample in &mut played {
        *sample -= offset;
    }
    // A network that overflows is as loud as can be.
    let has_overflowed = played.iter().any(|sample| !sample.is_finite());
    if has_overflowed { f64::MAX } else { loudness_db(&played, RATE) }
}
