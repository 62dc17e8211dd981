//! macOS, which itself passes unwanted keys on and stops drawing a hidden view. The window lives on
//! the host's main thread.

use baseview::WindowContext;

use crate::editor::Keys;

pub const HAS_OWN_THREAD: bool = false;
pub const OPENS_SMALL: bool = false;

/// There is nothing for one to do, so none is ever made.
pub enum NativeWindow {}

impl NativeWindow {
    pub fn of(_: &WindowContext) -> Option<Self> {
        None
    }

    pub fn is_visible(&self) -> bool {
        match *self {}
    }

    pub fn share_keys(&mut self, _: [Keys; 2]) {
        match *self {}
    }
}
