//! What the user has set up, and a host saves.

use std::collections::BTreeMap;
use std::sync::Arc;

use brasa_dsp::block::{Category, Role};
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, SYNC_TO_TEMPO, Settings};
use brasa_formats::factory;
use brasa_formats::loadout::Loadout;
use brasa_formats::preferences::MidiBindings;
use brasa_formats::preset::Preset;

use super::midi::Bindings;
use super::origin::Origin;

/// Stored gear that could not be read. It is saved again as it came, until the user loads something
/// else, so that opening a newer project in an older Brasa loses nothing.
pub struct UnreadableGear {
    pub text: String,
    /// What to tell the user.
    pub reason: String,
}

/// One that this Brasa lacks, or whose value is out of its range here. It is saved again as it came.
#[derive(Clone, Debug, PartialEq)]
pub struct UnknownParameter {
    pub id: String,
    pub value: serde_json::Value,
}

/// One whole rig: A or B.
#[derive(Clone)]
pub struct Setup {
    pub name: String,
    pub settings: Settings,
    pub loadout: Loadout,
    /// The file that Save replaces.
    pub origin: Option<Origin>,
    /// While there is any, `loadout` is empty and the rig is silent.
    pub unreadable_gear: Option<Arc<UnreadableGear>>,
    pub unknown_parameters: Vec<UnknownParameter>,
}

impl Setup {
    /// Whether it has the name and the gear of a new instance.
    pub fn is_default(&self) -> bool {
        let default = Project::default().playing;
        self.name == default.name && self.loadout.to_json() == default.loadout.to_json()
    }

    /// Whoever taps wants the repeats in time, so every delay begins to follow the rig's tempo.
    pub fn follow_tapped_tempo(&mut self, tempo: f32) {
        self.settings.set(Control::Tempo, tempo);
        for block in BlockId::ALL {
            if let Some(kind) = self.loadout.kind_of(block)
                && kind.category == Category::Delay
                && let Some(place) = kind.parameters.iter().position(|own| own.role == Role::Sync)
            {
                block.set_value(kind, place, SYNC_TO_TEMPO.into(), &mut self.settings);
            }
        }
    }
}

impl From<Preset> for Setup {
    fn from(Preset { name, settings, loadout }: Preset) -> Self {
        let unknown_parameters = Vec::new();
        Self { name, settings, loadout, origin: None, unreadable_gear: None, unknown_parameters }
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
    /// The name of the setlist that gives the program numbers.
    pub setlist: Option<String>,
    /// What a newer Brasa stored in the project. It is saved again as it came.
    pub unknown_fields: Arc<BTreeMap<String, String>>,
}

/// The field that holds the setlist's name.
pub const SETLIST_FIELD: &str = "setlist";

impl Project {
    /// Puts the setlist and the bindings into `fields`, and returns those that Brasa 0.1 kept elsewhere.
    pub fn store_foot_control(&self, fields: &mut BTreeMap<String, String>) -> MidiBindings {
        fields.extend(self.setlist.clone().map(|name| (SETLIST_FIELD.into(), name)));
        self.bindings.store(fields)
    }

    /// The reverse, for a project of these rigs.
    pub fn restore(
        playing: Setup,
        other: Option<Setup>,
        plain: &MidiBindings,
        fields: &BTreeMap<String, String>,
    ) -> Self {
        let (bindings, setlist) =
            (Bindings::restore(plain, fields), fields.get(SETLIST_FIELD).cloned());
        Self {
            playing,
            other,
            is_playing_b: false,
            bindings,
            setlist,
            unknown_fields: Arc::default(),
        }
    }
}

impl Default for Project {
    fn default() -> Self {
        let name = factory::preset_names().next().unwrap_or_default().into();
        let first =
            Preset { name, settings: factory::first_settings(), loadout: Loadout::standard() };
        Self {
            playing: first.into(),
            other: None,
            is_playing_b: false,
            bindings: Bindings::default(),
            setlist: None,
            unknown_fields: Arc::default(),
        }
    }
}

/// Refuses gear that has latency, since the plugin reports none. Only `brasa render` plays it.
pub fn check_playable(loadout: &Loadout) -> brasa_formats::Result<()> {
    loadout.all_models().try_for_each(|model| model.clone().for_live_use().map(drop))
}
