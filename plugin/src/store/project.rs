//! What the user has set up, and a host saves.

use std::sync::Arc;

use brasa_dsp::settings::Settings;
use brasa_formats::factory;
use brasa_formats::loadout::Loadout;
use brasa_formats::preset::Preset;

use super::midi::Bindings;

/// One whole rig: A or B.
#[derive(Clone)]
pub struct Setup {
    pub name: String,
    pub settings: Settings,
    pub loadout: Loadout,
    /// Stored gear that could not be read. It is saved again as it came, until the user loads
    /// something else, so that opening a newer project in an older Brasa loses nothing.
    pub unreadable_gear: Option<Arc<str>>,
}

impl From<Preset> for Setup {
    fn from(Preset { name, settings, loadout }: Preset) -> Self {
        Self { name, settings, loadout, unreadable_gear: None }
    }
}

impl From<Setup> for Preset {
    fn from(Setup { name, settings, loadout, .. }: Setup) -> Self {
        Self { name, settings, loadout }
    }
}

#[derive(Clone)]
pub struct Project {
    pub playing: Setup,
    /// The one of A and B that is not playing. `None` until B is first chosen.
    pub other: Option<Setup>,
    pub is_playing_b: bool,
    pub bindings: Bindings,
}

impl Default for Project {
    fn default() -> Self {
        let name = factory::preset_names().next().unwrap_or_default().into();
        let first = Preset { name, settings: Settings::default(), loadout: Loadout::standard() };
        Self {
            playing: first.into(),
            other: None,
            is_playing_b: false,
            bindings: Bindings::default(),
        }
    }
}

/// Refuses gear that only `brasa render` can play. The plugin reports no latency, and that has some.
pub fn check_playable(loadout: &Loadout) -> brasa_formats::Result<()> {
    loadout.models.iter().flatten().try_for_each(|model| model.clone().for_live_use().map(drop))
}
