//! Clearing away the hidden files of writes that never finished.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::NamedTempFile;

pub(crate) const PREFIX: &str = ".brasa-";
pub(crate) const SUFFIX: &str = ".part";

/// A file is locked while it is being written. But some drives have no locks, and older releases take
/// none, so it must also have been left alone for this long before it counts as abandoned.
const ABANDONED_AFTER: Duration = Duration::from_secs(600);

/// The files that this process is writing.
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// The folders that this process has cleared.
static CLEARED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn locked(paths: &Mutex<BTreeSet<PathBuf>>) -> MutexGuard<'_, BTreeSet<PathBuf>> {
    paths.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Counts a file as unfinished until it is dropped.
pub(crate) struct Registration(PathBuf);

impl Drop for Registration {
    fn drop(&mut self) {
        locked(&UNFINISHED).remove(&self.0);
    }
}

pub(crate) fn register(
    create: impl FnOnce() -> std::io::Result<NamedTempFile>,
) -> std::io::Result<(NamedTempFile, Registration)> {
    // Held throughout, so that a signal cannot come between making the file and listing it.
    let mut unfinished = locked(&UNFINISHED);
    let file = create()?;
    let _ = file.as_file().try_lock();
    unfinished.insert(file.path().into());
    let registration = Registration(file.path().into());
    Ok((file, registration))
}

/// The guard keeps other threads from starting more.
fn remove_unfinished() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    let unfinished = locked(&UNFINISHED);
    for path in unfinished.iter() {
        let _ = fs::remove_file(path);
    }
    unfinished
}

/// Ends the process. Each file that it was writing stays as it was before.
pub fn remove_unfinished_and_exit(status: i32) -> ! {
    let _no_more = remove_unfinished();
    std::process::exit(status)
}

/// From now on, SIGTERM removes what is half written before it ends the process. It is for programs:
/// a plugin must leave its host's signals alone.
pub fn remove_unfinished_on_termination() {
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM]) {
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                let _no_more = remove_unfinished();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
}

/// Removes what a crash or a power cut left in `folder`, the first time that this process writes there.
pub(crate) fn remove_abandoned_once(folder: &Path) {
    if !locked(&CLEARED).insert(folder.into()) {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if name.starts_with(PREFIX) && name.ends_with(SUFFIX) && is_abandoned(&entry) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_abandoned(entry: &fs::DirEntry) -> bool {
    let Ok(metadata) = entry.metadata() else { return false };
    let age = metadata.modified().ok().and_then(|time| time.elapsed().ok());
    let is_locked = |file: File| matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    metadata.is_file()
        && age.is_some_and(|age| age > ABANDONED_AFTER)
        && !File::open(entry.path()).is_ok_and(is_locked)
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn a_write_clears_what_a_crash_left_and_nothing_that_is_in_use() {
        let folder = tempfile::tempdir().unwrap();
        let create = |name: &str, age_s: u64| {
            let file = File::create(folder.path().join(name)).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age_s)).unwrap();
            file
        };
        create(".brasa-crashed.part", 3600);
        create(".brasa-fresh.part", 5);
        create("download.part", 3600);
        let still_writing = create(".brasa-suspended.part", 3600);
        still_writing.lock().unwrap();

        crate::atomic::write(&folder.path().join("new"), b"").unwrap();
        let left = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name());
        let wanted = [".brasa-fresh.part", ".brasa-suspended.part", "download.part", "new"];
        assert_eq!(BTreeSet::from_iter(left), wanted.map(Into::into).into());
    }
}
