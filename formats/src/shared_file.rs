//! Files in the user's folder that several instances and programs write.
//!
//! Each is written twice, so that a damaged one can be replaced with its backup.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::home::{Home, new_file_for};
use crate::names::name_of;
use crate::{Error, Problem, Result, atomic, folder_lock, limits, path_text, text, unknown_keys};

pub trait SharedFile: Default + Serialize + DeserializeOwned {
    const NAME: &str;
    const NEWEST_VERSION: u64;
}

fn path_of<T: SharedFile>(home: &Home) -> PathBuf {
    home.0.join(T::NAME)
}

fn backup_of(path: &Path) -> PathBuf {
    path.with_extension("backup.json")
}

/// Why a file cannot be used.
enum Unusable {
    /// No Brasa could read it.
    Damaged(Problem),
    /// It may well be whole: it is a newer Brasa's, or the drive gave an error.
    OutOfReach(Problem),
}

/// The content, and the JSON that it was read from. The default if there is no file yet.
fn read<T: SharedFile>(path: &Path) -> std::result::Result<(T, Value), Unusable> {
    if !path.exists() {
        return Ok((T::default(), Value::Null));
    }
    let has_impossible_size = path.metadata().is_ok_and(|file| {
        file.is_file() && !(1..=limits::MODEL_BYTES as u64).contains(&file.len())
    });
    let unusable = if has_impossible_size { Unusable::Damaged } else { Unusable::OutOfReach };
    let json = text::read(path, limits::MODEL_BYTES).map_err(unusable)?;
    text::check_size(&json).map_err(Unusable::Damaged)?;
    let stored: Value =
        serde_json::from_str(&json).map_err(|error| Unusable::Damaged(Problem::damaged(error)))?;
    let is_newer = stored["version"].as_u64().is_some_and(|version| version > T::NEWEST_VERSION);
    match text::parse_versioned(&json, T::NEWEST_VERSION) {
        Ok(content) => Ok((content, stored)),
        Err(problem) if is_newer => Err(Unusable::OutOfReach(problem)),
        Err(problem) => Err(Unusable::Damaged(problem)),
    }
}

fn read_backup<T: SharedFile>(path: &Path) -> Option<(T, Value)> {
    let backup = backup_of(path);
    backup.exists().then(|| read(&backup).ok())?
}

/// The default if there is no file yet, and the backup if the file is damaged.
pub fn load<T: SharedFile>(home: &Home) -> Result<T> {
    let path = path_of::<T>(home);
    let (content, _) = match read(&path) {
        Ok(read) => read,
        Err(Unusable::Damaged(problem)) => read_backup(&path).ok_or_else(|| problem.of(&path))?,
        Err(Unusable::OutOfReach(problem)) => return Err(problem.of(&path)),
    };
    Ok(content)
}

/// Reads the file again first, under a lock. One that cannot be read is left as it is. Keys that
/// this Brasa does not know are kept.
pub fn update<T: SharedFile>(home: &Home, change: impl FnOnce(&mut T)) -> Result<T> {
    std::fs::create_dir_all(&home.0).map_err(|error| Problem::unwritable(error).of(&home.0))?;
    let _turn = folder_lock::take_turn(home);
    let path = path_of::<T>(home);
    let (mut content, stored) = read::<T>(&path).map_err(
        |(Unusable::Damaged(problem) | Unusable::OutOfReach(problem))| problem.of(&path),
    )?;

    let understood = to_value(&content);
    change(&mut content);
    let mut saving = to_value(&content);
    unknown_keys::carry_over(&stored, &understood, &mut saving);

    let json = text::to_json(&saving);
    text::check_size(&json).map_err(|problem| problem.of(&path))?;
    atomic::write(&path, json.as_bytes())?;
    // The change is saved even if its backup cannot be.
    let _ = atomic::write(&backup_of(&path), json.as_bytes());
    Ok(content)
}

fn to_value(content: &impl Serialize) -> Value {
    serde_json::to_value(content).expect("it holds only strings and numbers")
}

/// If the file is damaged, sets it aside and puts its backup, if there is one, in its place. Returns
/// what to tell the user.
pub fn repair<T: SharedFile>(home: &Home) -> Option<Error> {
    let path = path_of::<T>(home);
    let is_damaged = || matches!(read::<T>(&path), Err(Unusable::Damaged(_)));
    if !is_damaged() {
        return None;
    }
    let _turn = folder_lock::take_turn(home);
    // Another instance may have repaired it meanwhile.
    if !is_damaged() {
        return None;
    }
    let aside = new_file_for(&home.0, &format!("damaged {}", name_of(&path)), "json").ok()?;
    std::fs::rename(&path, &aside).ok()?;
    let is_restored = read_backup::<T>(&path)
        .is_some_and(|(_, backup)| atomic::write(&path, text::to_json(&backup).as_bytes()).is_ok());
    let outcome = if is_restored { "has gone back to its backup" } else { "has started a new one" };
    let aside = path_text(Path::new(aside.file_name()?));
    let told = format!("was damaged, so Brasa {outcome}. The old one is kept as \"{aside}\".");
    Some(Problem::new(told).of(&path))
}
