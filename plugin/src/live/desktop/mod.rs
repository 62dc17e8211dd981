//! What the window library cannot do: filling the screen, and an icon.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(all(unix, not(target_os = "macos")), path = "x11.rs")]
mod native;

#[cfg(windows)]
pub use native::print_to_terminal;
pub use native::{FullScreen, set_icon};
