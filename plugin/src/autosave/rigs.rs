//! The live app's two rigs on disk.
//!
//! Each is a preset, which can be large, and is written only when the gear changes. The controls go
//! into a small file beside it, since a pedal may move them all evening.

use std::collections::BTreeMap;
use std::path::PathBuf;

use brasa_dsp::settings::Control;
use brasa_formats::home::{Home, new_file_for};
use brasa_formats::preset::{self, PLAYERS_OWN, Preset};
use brasa_formats::setlists::Stamp;
use brasa_formats::{Result, atomic};
use serde::{Deserialize, Serialize};

use crate::store::{Origin, Setup, check_playable};

/// The rig that is playing, and the other of A and B.
pub const NAMES: [&str; 2] = ["last-rig", "other-rig"];

pub fn preset_path(home: &Home, name: &str) -> PathBuf {
    home.0.join(name).with_extension(preset::EXTENSION)
}

fn controls_path(home: &Home, name: &str) -> PathBuf {
    home.0.join(format!("{name}-controls.json"))
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Controls {
    /// Of the preset file that they go with. Another app may have written that since.
    preset: Option<Stamp>,
    origin: Option<Origin>,
    /// By id.
    values: BTreeMap<String, f32>,
}

/// `None` if there is none yet. One that cannot be read may be a newer Brasa's, so it is moved out
/// of the way of the next save.
pub fn read(home: &Home, name: &str) -> Result<Option<Setup>> {
    let path = preset_path(home, name);
    if !path.exists() {
        return Ok(None);
    }
    let playable = |preset: Preset| check_playable(&preset.loadout).map(|()| preset);
    let preset = Preset::load(&path).and_then(playable).inspect_err(|_| {
        if let Ok(aside) = new_file_for(&home.0, "unread-rig", preset::EXTENSION) {
            let _ = std::fs::rename(&path, aside);
        }
    })?;
    let mut setup = Setup::from(preset);
    let json = std::fs::read(controls_path(home, name)).unwrap_or_default();
    if let Ok(controls) = serde_json::from_slice::<Controls>(&json)
        && controls.preset == Stamp::of(&path)
    {
        setup.origin = controls.origin;
        for (id, value) in controls.values {
            if let Some(control) = Control::from_id(&id) {
                setup.settings.set(control, value);
            }
        }
    }
    Ok(Some(setup))
}

/// What was last written of one rig.
#[derive(Default)]
pub struct SavedRig {
    preset: Option<(Setup, Option<Stamp>)>,
    controls: Option<Controls>,
}

impl SavedRig {
    pub fn update(&mut self, home: &Home, name: &str, setup: &Setup) -> Result<()> {
        let kept = Control::ALL.iter().filter(|control| !PLAYERS_OWN.contains(control));
        let values = kept.map(|&control| (control.spec().id.into(), setup.settings[control]));
        let mut controls = Controls {
            preset: self.preset.as_ref().and_then(|(_, stamp)| *stamp),
            origin: setup.origin.clone(),
            values: values.collect(),
        };
        let has_same_gear = self.preset.as_ref().is_some_and(|(saved, _)| {
            saved.name == setup.name
                && saved.loadout.nam == setup.loadout.nam
                && saved.loadout.oversampling == setup.loadout.oversampling
                && saved.loadout.oversamples_exports_only == setup.loadout.oversamples_exports_only
                && saved.loadout.gear().is_same_as(&setup.loadout.gear())
        });
        if has_same_gear && self.controls.as_ref() == Some(&controls) {
            return Ok(());
        }
        let path = preset_path(home, name);
        if !has_same_gear || controls.preset != Stamp::of(&path) {
            let unwritable = |error| brasa_formats::Problem::unwritable(error).of(&home.0);
            std::fs::create_dir_all(&home.0).map_err(unwritable)?;
            Preset::from(setup.clone()).save(&path)?;
            controls.preset = Stamp::of(&path);
            self.preset = Some((setup.clone(), controls.preset));
        }
        let json = serde_json::to_vec(&controls).expect("it holds only strings and numbers");
        atomic::write(&controls_path(home, name), &json)?;
        self.controls = Some(controls);
        Ok(())
    }
}
