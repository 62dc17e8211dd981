//! What Brasa remembers for a user, apart from any project.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::home::Home;
use crate::shared_file::{self, SharedFile};
use crate::{Error, Result};

/// The live app's devices. `None` is the system's default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Devices {
    pub driver: Option<String>,
    pub input: Option<String>,
    pub output: Option<String>,
    pub buffer_frames: Option<u32>,
}

/// The channels of the live app's devices, counted from 1. `None` is the first, or for the right
/// side the one after the left.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Channels {
    pub guitar: Option<u16>,
    pub left: Option<u16>,
    pub right: Option<u16>,
}

impl Channels {
    fn are_usual(&self) -> bool {
        *self == Self::default()
    }
}

/// The id of what each MIDI controller number moves.
pub type MidiBindings = BTreeMap<u8, String>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Preferences {
    version: u64,
    pub window_size: Option<[f32; 2]>,
    /// Paths, and the names of built-in things.
    pub favourites: BTreeSet<String>,
    /// Where each browser was last.
    pub folders: BTreeMap<String, String>,
    /// The tab that each browser was on, unless it was that of its folder.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tabs: BTreeMap<String, String>,
    #[doc(hidden)]
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub pinned_folders: BTreeSet<String>,
    /// For each browser, the files that were loaded, the newest first.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub recent_files: BTreeMap<String, Vec<String>>,
    /// The file that each piece of gear was last loaded from. A preset holds its gear and no paths,
    /// so that it can be shared.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub gear_files: BTreeMap<String, String>,
    /// In a host, Tab and the arrows are the editor's after any click in it.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keeps_keyboard: bool,
    /// Choosing a built-in amp does not bring its cabinet.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keeps_cabinet: bool,
    pub devices: Devices,
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Channels::are_usual")]
    pub channels: Channels,
    /// The input that the player has confirmed to be a guitar and no microphone.
    pub confirmed_input: Option<String>,
    /// The live app's input selector and MIDI bindings; a plugin keeps its own in the project.
    pub live_input: Option<String>,
    pub live_midi: MidiBindings,
    /// The live app's trim, master volume and setlist, and bindings that `live_midi` cannot hold.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub live_fields: BTreeMap<String, String>,
    /// The footswitches and pedals that the player has taught, as the text of stored bindings.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub foot_controller: Option<String>,
}

impl SharedFile for Preferences {
    const NAME: &str = "settings.json";
    const NEWEST_VERSION: u64 = 1;
}

impl Preferences {
    /// The defaults if there is no file yet.
    pub fn load(home: &Home) -> Result<Self> {
        shared_file::load(home)
    }

    /// Reads the file again first, under a lock, since other instances and programs write it too.
    /// One that cannot be read is left as it is.
    pub fn update(home: &Home, change: impl FnOnce(&mut Self)) -> Result<()> {
        let change = |preferences: &mut Self| {
            change(preferences);
            preferences.version = Self::NEWEST_VERSION;
        };
        shared_file::update(home, change).map(drop)
    }

    /// Replaces a damaged file with its backup, and returns what to tell the user.
    #[doc(hidden)]
    pub fn repair(home: &Home) -> Option<Error> {
        shared_file::repair::<Self>(home)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn edits_made_at_the_same_time_are_all_kept() {
        let folder = tempfile::tempdir().unwrap();
        let home = &Home(folder.path().into());
        std::thread::scope(|scope| {
            for number in 0..40 {
                let add =
                    move |all: &mut Preferences| _ = all.favourites.insert(format!("{number}"));
                scope.spawn(move || Preferences::update(home, add).unwrap());
            }
        });
        assert_eq!(Preferences::load(home).unwrap().favourites.len(), 40);
    }

    #[test]
    fn the_first_format_opens_whole_and_a_newer_one_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let (home, first) =
            (Home(folder.path().into()), include_str!("../../tests/samples/settings-1.json"));
        std::fs::write(home.0.join("settings.json"), first).unwrap();
        Preferences::update(&home, |_| ()).unwrap();
        let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
        assert_eq!(
            json(&std::fs::read_to_string(home.0.join("settings.json")).unwrap()),
            json(first)
        );

        std::fs::write(home.0.join("settings.json"), r#"{"version":2}"#).unwrap();
        assert!(Preferences::update(&home, |_| ()).unwrap_err().to_string().contains("newer"));
        assert_eq!(std::fs::read(home.0.join("settings.json")).unwrap(), br#"{"version":2}"#);
    }

    fn add_favourite(home: &Home, name: &str) -> Result<()> {
        Preferences::update(home, |all| _ = all.favourites.insert(name.into()))
    }

    #[test]
    fn unknown_keys_outlive_a_save_at_any_depth_and_a_removed_entry_stays_removed() {
        let folder = tempfile::tempdir().unwrap();
        let (home, path) = (Home(folder.path().into()), folder.path().join("settings.json"));
        let newer = json!({
            "version": 1,
            "theme": ["dark"],
            "devices": { "driver": "JACK", "exclusive": true },
            "channels": { "reamp": 3 },
            "folders": { "models": "/amps" },
        });
        std::fs::write(&path, newer.to_string()).unwrap();
        let change = |all: &mut Preferences| {
            all.devices = Devices::default();
            all.channels.left = Some(2);
            all.folders.clear();
        };
        Preferences::update(&home, change).unwrap();

        let saved: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        assert_eq!(saved["theme"], json!(["dark"]));
        assert_eq!(saved["devices"]["exclusive"], true);
        assert_eq!(saved["devices"]["driver"], Value::Null);
        assert_eq!([&saved["channels"]["reamp"], &saved["channels"]["left"]], [3, 2]);
        assert_eq!(saved["folders"], json!({}));
    }

    #[test]
    fn a_damaged_file_is_kept_aside_and_its_backup_takes_over() {
        let folder = tempfile::tempdir().unwrap();
        let (home, path) = (Home(folder.path().into()), folder.path().join("settings.json"));
        std::fs::write(&path, "").unwrap();
        assert!(Preferences::repair(&home).unwrap().to_string().contains("started a new one"));

        add_favourite(&home, "kept").unwrap();
        assert!(Preferences::repair(&home).is_none());
        std::fs::write(&path, "{\"version\": 1, \"fav").unwrap();
        assert!(Preferences::load(&home).unwrap().favourites.contains("kept"));
        let told = Preferences::repair(&home).unwrap().to_string();
        assert!(told.contains("backup") && told.contains("damaged settings 2.json"), "{told}");
        let aside = std::fs::read_to_string(home.0.join("damaged settings 2.json")).unwrap();
        assert_eq!(aside, "{\"version\": 1, \"fav");
        add_favourite(&home, "new").unwrap();
        assert_eq!(Preferences::load(&home).unwrap().favourites.len(), 2);

        std::fs::write(&path, r#"{"version": 2, "favourites": 7}"#).unwrap();
        assert!(Preferences::repair(&home).is_none(), "a newer file is not a damaged one");
    }

    #[test]
    fn a_lock_that_is_never_released_stops_no_save() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home(folder.path().into());
        let held = std::fs::File::create(home.0.join(".settings.lock")).unwrap();
        held.lock().unwrap();
        add_favourite(&home, "first").unwrap();
        add_favourite(&home, "second").unwrap();
        assert_eq!(Preferences::load(&home).unwrap().favourites.len(), 2);
    }
}
