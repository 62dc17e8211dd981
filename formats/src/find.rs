//! Finding a model or a preset by what a user typed: a path, or the name of one that is at hand.

use std::path::Path;

use crate::model::ModelFile;
use crate::names::name_of;
use crate::preset::{Preset, user_presets};
use crate::{Problem, Result, archive, factory, home};

impl ModelFile {
    /// A file, or else a built-in model of that name.
    pub fn find(name: &Path) -> Result<Self> {
        let built_in =
            factory::model_names().position(|known| name.as_os_str().eq_ignore_ascii_case(known));
        built_in
            .filter(|_| !name.is_file())
            .and_then(factory::model)
            .map_or_else(|| Self::load(name), Ok)
    }
}

impl Preset {
    /// A file; or by name, one of the user's presets; or else one of the factory's.
    pub fn find(name: &Path) -> Result<Self> {
        if name.is_file() || archive::zip_around(name).is_some() {
            return Self::load(name);
        }
        let is_wanted = |other: &str| other.to_lowercase() == name.to_string_lossy().to_lowercase();
        let own = user_presets(&home::Home::usual());
        if let Some(path) = own.iter().find(|path| is_wanted(&name_of(path))) {
            return Self::load(path);
        }
        let unknown = || {
            Problem::new("is neither a file nor the name of a preset. `brasa presets` lists them.")
                .of(name)
        };
        factory::preset_names().position(is_wanted).and_then(factory::preset).ok_or_else(unknown)
    }
}
