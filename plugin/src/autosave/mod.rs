//! The live app has no host to save for it, so it keeps its rigs and settings on disk itself.

mod rigs;
mod settings;
#[cfg(test)]
mod tests;

use brasa_formats::Result;
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;

use crate::instance::Instance;
use crate::store::{Command, Project};
use rigs::SavedRig;
use settings::LiveSettings;

/// The rig that was playing comes back as A.
pub fn recall(instance: &Instance, preferences: &Preferences) {
    let mut complaints = Vec::new();
    let [last, other] = rigs::NAMES.map(|name| {
        let read = rigs::read(&instance.home, name);
        read.map_err(|error| complaints.push(error.to_string())).ok().flatten()
    });
    let mut project = Project { other, ..Project::default() };
    if let Some(last) = last {
        project.playing = last;
    }
    LiveSettings::stored_in(preferences).apply_to(&mut project);
    instance.store.send(Command::Restore(project.into()));
    for complaint in complaints {
        instance.store.send(Command::Say(Err(complaint)));
    }
}

/// What this app last wrote. A write that fails leaves it alone, and so is tried again.
pub struct Autosave {
    settings: LiveSettings,
    /// In the order of `rigs::NAMES`.
    rigs: [SavedRig; 2],
}

impl Autosave {
    pub fn new(home: &Home) -> Self {
        let preferences = Preferences::load(home).unwrap_or_default();
        Self { settings: LiveSettings::stored_in(&preferences), rigs: Default::default() }
    }

    /// Writes only what has changed. `chosen` has the devices, their channels and the confirmed input.
    pub fn save(&mut self, instance: &Instance, chosen: &Preferences) -> Result<()> {
        let project = instance.store.settled().project;
        let settings_result = self.save_settings(instance, LiveSettings::of(&project, chosen));
        let setups = [Some(&project.playing), project.other.as_ref()];
        for ((saved, name), setup) in self.rigs.iter_mut().zip(rigs::NAMES).zip(setups) {
            if let Some(setup) = setup {
                saved.update(&instance.home, name, setup)?;
            }
        }
        settings_result
    }

    fn save_settings(&mut self, instance: &Instance, now: LiveSettings) -> Result<()> {
        if now == self.settings {
            return Ok(());
        }
        if let Some(repair) = Preferences::repair(&instance.home) {
            instance.store.send(Command::Say(Err(repair.to_string())));
        }
        Preferences::update(&instance.home, |stored| now.write_changes(&self.settings, stored))?;
        self.settings = now;
        Ok(())
    }
}
