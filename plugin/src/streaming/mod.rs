//! What the live app's drivers share. None of it needs a system library, so every test run has it.

pub mod bridge;
pub mod buffer_sizes;
pub mod connections;
pub mod routing;
#[cfg(any(windows, test))]
pub mod sample_format;
pub mod watchdog;
