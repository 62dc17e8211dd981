//! Real-time priority for ALSA's threads. cpal asks for it only through D-Bus, and then not for
//! `default` or `plughw:` devices.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use cpal::traits::DeviceTrait;
use cpal::{Device, StreamConfig};

use crate::streaming::pacing;

/// Below the kernel's interrupt threads, at 50, which bring the audio.
const PRIORITY: libc::c_int = 40;

enum Phase {
    NotAsked,
    RealTime { since: Instant, samples: u64 },
    Ordinary,
}

/// That of the thread of one stream.
pub struct Priority {
    phase: Phase,
    /// Of all channels together.
    samples_per_s: f64,
    is_refused: Arc<AtomicBool>,
}

impl Priority {
    /// `is_refused` will be set if the user is not allowed real-time priority.
    pub fn new(device: &Device, config: StreamConfig, is_refused: &Arc<AtomicBool>) -> Self {
        let has_time_limit = limits().real_time_us != libc::RLIM_INFINITY;
        let is_safe =
            device.id().is_ok_and(|id| pacing::may_have_priority(id.id(), has_time_limit));
        Self {
            phase: if is_safe { Phase::NotAsked } else { Phase::Ordinary },
            samples_per_s: f64::from(config.sample_rate) * f64::from(config.channels),
            is_refused: is_refused.clone(),
        }
    }

    /// Call it on the stream's thread, with the length of each buffer.
    pub fn on_callback(&mut self, sample_count: usize) {
        match &mut self.phase {
            Phase::NotAsked => {
                if promote() {
                    self.phase = Phase::RealTime { since: Instant::now(), samples: 0 };
                } else {
                    self.is_refused.store(true, Relaxed);
                    self.phase = Phase::Ordinary;
                }
            }
            Phase::RealTime { since, samples } => {
                *samples += sample_count as u64;
                let audio_s = *samples as f64 / self.samples_per_s;
                if pacing::is_running_free(audio_s, since.elapsed().as_secs_f64()) {
                    schedule(libc::SCHED_OTHER, 0);
                    self.phase = Phase::Ordinary;
                }
            }
            Phase::Ordinary => {}
        }
    }
}

/// The limits on this process's real-time threads.
struct Limits {
    priority: libc::rlim_t,
    /// How long one may run without sleeping.
    real_time_us: libc::rlim_t,
}

fn limits() -> Limits {
    let read = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is valid to write.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        limit.rlim_cur
    };
    Limits { priority: read(libc::RLIMIT_RTPRIO), real_time_us: read(libc::RLIMIT_RTTIME) }
}

/// Takes `PRIORITY`, or else as much as the user is allowed. Returns whether it got any.
fn promote() -> bool {
    if schedule(libc::SCHED_FIFO, PRIORITY) {
        return true;
    }
    let allowed = limits().priority.min(PRIORITY as libc::rlim_t);
    schedule(libc::SCHED_FIFO, allowed as libc::c_int)
}

/// For the calling thread. Returns whether Linux agreed.
fn schedule(policy: libc::c_int, priority: libc::c_int) -> bool {
    // SAFETY: the structure is plain integers, and the call only reads it.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = priority;
        libc::sched_setscheduler(0, policy, &raw const parameters) == 0
    }
}
