//! macOS.

use baseview::WindowContext;
use objc2_app_kit::{NSView, NSWindowCollectionBehavior, NSWindowStyleMask};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

#[derive(Default)]
pub struct FullScreen {
    is_on: bool,
}

impl FullScreen {
    /// Returns whether it is done, and need not be asked again.
    pub fn set(&mut self, window: &WindowContext, is_on: bool) -> bool {
        if self.is_on != is_on && fill_screen(window, is_on).is_some() {
            self.is_on = is_on;
        }
        self.is_on == is_on
    }
}

/// `None` until the window is on the screen.
fn fill_screen(window: &WindowContext, is_on: bool) -> Option<()> {
    let RawWindowHandle::AppKit(handle) = window.window_handle().ok()?.as_raw() else {
        return None;
    };
    // SAFETY: the handle is that of a live view, and windows are drawn on the main thread.
    let view = unsafe { handle.ns_view.cast::<NSView>().as_ref() };
    let window = view.window().filter(|window| window.isVisible())?;
    // The player may have used the window's own button.
    if window.styleMask().contains(NSWindowStyleMask::FullScreen) != is_on {
        window.setCollectionBehavior(NSWindowCollectionBehavior::FullScreenPrimary);
        window.toggleFullScreen(None);
    }
    Some(())
}

/// The app's bundle holds it.
pub fn set_icon(_: &WindowContext) {}
