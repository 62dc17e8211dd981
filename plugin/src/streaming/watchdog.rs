//! Noticing that a stream has ended. Some drivers say so, and others just stop calling.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A wireless device can take seconds to start.
const PATIENCE: Duration = Duration::from_secs(5);

/// The driver's side.
#[derive(Default)]
pub struct Signs {
    has_called: AtomicBool,
    has_ended: AtomicBool,
}

impl Signs {
    pub fn called(&self) {
        self.has_called.store(true, Relaxed);
    }

    pub fn ended(&self) {
        self.has_ended.store(true, Relaxed);
    }
}

pub struct Watchdog {
    pub signs: Arc<Signs>,
    last_heard: Instant,
}

impl Watchdog {
    pub fn new() -> Self {
        Self { signs: Arc::default(), last_heard: Instant::now() }
    }

    pub fn has_ended(&mut self, now: Instant) -> bool {
        if self.signs.has_called.swap(false, Relaxed) {
            self.last_heard = now;
        }
        self.signs.has_ended.load(Relaxed) || now.duration_since(self.last_heard) > PATIENCE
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
        silent.signs.called();
        assert_eq!(
            [60, 64, 66].map(|seconds| silent.has_ended(after(seconds))),
            [false, false, true]
        );
        failed.signs.ended();
        assert!(failed.has_ended(start));
    }
}
