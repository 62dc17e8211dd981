//! What the live app's drivers share. None of it needs a system library, so every test run has it.

#[cfg(any(windows, test))]
pub mod asio_choices;
pub mod bridge;
pub mod buffer_sizes;
#[cfg(any(not(target_os = "macos"), test))]
pub mod callback_cell;
pub mod connections;
#[cfg(any(target_os = "linux", test))]
pub mod pacing;
#[cfg(any(all(unix, not(target_os = "macos")), test))]
pub mod patch;
pub mod routing;
#[cfg(any(windows, test))]
pub mod sample_format;
#[cfg_attr(not(feature = "standalone"), expect(dead_code))]
pub mod system_audio;
pub mod watchdog;
