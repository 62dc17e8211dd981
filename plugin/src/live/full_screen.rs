//! Filling the screen, which the window library cannot do. Only X11 is asked; elsewhere the window
//! keeps its size.

use baseview::WindowContext;

#[derive(Default)]
pub struct FullScreen {
    is_on: bool,
}

impl FullScreen {
    /// Returns whether it is done, and need not be asked again.
    pub fn set(&mut self, window: &WindowContext, is_on: bool) -> bool {
        if self.is_on != is_on && ask(window, is_on).is_some() {
            self.is_on = is_on;
        }
        self.is_on == is_on
    }
}

/// By `_NET_WM_STATE`, of the Extended Window Manager Hints. `None` until the window is on the
/// screen, since a manager ignores the request before then.
#[cfg(all(unix, not(target_os = "macos")))]
fn ask(window: &WindowContext, is_on: bool) -> Option<()> {
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask, MapState};

    const FROM_APPLICATION: u32 = 1;
    let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else { return None };
    let (connection, window) = (x11rb::connect(None).ok()?.0, handle.window.try_into().ok()?);
    if connection.get_window_attributes(window).ok()?.reply().ok()?.map_state != MapState::VIEWABLE
    {
        return None;
    }
    let atom =
        |name: &str| Some(connection.intern_atom(false, name.as_bytes()).ok()?.reply().ok()?.atom);
    let words = [is_on.into(), atom("_NET_WM_STATE_FULLSCREEN")?, 0, FROM_APPLICATION, 0];
    let message = ClientMessageEvent::new(32, window, atom("_NET_WM_STATE")?, words);
    let root = connection.query_tree(window).ok()?.reply().ok()?.root;
    let listeners = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY;
    connection.send_event(false, root, listeners, message).ok()?.check().ok()
}

#[cfg(any(not(unix), target_os = "macos"))]
fn ask(_: &WindowContext, _: bool) -> Option<()> {
    Some(())
}
