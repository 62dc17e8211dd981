//! Presets: every control and all the gear, in one self-contained file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use brasa_dsp::settings::{Control, Range, Settings};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::refuse;
use crate::loadout::{Loadout, NEWEST_VERSION, StoredLoadout};
use crate::{Problem, Result, atomic, controls, home, limits, printable, text};

pub const EXTENSION: &str = "brasa-preset";
/// These describe the track and the cabling, not the sound, so a preset leaves them alone.
pub const LEFT_ALONE: [Control; 2] = [Control::Bypass, Control::Input];
/// All that no preset touches: those, and the levels that belong to the player.
pub const PLAYERS_OWN: &[Control] =
    &[LEFT_ALONE[0], LEFT_ALONE[1], Control::InputTrim, Control::MasterVolume, Control::Mute];

#[derive(Clone)]
pub struct Preset {
    pub name: String,
    pub settings: Settings,
    pub loadout: Loadout,
}

#[derive(Serialize, Deserialize)]
struct Document {
    format: String,
    /// The version of `gear`, or 2 if the preset sets a control that Brasa 0.1 lacks.
    version: u64,
    name: String,
    controls: BTreeMap<String, Value>,
    gear: StoredLoadout,
}

/// A control that is not named keeps its value in `settings`.
pub(crate) fn read_controls(
    mut settings: Settings,
    stored: &BTreeMap<String, Value>,
) -> std::result::Result<Settings, Problem> {
    for (id, value) in stored {
        let control = Control::from_id(id)
            .ok_or_else(|| Problem::damaged(format!("there is no control \"{id}\"")))?;
        let text = value.as_str().map_or_else(|| value.to_string(), String::from);
        settings.set(control, controls::parse(control, &text).map_err(Problem::damaged)?);
    }
    Ok(settings)
}

impl Preset {
    pub fn load(path: &Path) -> Result<Self> {
        text::read(path, limits::DOCUMENT_BYTES)
            .and_then(|json| Self::parse(&json))
            .map_err(|problem| problem.of(path))
    }

    pub fn parse(json: &str) -> std::result::Result<Self, Problem> {
        if text::format_of(json)?.as_deref() != Some(text::PRESET_FORMAT) {
            refuse!("is not a preset.");
        }
        let document: Document = text::parse_versioned(json, NEWEST_VERSION)?;
        Ok(Self {
            name: printable(&document.name),
            settings: read_controls(Settings::default(), &document.controls)?,
            loadout: Loadout::restore(document.gear)?,
        })
    }

    pub fn to_json(&self) -> String {
        let entry = |&control: &Control| {
            let value = match (control.spec().range, self.settings[control]) {
                (Range::Switch, value) => Value::from(value != 0.0),
                (Range::Choice(_), value) => controls::show(control, value).into(),
                // By way of text, so that 0.1 is not written as 0.10000000149.
                (_, value) => value.to_string().parse().unwrap_or_default(),
            };
            (control.spec().id.into(), value)
        };
        // Brasa 0.1 refuses a control that it does not know, so those are left out while unused.
        let (first, later) = Control::ALL.split_at(Control::OutputGain as usize + 1);
        let is_stored = |control: &&Control| !PLAYERS_OWN.contains(control);
        let is_used = |&&control: &&Control| self.settings[control] != control.spec().default;
        let later = later.iter().filter(is_stored).filter(is_used);
        let needs_version_2 = later.clone().next().is_some();
        let controls = first.iter().filter(is_stored).chain(later).map(entry).collect();
        let (name, gear) = (self.name.clone(), self.loadout.stored());
        text::to_json(&Document {
            format: text::PRESET_FORMAT.into(),
            version: if needs_version_2 { 2 } else { gear.version },
            name,
            controls,
            gear,
        })
    }

    /// Refuses a preset that would not open again.
    pub fn save(&self, path: &Path) -> Result<()> {
        let json = self.to_json();
        text::check_size(&json).map_err(|problem| problem.of(path))?;
        atomic::write(path, json.as_bytes())
    }
}

/// The files in the user's preset folder, by name.
pub fn user_presets(home: &home::Home) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(home.presets()).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION))
        // macOS leaves such side files on drives that other systems use.
        .filter(|path| !crate::loadout::name_of(path).starts_with("._"))
        .collect();
    paths.sort_by_cached_key(|path| crate::loadout::name_of(path).to_lowercase());
    paths
}
