//! The kinds of file that are browsed for.

use std::path::{Path, PathBuf};

use brasa_dsp::block::Takes;
use brasa_dsp::cabinet::Synthetic;
use brasa_formats::body::BodyFile;
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use brasa_formats::{audio, factory, model, preset};

use crate::store::Place;

pub fn user_folder() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| "/".into())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Presets,
    Bodies,
    Models,
    Cabinets,
    Reverbs,
    Takes,
}

impl Kind {
    /// As it is stored in the preferences.
    pub fn key(self) -> &'static str {
        ["presets", "bodies", "models", "cabinets", "reverbs", "takes"][self as usize]
    }

    pub fn own_folder(self, home: &Home) -> PathBuf {
        [Home::presets, Home::bodies, Home::models, Home::cabinets, Home::reverbs, Home::takes]
            [self as usize](home)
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
            _ => audio::EXTENSIONS.into(),
        }
    }

    pub fn lists(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.extensions().iter().any(|own| extension.eq_ignore_ascii_case(own))
    }

    pub fn has_built_in(self) -> bool {
        !matches!(self, Self::Reverbs | Self::Takes)
    }

    pub fn built_in(self) -> Vec<String> {
        match self {
            Self::Presets => factory::preset_names().map(String::from).collect(),
            Self::Bodies => BodyFile::published().map(|body| body.name).into(),
            Self::Models => factory::model_names().map(String::from).collect(),
            Self::Cabinets => {
                Synthetic::ALL.map(|cabinet| format!("{} (synthetic)", cabinet.name())).into()
            }
            Self::Reverbs | Self::Takes => Vec::new(),
        }
    }
}
