//! The kinds of file that are browsed for.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use brasa_dsp::block::Takes;
use brasa_formats::factory::GearType;
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use brasa_formats::{audio, model, preset};
use directories::UserDirs;

use crate::store::Place;

pub fn user_folder() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| "/".into())
}

/// Wherever the system has it, and in whatever language.
pub fn downloads_folder() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let stated = UserDirs::new().and_then(|folders| folders.download_dir().map(PathBuf::from));
        stated.unwrap_or_else(|| user_folder().join("Downloads"))
    });
    &FOLDER
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Presets,
    Bodies,
    Models,
    Cabinets,
    Reverbs,
    Takes,
    Songs,
}

impl Kind {
    /// As it is stored in the preferences.
    pub fn key(self) -> &'static str {
        ["presets", "bodies", "models", "cabinets", "reverbs", "takes", "songs"][self as usize]
    }

    pub fn own_folder(self, home: &Home) -> PathBuf {
        [
            Home::presets,
            Home::bodies,
            Home::models,
            Home::cabinets,
            Home::reverbs,
            Home::takes,
            Home::recordings,
        ][self as usize](home)
    }

    pub fn of(slot: Place) -> Self {
        match slot {
            Place::Body | Place::Slot(_, Takes::Body) => Self::Bodies,
            Place::Model(_) | Place::Slot(_, Takes::Model) => Self::Models,
            Place::Cabinet(_) | Place::Slot(..) => Self::Cabinets,
            Place::Reverb => Self::Reverbs,
            _ => Self::Presets,
        }
    }

    pub fn last_folder(self, preferences: &Preferences) -> PathBuf {
        preferences.folders.get(self.key()).map_or_else(user_folder, PathBuf::from)
    }

    /// In lower case.
    pub fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Presets => vec![preset::EXTENSION],
            Self::Models => model::EXTENSIONS.into(),
            Self::Bodies => [audio::EXTENSIONS, &["brasa"]].concat(),
            Self::Songs => brasa_practice::SONG_EXTENSIONS.into(),
            _ => audio::EXTENSIONS.into(),
        }
    }

    pub fn lists(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.extensions().iter().any(|own| extension.eq_ignore_ascii_case(own))
    }

    pub fn has_built_in(self) -> bool {
        !matches!(self, Self::Reverbs | Self::Takes | Self::Songs)
    }

    /// The types of built-in gear that are files of this kind.
    pub fn gear_types(self) -> &'static [GearType] {
        match self {
            Self::Presets => &[GearType::Preset],
            Self::Models => &[GearType::Amp, GearType::Pedal],
            Self::Cabinets => &[GearType::Cabinet],
            Self::Bodies | Self::Reverbs | Self::Takes | Self::Songs => &[],
        }
    }
}
