//! Following and stopping a capture from another thread.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Watcher {
    progress: Mutex<(f32, String)>,
    stop: AtomicBool,
}

impl Watcher {
    /// The share that is done, from 0 to 1, and what is going on.
    pub fn progress(&self) -> (f32, String) {
        self.progress.lock().map(|progress| progress.clone()).unwrap_or_default()
    }

    /// The capture ends soon, with the best model so far.
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn report(&self, done: f32, doing: impl Into<String>) {
        if let Ok(mut progress) = self.progress.lock() {
            *progress = (done.clamp(0.0, 1.0), doing.into());
        }
    }
}
