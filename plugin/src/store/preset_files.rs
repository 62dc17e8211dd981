//! The files in the user's preset folder. None is ever lost: one that is deleted is moved aside.

use std::path::{Path, PathBuf};

use brasa_formats::home::{Home, file_for, new_file_for};
use brasa_formats::loadout::name_of;
use brasa_formats::preset::{EXTENSION, Preset, user_presets};
use brasa_formats::setlists::{Entry, Source};
use brasa_formats::{Problem, Result, factory};

use super::project::check_playable;

/// Named after its file, which is what lists show.
pub fn load(path: &Path) -> Result<Preset> {
    Ok(Preset { name: name_of(path), ..Preset::load(path)? })
}

pub fn load_entry(entry: &Entry) -> Result<Preset> {
    let preset = match &entry.source {
        Source::File(path) => Some(load(path)?),
        Source::Factory(index) => factory::preset(*index),
        Source::Deleted => None,
    };
    let preset = preset.ok_or_else(|| Problem::new("has been deleted.").of(&entry.name))?;
    check_playable(&preset.loadout).map(|()| preset)
}

fn own_file(home: &Home, name: &str) -> Result<PathBuf> {
    let found = user_presets(home).into_iter().find(|path| name_of(path) == name);
    found.ok_or_else(|| Problem::new("is not one of your own presets.").of(name))
}

fn save_as(path: &Path, preset: Preset) -> Result<String> {
    Preset { name: name_of(path), ..preset }.save(path).map(|()| name_of(path))
}

/// Returns the name that it was saved under.
pub fn save(home: &Home, name: &str, playing: Preset) -> Result<String> {
    let replaced = own_file(home, name).ok().filter(|_| name == playing.name);
    save_as(&replaced.map_or_else(|| new_file_for(&home.presets(), name, EXTENSION), Ok)?, playing)
}

/// Copies it among the user's own. Returns the name that it got.
pub fn import(home: &Home, path: &Path) -> Result<String> {
    let preset = load(path)?;
    save_as(&new_file_for(&home.presets(), &preset.name, EXTENSION)?, preset)
}

fn move_file(from: &Path, to: PathBuf) -> Result<PathBuf> {
    std::fs::rename(from, &to).map_err(|error| Problem::unwritable(error).of(from)).map(|()| to)
}

/// Returns the name that it got.
pub fn rename(home: &Home, old: &str, new: &str) -> Result<String> {
    let (from, to) = (own_file(home, old)?, file_for(&home.presets(), new, EXTENSION)?);
    // Where names ignore case, a change of case alone finds the file itself.
    if to.exists() && to.canonicalize().ok() != from.canonicalize().ok() {
        return Err(Problem::new("is the name of another preset.").of(name_of(&to)));
    }
    move_file(&from, to).map(|path| name_of(&path))
}

/// Returns where it went, and where it was.
pub fn delete(home: &Home, name: &str) -> Result<[PathBuf; 2]> {
    let from = own_file(home, name)?;
    Ok([move_file(&from, new_file_for(&home.0.join("deleted presets"), name, EXTENSION)?)?, from])
}

/// Undoes `delete`. Returns the name that it got.
pub fn bring_back(home: &Home, [deleted, original]: &[PathBuf; 2]) -> Result<String> {
    let to = match original.exists() {
        true => new_file_for(&home.presets(), &name_of(original), EXTENSION)?,
        false => original.clone(),
    };
    move_file(deleted, to).map(|path| name_of(&path))
}
