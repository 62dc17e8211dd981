//! Which of the user's own presets a rig came from.

use std::path::{Path, PathBuf};

use brasa_formats::home::Home;
use brasa_formats::loadout::name_of;
use brasa_formats::preset::user_presets;
use brasa_formats::setlists::Stamp;
use serde::{Deserialize, Serialize};

/// A name alone would not do: a built-in preset, a download, or a project from another computer can
/// share it with one of the user's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub name: String,
    #[serde(flatten)]
    stamp: Stamp,
}

impl Origin {
    /// `None` for a file that is not in the user's preset folder.
    pub fn of(home: &Home, path: &Path) -> Option<Self> {
        let folder = path.parent()?.canonicalize().ok()?;
        let is_own = folder == home.presets().canonicalize().ok()?;
        is_own.then_some(Self { name: name_of(path), stamp: Stamp::of(path)? })
    }

    /// `None` if the file has gone, or something else has written it since.
    pub fn file(&self, home: &Home) -> Option<PathBuf> {
        let path = user_presets(home).into_iter().find(|path| name_of(path) == self.name)?;
        (Stamp::of(&path) == Some(self.stamp)).then_some(path)
    }
}
