//! What the window library does not do on Windows: tell whether the window can be seen, and give
//! the host back the focus. The window lives on the host's main thread.

use baseview::WindowContext;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GA_ROOT, GetAncestor, GetParent, IsIconic, IsWindowVisible,
};

use crate::editor::Keys;
use crate::window::win32;

pub const HAS_OWN_THREAD: bool = false;
pub const OPENS_SMALL: bool = false;

/// The handle is kept as an address, since a pointer is not `Send`.
pub struct NativeWindow(usize);

impl NativeWindow {
    pub fn of(context: &WindowContext) -> Option<Self> {
        Some(Self(win32::handle(context)? as usize))
    }

    /// False also if a window that holds this one is hidden or minimised.
    pub fn is_visible(&self) -> bool {
        let window = self.0 as HWND;
        // SAFETY: the calls check their handles.
        unsafe { IsWindowVisible(window) != 0 && IsIconic(GetAncestor(window, GA_ROOT)) == 0 }
    }

    /// Gives the focus back to the host if the editor now wants no keys.
    pub fn share_keys(&mut self, [_, now]: [Keys; 2]) {
        let window = self.0 as HWND;
        // SAFETY: the calls check their handles.
        unsafe {
            if now == Keys::None && GetFocus() == window {
                SetFocus(GetParent(window));
            }
        }
    }
}
