//! What baseview leaves undone on Windows.

mod key_hook;
mod probe_windows;

use baseview::WindowContext;
pub use key_hook::KeyHook;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::HWND;

pub fn handle(window: &WindowContext) -> Option<HWND> {
    let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
    Some(handle.hwnd.get() as HWND)
}

/// For a window that has just been made.
pub fn finish_opening(window: &WindowContext) -> Option<KeyHook> {
    let window = handle(window)?;
    probe_windows::destroy(window);
    Some(KeyHook::new(window))
}
