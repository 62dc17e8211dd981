//! Following and stopping a capture from another thread.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Watcher {
    progress: Mutex<(f32, String)>,
    /// The part of the whole that reports are about, if not all of it.
    part: Mutex<Option<Range<f32>>>,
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
        let part = self.part.lock().ok().and_then(|part| part.clone()).unwrap_or(0.0..1.0);
        if let Ok(mut progress) = self.progress.lock() {
            *progress = (part.start + (part.end - part.start) * done.clamp(0.0, 1.0), doing.into());
        }
    }

    /// Runs `work`, whose reports from 0 to 1 cover only `part` of the whole.
    pub(crate) fn within<T>(&self, part: Range<f32>, work: impl FnOnce() -> T) -> T {
        let set = |part| self.part.lock().map(|mut own| *own = part).unwrap_or_default();
        set(Some(part));
        let result = work();
        set(None);
        result
    }
}
