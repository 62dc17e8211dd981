//! Taking turns at the files in the user's folder, with other instances and programs.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

use crate::home::Home;

/// A holder that writes nothing for this long has hung or been suspended.
const PATIENCE: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(2);

/// The lock that was last given up on. It is not waited for again until it has been had once.
static STUCK: Mutex<Option<PathBuf>> = Mutex::new(None);

/// The turn lasts until the result is dropped.
///
/// `None` if the drive has no locks, as some network drives do not, or the holder is stuck. Saving
/// without the lock is better than not saving, or than keeping a host waiting.
pub(crate) fn take_turn(home: &Home) -> Option<File> {
    // The lock is a file of its own, because saving replaces the others.
    let path = home.0.join(".settings.lock");
    let lock = File::create(&path).ok()?;
    let is_known_to_be_stuck = STUCK.lock().ok()?.as_ref() == Some(&path);
    let mut last_write = last_write_in(&home.0);
    let mut waiting_since = Instant::now();
    loop {
        match lock.try_lock() {
            Ok(()) => {
                STUCK.lock().ok()?.take_if(|stuck| *stuck == path);
                return Some(lock);
            }
            Err(TryLockError::Error(_)) => return None,
            Err(TryLockError::WouldBlock) => {}
        }
        if is_known_to_be_stuck || waiting_since.elapsed() > PATIENCE {
            *STUCK.lock().ok()? = Some(path);
            return None;
        }
        std::thread::sleep(RETRY);
        // While files are being written, the queue is moving.
        let newest_write = last_write_in(&home.0);
        if newest_write != last_write {
            last_write = newest_write;
            waiting_since = Instant::now();
        }
    }
}

/// A folder counts as modified whenever a file in it is replaced.
fn last_write_in(folder: &Path) -> Option<SystemTime> {
    folder.metadata().and_then(|folder| folder.modified()).ok()
}
