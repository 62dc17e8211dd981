//! UI Automation, which NVDA, JAWS and Narrator read.

use accesskit_windows::{HWND, SubclassingAdapter};
use baseview::WindowContext;
use egui::accesskit::TreeUpdate;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GWL_STYLE, GetWindowLongW, SetWindowLongW, WS_VISIBLE,
};

use super::Inbox;
use crate::window::win32;

pub struct Adapter(SubclassingAdapter);

impl Adapter {
    pub fn new(window: &WindowContext, inbox: &Inbox) -> Option<Self> {
        let window = win32::handle(window)?;
        // The adapter refuses a visible window, since a reader may have found it empty already. This
        // one is still being made, but inside a host's window it can count as visible from the start.
        // SAFETY: the window is open and this thread's.
        let adapter = unsafe {
            let style = GetWindowLongW(window, GWL_STYLE);
            SetWindowLongW(window, GWL_STYLE, style & !WS_VISIBLE.cast_signed());
            let adapter = SubclassingAdapter::new(HWND(window), inbox.clone(), inbox.clone());
            SetWindowLongW(window, GWL_STYLE, style);
            adapter
        };
        Some(Self(adapter))
    }

    /// The adapter hears of the focus from the window's own messages.
    pub fn set_focused(&mut self, _: bool) {}

    pub fn update(&mut self, tree: TreeUpdate) {
        if let Some(events) = self.0.update_if_active(|| tree) {
            events.raise();
        }
    }
}
