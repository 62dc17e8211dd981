//! What a copy takes over from the models that it was captured from.

use std::path::Path;

use brasa_dsp::model::{Calibration, Model, Provenance};

use super::{Credits, ModelFile, NamDetails, brasa};
use crate::Result;

/// A copy is captured from a slimmable network's largest size.
const COPIED_QUALITY: f32 = 1.0;
/// Levels that lie this close are one level, rounded differently.
const SAME_LEVEL_DB: f32 = 0.15;

/// What a file says of its gear that bears on how it is played.
#[derive(Clone, Copy, Default)]
pub(super) struct GearFacts {
    pub calibration: Calibration,
    pub includes_cabinet: bool,
}

/// The level that all state, if they do.
fn common_level(levels: &[Option<f32>]) -> Option<f32> {
    let first = (*levels.first()?)?;
    let agrees = |level: &Option<f32>| level.is_some_and(|dbu| (dbu - first).abs() < SAME_LEVEL_DB);
    levels.iter().all(agrees).then_some(first)
}

/// Each original's input level, and each one's output level.
fn levels_of(originals: &[ModelFile]) -> [Vec<Option<f32>>; 2] {
    let calibrations = originals.iter().map(|file| file.loaded.calibration(COPIED_QUALITY));
    let (inputs, outputs) = calibrations.map(|own| (own.input_dbu, own.output_dbu)).unzip();
    [inputs, outputs]
}

impl ModelFile {
    /// As [`Self::save`], for a model that was captured from `originals`. It keeps the calibration
    /// that they agree on, and whether they include a cabinet.
    pub fn save_copy(
        path: &Path,
        model: &Model,
        provenance: &Provenance,
        credits: &Credits,
        originals: &[Self],
    ) -> Result<Self> {
        Self::save_capture(path, model, provenance, credits, originals, false)
    }

    /// As [`Self::save_copy`]. With `was_miked`, the file says that it includes a cabinet.
    #[doc(hidden)]
    pub fn save_capture(
        path: &Path,
        model: &Model,
        provenance: &Provenance,
        credits: &Credits,
        originals: &[Self],
        was_miked: bool,
    ) -> Result<Self> {
        let [input_dbu, output_dbu] = levels_of(originals).map(|levels| common_level(&levels));
        let facts = GearFacts {
            calibration: Calibration::new(input_dbu, output_dbu),
            includes_cabinet: was_miked || originals.iter().any(Self::includes_cabinet),
        };
        Self::write(path, brasa::encode(model, provenance, credits, facts))
    }

    /// What to tell the user if [`Self::save_copy`] has to leave out a level of these `originals`.
    #[doc(hidden)]
    pub fn lost_calibration(originals: &[Self]) -> Option<&'static str> {
        let is_lost = |levels: &Vec<Option<f32>>| {
            levels.iter().any(Option::is_some) && common_level(levels).is_none()
        };
        levels_of(originals).iter().any(is_lost).then_some(
            "The files do not all state the same levels in dBu, so calibration will not be exact \
             for the new model. Use files that were captured together, or set its Input and Output by ear.",
        )
    }

    /// What a .nam that is captured from this model should say of the gear.
    pub fn nam_details(&self) -> NamDetails {
        let calibration = self.loaded.calibration(COPIED_QUALITY);
        let mut details = NamDetails::of(&self.loaded.model);
        details.input_level_dbu = calibration.input_dbu;
        details.output_level_dbu = calibration.output_dbu;
        if self.includes_cabinet() && details.gear_type.is_none() {
            details.gear_type = Some("amp_cab".into());
        }
        details
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::measure::{gain_to_db, rms, sine};
    use brasa_dsp::model::{Blocks, Position};
    use brasa_dsp::rig::{Layout, Rig};
    use brasa_dsp::settings::{Control, Settings};
    use serde_json::{Value, json};

    use super::*;
    use crate::loadout::Loadout;
    use crate::model::testing::wire_stating;

    const RATE: f64 = 48_000.0;

    fn original(metadata: Value) -> ModelFile {
        ModelFile::parse(&wire_stating(1.0, metadata), "wire").unwrap()
    }

    /// A wire that is saved as a copy of `originals` and loaded again, and its file's version.
    fn copy_of(originals: &[ModelFile]) -> (ModelFile, Value) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("copy.brasa");
        let wire =
            Blocks { rate: RATE, before: vec![1.0], curve: [0.0, 1.0, 1.0], after: vec![1.0] };
        let model = Model::WienerHammerstein(wire);
        let provenance = Provenance { rate: RATE, ..Provenance::default() };
        ModelFile::save_copy(&path, &model, &provenance, &Credits::default(), originals).unwrap();
        let document: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        (ModelFile::load(&path).unwrap(), document["version"].clone())
    }

    #[test]
    fn a_copy_of_a_calibrated_pedal_drives_the_amp_as_the_real_one_did() {
        let pedal = original(json!({ "input_level_dbu": 10, "output_level_dbu": 3 }));
        let level_db = |pedal: Option<ModelFile>| {
            let mut loadout = Loadout::default();
            *loadout.model_mut(Position::Pedal) = pedal;
            *loadout.model_mut(Position::Amp) = Some(original(json!({})));
            loadout.nam.interface_dbu = Some(20.0);
            let reopened = Loadout::from_json(&loadout.to_json()).unwrap();
            let settings = Settings::all_off().with(Control::Pedal, 1.0).with(Control::Amp, 1.0);
            let mut left = sine(1000.0, 0.01, 20_000, RATE);
            let mut right = left.clone();
            Rig::new(&reopened.gear(), &settings, Layout::Stereo, RATE)
                .process(&mut left, &mut right);
            gain_to_db(rms(&left))
        };
        // The real pedal turned 10 dBu into 3 dBu.
        let change_db = level_db(Some(copy_of(&[pedal]).0)) - level_db(None);
        assert!((change_db + 7.0).abs() < 0.05, "{change_db}");
    }

    #[test]
    fn only_a_calibrated_copy_is_closed_to_older_releases() {
        assert_eq!(copy_of(&[original(json!({ "gear_type": "amp_cab" }))]).1, 1);
        assert_eq!(copy_of(&[original(json!({ "output_level_dbu": 3 }))]).1, 3);
    }

    #[test]
    fn levels_and_the_cabinet_return_to_a_nam_by_way_of_a_copy() {
        let stated =
            json!({ "gear_type": "amp_cab", "input_level_dbu": 9, "output_level_dbu": -3 });
        let amp = original(stated);
        let (copy, _) = copy_of(std::slice::from_ref(&amp));
        assert!(copy.includes_cabinet());
        assert_eq!(copy.nam_details(), NamDetails::of(&amp.loaded.model));
    }

    #[test]
    fn a_level_on_which_a_pack_disagrees_is_left_out_and_reported() {
        let pack = |output_dbus: [Option<f32>; 2]| {
            output_dbus
                .map(|dbu| original(json!({ "input_level_dbu": 12, "output_level_dbu": dbu })))
        };
        for (output_dbus, kept, is_reported) in [
            ([Some(4.0), Some(4.0)], Some(4.0), false),
            ([None, None], None, false),
            ([Some(4.0), Some(9.0)], None, true),
            ([None, Some(4.0)], None, true),
        ] {
            let originals = pack(output_dbus);
            let calibration = copy_of(&originals).0.loaded.calibration(1.0);
            assert_eq!(calibration, Calibration::new(Some(12.0), kept));
            assert_eq!(ModelFile::lost_calibration(&originals).is_some(), is_reported);
        }
    }
}
