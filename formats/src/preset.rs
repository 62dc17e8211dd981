//! Presets: every control and all the gear, in one self-contained file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, Settings};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::refuse;
use crate::loadout::chain::Dial;
use crate::loadout::chain::stored::lacking;
use crate::loadout::{Loadout, NEWEST_VERSION, StoredLoadout};
use crate::{Problem, Result, atomic, home, limits, printable, text};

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
    /// That of `gear`, or a later one if it sets a control that came later.
    version: u64,
    name: String,
    controls: BTreeMap<String, Value>,
    gear: StoredLoadout,
}

/// The version of the format that first had `control`.
fn version_of(control: Control) -> u64 {
    match control {
        _ if control <= Control::OutputGain => 1,
        _ if control <= Control::Mute => 2,
        _ => 3,
    }
}

/// A control that is not named keeps its value in `settings`, or in a slot takes its default.
pub(crate) fn read_controls(
    mut settings: Settings,
    stored: &BTreeMap<String, Value>,
    loadout: &Loadout,
) -> std::result::Result<Settings, Problem> {
    for dial in Dial::all(loadout).filter(|dial| version_of(dial.control) > 2) {
        settings.set(dial.control, dial.unstated_setting());
    }
    for (key, value) in stored {
        let dial = Dial::with_key(key, loadout).ok_or_else(|| lacking("control", key))?;
        settings.set(dial.control, dial.read(value).map_err(Problem::damaged)?);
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
        let loadout = Loadout::restore(document.gear)?;
        let settings = read_controls(Settings::default(), &document.controls, &loadout)?;
        Ok(Self { name: printable(&document.name), settings, loadout })
    }

    pub fn to_json(&self) -> String {
        let gear = self.loadout.stored();
        let mut version = gear.version;
        let mut controls = BTreeMap::new();
        for dial in Dial::all(&self.loadout).filter(|dial| !PLAYERS_OWN.contains(&dial.control)) {
            let setting = self.settings[dial.control];
            let is_in_slot = matches!(dial.place, Some((BlockId::Slot(_), _)));
            // An older Brasa refuses a control that it does not know, so later ones are left out
            // while they are unused.
            if version_of(dial.control) == 1 || is_in_slot || setting != dial.unstated_setting() {
                version = version.max(version_of(dial.control));
                controls.insert(dial.key(), dial.stored(setting));
            }
        }
        let (format, name) = (text::PRESET_FORMAT.into(), self.name.clone());
        text::to_json(&Document { format, version, name, controls, gear })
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
