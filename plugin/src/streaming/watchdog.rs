//! Noticing that a stream has ended. Some drivers say so, and others just stop calling.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A wireless device can take seconds to start.
const PATIENCE: Duration = Duration::from_secs(5);

/// The driver's side.
#[derive(Default)]
pub struct Liveness {
    has_called: AtomicBool,
    has_ended: AtomicBool,
}

impl Liveness {
    pub fn called(&self) {
        self.has_called.store(true, Relaxed);
    }

    pub fn ended(&self) {
        self.has_ended.store(true, Relaxed);
    }
}

pub struct Watchdog {
    pub liveness: Arc<Liveness>,
    last_heard: Instant,
}

impl Watchdog {
    pub fn new() -> Self {
        Self { liveness: Arc::default(), last_heard: Instant::now() }
    }

    pub fn has_ended(&mut self, now: Instant) -> bool {
        if self.liveness.has_called.swap(false, Relaxed) {
            self.last_heard = now;
        }
        self.liveness.has_ended.load(Relaxed) || now.duration_since(self.last_heard) > PATIENCE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_has_ended_when_it_says_so_or_stops_calling() {
        let (mut silent, mut failed) = (Watchdog::new(), Watchdog::new());
        let start = Instant::now();
        let after = |seconds| start + Duration::from_secs(seconds);
        silent.liveness.called();
        assert_eq!(
            [60, 64, 66].map(|seconds| silent.has_ended(after(seconds))),
            [false, false, true]
        );
        failed.liveness.ended();
        assert!(failed.has_ended(start));
    }
}
