//! The live app has no host to save for it, so it keeps its rigs and settings on disk itself.

use std::collections::BTreeMap;
use std::path::PathBuf;

use brasa_dsp::settings::{Control, Settings};
use brasa_formats::home::{Home, new_file_for};
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::{self, Preset};
use brasa_formats::{Result, controls};

use crate::instance::Instance;
use crate::store::{Command, Project, Setup, check_playable};

/// They are in no preset, so they are kept with the preferences. The mute is not kept.
const LEVELS: [Control; 2] = [Control::InputTrim, Control::MasterVolume];

/// The rig that was playing, and the other of A and B.
fn rig_files(home: &Home) -> [PathBuf; 2] {
    ["last-rig", "other-rig"].map(|name| home.0.join(name).with_extension(preset::EXTENSION))
}

/// The rig that was playing comes back as A.
pub fn recall(instance: &Instance, preferences: &Preferences) {
    let mut complaint = None;
    let [last, other] = rig_files(&instance.home).map(|path| {
        let read = |preset: Preset| check_playable(&preset.loadout).map(|()| Setup::from(preset));
        let set_aside = |error: brasa_formats::Error| {
            // It may be a newer Brasa's, so it is moved out of the way of the next save.
            let aside = new_file_for(&instance.home.0, "unread-rig", preset::EXTENSION);
            let _ = aside.map(|aside| std::fs::rename(&path, aside));
            complaint = Some(error.to_string());
        };
        path.exists().then(|| Preset::load(&path).and_then(read).map_err(set_aside).ok())?
    });
    let (playing, fields) =
        (last.unwrap_or_else(|| Project::default().playing), &preferences.live_fields);
    let mut project = Project::restore(playing, other, &preferences.live_midi, fields);
    for control in LEVELS {
        let stored =
            fields.get(control.spec().id).and_then(|text| controls::parse(control, text).ok());
        project.playing.settings.set(control, stored.unwrap_or(control.spec().default));
    }
    let selector =
        controls::parse(Control::Input, preferences.live_input.as_deref().unwrap_or("left"));
    project.playing.settings.set(Control::Input, selector.unwrap_or(1.0));
    instance.store.send(Command::Restore(project.into()));
    complaint.into_iter().for_each(|reason| instance.store.send(Command::Say(Err(reason))));
}

/// What is known to be on disk. A write that fails leaves this alone, and so is tried again.
pub struct Autosave {
    preferences: Preferences,
    /// The project's revision, and the controls.
    rigs: Option<(u64, Settings)>,
}

impl Autosave {
    pub fn new(home: &Home) -> Self {
        Self { preferences: Preferences::load(home).unwrap_or_default(), rigs: None }
    }

    /// Writes only what has changed. `chosen` has the devices, their channels and the confirmed input.
    pub fn save(&mut self, instance: &Instance, chosen: &Preferences) -> Result<()> {
        let snapshot = instance.store.settled();
        let mut fields = BTreeMap::new();
        let plain_bindings = snapshot.project.store_foot_control(&mut fields);
        let Project { playing, other, .. } = snapshot.project;
        fields.extend(
            LEVELS.map(|control| (control.spec().id.into(), playing.settings[control].to_string())),
        );
        let update = |preferences: &mut Preferences| {
            (preferences.devices, preferences.channels) = (chosen.devices.clone(), chosen.channels);
            preferences.confirmed_input = chosen.confirmed_input.clone();
            preferences.live_input =
                Some(controls::show(Control::Input, playing.settings[Control::Input]));
            (preferences.live_midi, preferences.live_fields) =
                (plain_bindings.clone(), fields.clone());
        };
        let mut wanted = self.preferences.clone();
        update(&mut wanted);
        let preferences = match wanted == self.preferences {
            true => Ok(()),
            false => {
                Preferences::update(&instance.home, update).map(|()| self.preferences = wanted)
            }
        };
        let now = Some((snapshot.revision, playing.settings));
        if self.rigs != now {
            for (setup, path) in [Some(playing), other].into_iter().zip(rig_files(&instance.home)) {
                setup.map(|setup| Preset::from(setup).save(&path)).transpose()?;
            }
            self.rigs = now;
        }
        preferences
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fault::Fault;

    #[test]
    fn a_failed_save_is_tried_again_and_both_rigs_come_back() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home(folder.path().join("home"));
        let start = || {
            let instance = Instance::new(home.clone(), None, Fault::default());
            recall(&instance, &Preferences::load(&home).unwrap());
            instance
        };
        let (instance, mut autosave, chosen) =
            (start(), Autosave::new(&home), Preferences::default());
        instance.store.send(Command::ChooseRig { b: true });
        instance.store.automate(Control::Bass, 5.0);
        instance.store.automate(Control::Input, 2.0);
        instance.store.automate(Control::MasterVolume, -7.5);
        std::fs::write(&home.0, "a file where the folder should be").unwrap();
        assert!(autosave.save(&instance, &chosen).is_err());
        std::fs::remove_file(&home.0).unwrap();
        autosave.save(&instance, &chosen).unwrap();

        let Project { playing, other, .. } = start().store.settled().project;
        assert_eq!(
            [playing.settings[Control::Bass], other.unwrap().settings[Control::Bass]],
            [5.0, 0.0]
        );
        assert_eq!(
            [Control::Input, Control::MasterVolume].map(|own| playing.settings[own]),
            [2.0, -7.5]
        );
    }
}
