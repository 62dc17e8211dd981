//! One block's knobs and file, apart from any rig.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use brasa_dsp::block::Kind;
use brasa_dsp::block::classic::FIRST_MODEL_KNOB;
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Range, Settings};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::blocks::{BlockFile, Slot};
use super::stored::{StoredSlot, lacking};
use crate::error::refuse;
use crate::home::Home;
use crate::loadout::Loadout;
use crate::names::name_of;
use crate::{Problem, Result, atomic, controls, limits, text};

const FORMAT: &str = "brasa-block";
const VERSION: u64 = 1;

#[derive(Clone)]
pub struct BlockPreset {
    pub kind: &'static Kind,
    /// In the order and the units of its kind's parameters.
    pub values: Vec<f64>,
    pub file: Option<BlockFile>,
}

#[derive(Serialize, Deserialize)]
struct Document {
    format: String,
    version: u64,
    knobs: BTreeMap<String, Value>,
    block: StoredSlot,
}

impl BlockPreset {
    pub const EXTENSION: &str = "brasa-block";

    /// With its kind's defaults, and a model's knobs where that has them.
    pub fn usual(kind: &'static Kind, file: Option<BlockFile>) -> Self {
        let mut values: Vec<f64> = kind.parameters.iter().map(|each| each.default.into()).collect();
        if let Some(BlockFile::Model(model)) = &file {
            let knobs = values.iter_mut().skip(FIRST_MODEL_KNOB);
            for (value, knob) in knobs.zip(model.loaded.model.knobs()) {
                *value = knob.usual_travel.into();
            }
        }
        Self { kind, values, file }
    }

    /// As the block is set now. `None` for an empty slot.
    pub fn of(block: BlockId, loadout: &Loadout, settings: &Settings) -> Option<Self> {
        let kind = loadout.kind_of(block)?;
        let values = block.values(kind, settings).into_iter().take(kind.parameters.len());
        Some(Self { kind, values: values.map(f64::from).collect(), file: loadout.file_in(block) })
    }

    /// Does nothing to a block of another kind.
    pub fn apply_to(&self, block: BlockId, loadout: &mut Loadout, settings: &mut Settings) {
        if loadout.kind_of(block) != Some(self.kind) {
            return;
        }
        loadout.set_file(block, self.file.clone());
        for (place, &value) in self.values.iter().enumerate() {
            block.set_value(self.kind, place, value, settings);
            if let Some(control) = block.control(place) {
                Arc::make_mut(&mut loadout.performance).remember(control, settings);
            }
        }
    }

    /// Where the user's presets for blocks of this kind are.
    pub fn folder(home: &Home, kind: &Kind) -> PathBuf {
        home.0.join("block presets").join(kind.id)
    }

    /// Those presets, by name.
    pub fn files(home: &Home, kind: &Kind) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(Self::folder(home, kind)).into_iter().flatten().flatten();
        let is_preset = |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension == Self::EXTENSION)
                && !name_of(path).starts_with("._")
        };
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).filter(is_preset).collect();
        paths.sort_by_cached_key(|path| name_of(path).to_lowercase());
        paths
    }

    /// The block that was last copied. It is a file, so that every instance and program can paste it.
    pub fn clipboard(home: &Home) -> PathBuf {
        home.0.join("copied").with_extension(Self::EXTENSION)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let knob = |(parameter, &value): (&brasa_dsp::block::Parameter, &f64)| {
            let stored = match parameter.range {
                Range::Switch => Value::from(value != 0.0),
                Range::Choice(_) => controls::show_in(parameter.range, value as f32).into(),
                // By way of text, so that 0.1 is not written as 0.10000000149.
                _ => (value as f32).to_string().parse().unwrap_or_default(),
            };
            (parameter.id.into(), stored)
        };
        let document = Document {
            format: FORMAT.into(),
            version: VERSION,
            knobs: self.kind.parameters.iter().zip(&self.values).map(knob).collect(),
            block: StoredSlot::of(&Slot { kind: self.kind, file: self.file.clone() }),
        };
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| Problem::unwritable(error).of(path))?;
        }
        atomic::write(path, text::to_json(&document).as_bytes())
    }

    pub fn load(path: &Path) -> Result<Self> {
        let json = text::read(path, limits::DOCUMENT_BYTES);
        json.and_then(|json| Self::parse(&json)).map_err(|problem| problem.of(path))
    }

    fn parse(json: &str) -> std::result::Result<Self, Problem> {
        if text::format_of(json)?.as_deref() != Some(FORMAT) {
            refuse!("is not a block's preset.");
        }
        let document: Document = text::parse_versioned(json, VERSION)?;
        let Slot { kind, file } = document.block.restore()?;
        let mut preset = Self::usual(kind, file);
        for (id, stored) in &document.knobs {
            let place = kind.parameters.iter().position(|parameter| parameter.id == id);
            let place = place.ok_or_else(|| lacking("knob", id))?;
            let text = stored.as_str().map_or_else(|| stored.to_string(), String::from);
            preset.values[place] = controls::parse_value(&kind.parameters[place], &text)
                .map_err(|range| Problem::damaged(format!("{id} takes {range}")))?;
        }
        Ok(preset)
    }
}
