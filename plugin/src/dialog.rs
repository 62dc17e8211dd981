//! The system's dialogs for files. Each waits for the user, so call them on the pool.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rfd::FileDialog;

/// rfd answers alike where the user cancelled and where Linux has no dialog. No user is this quick.
const QUICKEST_USER: Duration = Duration::from_millis(500);

pub enum Answer<T> {
    Chosen(T),
    Cancelled,
    NoDialog,
}

fn ask<T>(
    (what, extensions): (&str, &[&str]),
    show: impl FnOnce(FileDialog) -> Option<T>,
) -> Answer<T> {
    // Tests must not wait for a dialog on a developer's desktop.
    if cfg!(test) {
        return Answer::NoDialog;
    }
    // Linux matches the case, and many packs have names that end in ".WAV".
    let both_cases = extensions.iter().flat_map(|end| [end.to_string(), end.to_uppercase()]);
    let dialog = FileDialog::new().add_filter(what, &both_cases.collect::<Vec<_>>());
    let asked = Instant::now();
    match show(dialog) {
        Some(chosen) => Answer::Chosen(chosen),
        None if asked.elapsed() < QUICKEST_USER => Answer::NoDialog,
        None => Answer::Cancelled,
    }
}

/// `kind` is what such files are called, and their extensions.
pub fn open(kind: (&str, &[&str]), folder: &Path) -> Answer<Vec<PathBuf>> {
    ask(kind, |dialog| dialog.set_directory(folder).pick_files())
}

pub fn save(kind: (&str, &[&str]), file_name: &str) -> Answer<PathBuf> {
    ask(kind, |dialog| dialog.set_file_name(file_name).save_file())
}
