//! Whether an ALSA device's thread can safely have real-time priority.
//!
//! A real-time thread that never sleeps takes a whole core from every other program. If the process
//! has a limit on such time (`RLIMIT_RTTIME`), Linux ends it with `SIGXCPU`. A sound card makes its
//! thread sleep between buffers. The `null` device never does, PulseAudio's may not, and a name such
//! as `default` can stand for any of them.

/// More than any device takes at once to fill its buffers.
const MOST_HEAD_START_S: f64 = 1.0;

/// `device_id` is ALSA's name for the device.
pub fn may_have_priority(device_id: &str, has_time_limit: bool) -> bool {
    let is_sound_card = device_id.contains("CARD=");
    is_sound_card || (device_id != "null" && !has_time_limit)
}

/// Whether a device has taken so much audio in so little time that no clock can be pacing it.
pub fn is_running_free(audio_s: f64, elapsed_s: f64) -> bool {
    audio_s > 1.1 * elapsed_s + MOST_HEAD_START_S
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_sound_card_has_priority_where_spinning_would_end_the_app() {
        let devices = ["hw:CARD=1,DEV=0", "plughw:CARD=USB,DEV=0", "default", "pulse", "null"];
        assert_eq!(
            devices.map(|id| may_have_priority(id, true)),
            [true, true, false, false, false]
        );
        assert_eq!(devices.map(|id| may_have_priority(id, false)), [true, true, true, true, false]);
    }

    #[test]
    fn a_fast_clock_or_a_first_fill_is_not_taken_for_running_free() {
        let day_s = 86_400.0;
        assert!(!is_running_free(0.5, 0.0));
        assert!(!is_running_free(1.001 * day_s, day_s));
        assert!(is_running_free(2.0, 0.1));
    }
}
