//! A model as a project or a preset holds it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::ModelFile;
use crate::{Problem, limits, packing, text};

/// The numbered rules by which a model's file is played. A stored model keeps those that it was
/// first loaded under, so that a better reading of a file never changes a finished mix.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(super) struct Rules(u32);

impl Rules {
    /// Of a model that was stored with no number.
    const FIRST: Self = Self(1);
    const SECOND: Self = Self(2);
    pub const NEWEST: Self = Self::SECOND;

    fn first() -> Self {
        Self::FIRST
    }

    fn is_first(&self) -> bool {
        *self == Self::FIRST
    }

    /// Whether a .nam is matched by the loudness that it states, in place of being measured.
    pub fn follows_stated_loudness(self) -> bool {
        self < Self::SECOND
    }

    /// Whether a GuitarML file plays at the sample rate that it states, in place of 44.1 kHz.
    pub fn follows_guitarml_rate(self) -> bool {
        self >= Self::SECOND
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredModel {
    name: String,
    /// The whole file, packed.
    file: String,
    #[serde(default = "Rules::first", skip_serializing_if = "Rules::is_first")]
    rules: Rules,
    /// What a newer Brasa stored beside it.
    #[serde(flatten)]
    unknown: Map<String, Value>,
}

impl ModelFile {
    pub(crate) fn stored(&self) -> StoredModel {
        StoredModel {
            name: self.credits.name.clone(),
            file: self.packed.to_string(),
            rules: self.rules,
            unknown: Map::clone(&self.stored_beside),
        }
    }

    pub(crate) fn restore(stored: StoredModel) -> Result<Self, Problem> {
        let json = text::decode(packing::unpack(&stored.file, limits::MODEL_BYTES)?);
        let file = Self::parse_by(stored.rules, &json, &stored.name)?;
        Ok(Self { stored_beside: Arc::new(stored.unknown), ..file })
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::measure::gain_to_db;
    use brasa_dsp::model::nam::examples;
    use serde_json::json;

    use super::*;
    use crate::model::testing::{guitarml_stating, wire_stating};

    /// As every release stored it before there were rules.
    fn stored_with_no_rules(json: &str) -> Value {
        json!({ "name": "amp", "file": packing::pack(json.as_bytes()) })
    }

    fn opened(stored: &Value) -> ModelFile {
        ModelFile::restore(StoredModel::deserialize(stored).unwrap()).unwrap()
    }

    fn saved(file: &ModelFile) -> Value {
        serde_json::to_value(file.stored()).unwrap()
    }

    fn gain_db(file: &ModelFile, quality: f32) -> f64 {
        gain_to_db(file.loaded.matching_gain(quality))
    }

    #[test]
    fn a_stated_loudness_changes_nothing_also_after_a_save() {
        let silent_on_it = ModelFile::parse(&wire_stating(1.0, json!({})), "amp").unwrap();
        for db in [-25.0, -14.0] {
            let json = wire_stating(1.0, json!({ "loudness": db }));
            let file = ModelFile::parse(&json, "amp").unwrap();
            assert_eq!(gain_db(&file, 1.0), gain_db(&silent_on_it, 1.0));
            assert_eq!(gain_db(&opened(&saved(&file)), 1.0), gain_db(&silent_on_it, 1.0));
        }
    }

    #[test]
    fn an_older_project_keeps_the_stated_loudness_through_a_save() {
        let stored = stored_with_no_rules(&wire_stating(1.0, json!({ "loudness": -25.0 })));
        let file = opened(&stored);
        // From the stated -25 dB up to -18.
        assert!((gain_db(&file, 1.0) - 7.0).abs() < 1e-9);
        assert_eq!(saved(&file), stored);
    }

    #[test]
    fn each_size_is_measured_except_in_an_older_project() {
        let [half, whole] = [0.5, 1.0].map(|gain| wire_stating(gain, json!({})));
        let json = examples::slimmable(&half, &whole);
        let make_up_db = |file: &ModelFile| gain_db(file, 0.0) - gain_db(file, 1.0);
        assert!((make_up_db(&ModelFile::parse(&json, "amp").unwrap()) - 6.02).abs() < 0.01);
        assert_eq!(make_up_db(&opened(&stored_with_no_rules(&json))), 0.0);
    }

    #[test]
    fn an_older_project_plays_guitarml_at_44_1_khz_whatever_it_states() {
        let input = brasa_dsp::Random::new(1).noise(2000);
        let play = |file: ModelFile| file.loaded.model.play(&input, 44_100.0);
        let wanted = play(ModelFile::parse(&guitarml_stating(Value::Null), "amp").unwrap());
        for rate in [96_000, 3] {
            assert!(play(opened(&stored_with_no_rules(&guitarml_stating(rate.into())))) == wanted);
        }
    }

    #[test]
    fn what_a_newer_brasa_stored_comes_through_a_save() {
        let mut stored = stored_with_no_rules(&wire_stating(1.0, json!({})));
        stored["rules"] = 9.into();
        stored["oversampling"] = 4.into();
        assert_eq!(saved(&opened(&stored)), stored);
    }
}
