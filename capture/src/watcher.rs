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
        let done = self.share_of_whole(done);
        if let Ok(mut progress) = self.progress.lock() {
            *progress = (done, doing.into());
        }
    }

    fn part(&self) -> Range<f32> {
        self.part.lock().ok().and_then(|part| part.clone()).unwrap_or(0.0..1.0)
    }

    fn share_of_whole(&self, share_of_part: f32) -> f32 {
        let part = self.part();
        part.start + (part.end - part.start) * share_of_part.clamp(0.0, 1.0)
    }

    /// Runs `work`, whose reports from 0 to 1 cover only `part` of what reports cover now.
    pub(crate) fn within<T>(&self, part: Range<f32>, work: impl FnOnce() -> T) -> T {
        let set = |part| self.part.lock().map(|mut own| *own = Some(part)).unwrap_or_default();
        let outer = self.part();
        set(self.share_of_whole(part.start)..self.share_of_whole(part.end));
        let result = work();
        set(outer);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_lie_within_parts() {
        let watcher = Watcher::default();
        watcher.within(0.5..1.0, || {
            watcher.within(0.0..0.5, || watcher.report(0.5, ""));
            assert_eq!(watcher.progress().0, 0.625);
            watcher.report(0.75, "");
        });
        assert_eq!(watcher.progress().0, 0.875);
    }
}
