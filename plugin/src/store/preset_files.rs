//! The files in the user's preset folder. None is ever lost: one that is deleted or replaced is
//! kept aside.

use std::path::{Path, PathBuf};

use brasa_formats::home::{Home, file_for, new_file_for};
use brasa_formats::loadout::name_of;
use brasa_formats::preset::{EXTENSION, Preset};
use brasa_formats::setlists::{Entry, Source};
use brasa_formats::{Problem, Result, factory};

use super::project::{Setup, check_playable};

/// In the user's folder. It has a folder for each preset.
pub const REPLACED: &str = "replaced presets";
/// Of each preset. A preset with long responses can take 100 MB.
const VERSIONS_KEPT: usize = 20;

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

/// The user's own file that `setup` came from.
pub fn file_of(home: &Home, setup: &Setup) -> Result<PathBuf> {
    let origin = setup.origin.as_ref();
    let origin =
        origin.ok_or_else(|| Problem::new("is not one of your own presets.").of(&setup.name))?;
    let changed = "has been changed or moved since it was loaded. Load it again first.";
    origin.file(home).ok_or_else(|| Problem::new(changed).of(&origin.name))
}

/// Saves it in a new file, with a number after its name if that is taken.
pub fn add(home: &Home, name: &str, preset: Preset) -> Result<PathBuf> {
    let path = new_file_for(&home.presets(), name, EXTENSION)?;
    Preset { name: name_of(&path), ..preset }.save(&path)?;
    Ok(path)
}

/// Saves it over the file at `path`, once that has been copied aside.
pub fn replace(home: &Home, path: &Path, preset: Preset) -> Result<()> {
    keep_aside(home, path)?;
    preset.save(path)
}

/// The copies of "Solo" are "Solo/Solo 1", "Solo/Solo 2" and so on, the newest with the highest number.
fn keep_aside(home: &Home, path: &Path) -> Result<()> {
    let name = name_of(path);
    let folder = file_for(&home.0.join(REPLACED), &name, EXTENSION)?.with_extension("");
    let version = |number: u64| folder.join(format!("{name} {number}.{EXTENSION}"));
    let number_of = |entry: std::fs::DirEntry| {
        name_of(&entry.path()).strip_prefix(&name)?.trim_start().parse::<u64>().ok()
    };
    let entries = std::fs::read_dir(&folder).into_iter().flatten().flatten();
    let mut numbers: Vec<u64> = entries.filter_map(number_of).collect();
    numbers.sort_unstable();

    let copy = version(numbers.last().map_or(1, |last| last.saturating_add(1)));
    std::fs::create_dir_all(&folder).map_err(|error| Problem::unwritable(error).of(&folder))?;
    let old = std::fs::read(path).map_err(|error| Problem::from(error).of(path))?;
    brasa_formats::atomic::write(&copy, &old)?;
    for &oldest in numbers.iter().rev().skip(VERSIONS_KEPT - 1) {
        let _ = std::fs::remove_file(version(oldest));
    }
    Ok(())
}

/// Copies it among the user's own. Returns the name that it got.
pub fn import(home: &Home, path: &Path) -> Result<String> {
    add(home, &name_of(path), load(path)?).map(|path| name_of(&path))
}

fn move_file(from: &Path, to: PathBuf) -> Result<PathBuf> {
    std::fs::rename(from, &to).map_err(|error| Problem::unwritable(error).of(from)).map(|()| to)
}

/// Returns its new path.
pub fn rename(home: &Home, from: &Path, name: &str) -> Result<PathBuf> {
    let to = file_for(&home.presets(), name, EXTENSION)?;
    // Where names ignore case, a change of case alone finds the file itself.
    if to.exists() && to.canonicalize().ok() != from.canonicalize().ok() {
        return Err(Problem::new("is the name of another preset.").of(name_of(&to)));
    }
    move_file(from, to)
}

/// Deletes the file that `setup` came from. Returns where it went, and where it was.
pub fn delete(home: &Home, setup: &Setup) -> Result<[PathBuf; 2]> {
    let from = file_of(home, setup)?;
    let to = new_file_for(&home.0.join("deleted presets"), &name_of(&from), EXTENSION)?;
    Ok([move_file(&from, to)?, from])
}

/// Undoes `delete`. Returns the name that it got.
pub fn bring_back(home: &Home, [deleted, original]: &[PathBuf; 2]) -> Result<String> {
    let to = match original.exists() {
        true => new_file_for(&home.presets(), &name_of(original), EXTENSION)?,
        false => original.clone(),
    };
    move_file(deleted, to).map(|path| name_of(&path))
}
