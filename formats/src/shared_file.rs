//! Files in the user's folder that several instances and programs write.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::home::Home;
use crate::{Problem, Result, atomic, limits, text};

/// The default if there is no file yet.
pub fn load<T: Default + DeserializeOwned>(path: &Path, newest_version: u64) -> Result<T> {
    if !path.exists() {
        return Ok(T::default());
    }
    text::read(path, limits::MODEL_BYTES)
        .and_then(|json| text::parse_versioned(&json, newest_version))
        .map_err(|problem| problem.of(path))
}

/// Reads the file again first, under a lock. One that cannot be read is left as it is.
pub fn update<T: Default + DeserializeOwned + Serialize>(
    home: &Home,
    path: &Path,
    newest_version: u64,
    change: impl FnOnce(&mut T),
) -> Result<T> {
    std::fs::create_dir_all(&home.0).map_err(|error| Problem::unwritable(error).of(&home.0))?;
    // The lock is a file of its own, because saving replaces the other. Some network drives have no
    // locks, and saving without one is better than not saving.
    let lock = std::fs::File::create(home.0.join(".settings.lock"));
    let _held = lock.and_then(|file| file.lock().map(|()| file));
    let mut content = load(path, newest_version)?;
    change(&mut content);
    atomic::write(path, text::to_json(&content).as_bytes()).map(|()| content)
}
