//! Windows and macOS, where the window lives on the host's main thread.

use baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use crate::editor::Keys;

pub const HAS_OWN_THREAD: bool = false;
pub const OPENS_SMALL: bool = false;

#[cfg(windows)]
#[link(name = "user32")]
unsafe extern "system" {
    // They check the handle, so any value is safe.
    safe fn IsWindowVisible(window: isize) -> i32;
    safe fn GetFocus() -> isize;
    safe fn GetParent(window: isize) -> isize;
    safe fn SetFocus(window: isize) -> isize;
}

#[cfg_attr(not(windows), expect(dead_code))]
pub struct NativeWindow(isize);

impl NativeWindow {
    /// `None` on macOS, which itself passes unwanted keys on and stops drawing a hidden view.
    pub fn of(context: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = context.window_handle().ok()?.as_raw() else {
            return None;
        };
        Some(Self(handle.hwnd.get()))
    }

    /// False also if a window that holds this one is hidden.
    pub fn is_visible(&self) -> bool {
        #[cfg(windows)]
        return IsWindowVisible(self.0) != 0;
        #[cfg(not(windows))]
        true
    }

    /// Gives the focus back to the host if the editor now wants no keys.
    pub fn share_keys(&mut self, [_, _now]: [Keys; 2]) {
        #[cfg(windows)]
        if _now == Keys::None && GetFocus() == self.0 {
            SetFocus(GetParent(self.0));
        }
    }
}
