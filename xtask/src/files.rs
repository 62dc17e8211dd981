//! Copying what has been built.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// Copies a file or a tree. Each file is renamed into place: writing into a library that a running
/// host has mapped would crash that host.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
        return Ok(());
    }
    fs::create_dir_all(to.parent().context("no folder")?)?;
    let partial = to.with_added_extension("part");
    fs::copy(from, &partial)?;
    Ok(fs::rename(partial, to)?)
}
