//! Keeping a panic inside the instance that had it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// Set by the first panic on any of an instance's threads, and never cleared: what panicked may be
/// half changed. From then on the instance is silent, but it still saves its state.
#[derive(Clone, Default)]
pub struct Fault(Arc<(AtomicBool, OnceLock<String>)>);

impl Fault {
    /// `None` if `work` panicked.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let report = |payload: Box<dyn std::any::Any + Send>| {
            let cause = payload.downcast_ref::<String>().map(String::as_str);
            let cause =
                cause.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause given");
            let _ = self.0.1.set(format!(
                "Brasa has met an error of its own, and is silent. Your settings are safe: save, \
                 then close and open it again. Please report this: {cause}"
            ));
            self.0.0.store(true, Relaxed);
        };
        catch_unwind(AssertUnwindSafe(work)).map_err(report).ok()
    }

    /// Safe on the audio thread.
    pub fn has_occurred(&self) -> bool {
        self.0.0.load(Relaxed)
    }

    /// What to tell the user.
    pub fn message(&self) -> Option<&str> {
        self.0.1.get().map(String::as_str)
    }
}
