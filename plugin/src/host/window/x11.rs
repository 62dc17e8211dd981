//! What the window library does not do on X11: tell whether the window can be seen, and leave the
//! host its keys. The window takes the focus at every click, and a key that it ignores goes nowhere.

use baseview::WindowContext;
use egui::Key;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, KeyPressEvent, MapState,
    Window,
};
use x11rb::rust_connection::RustConnection;

use crate::dialog::top_level_x11_window;
use crate::editor::Keys;

pub const HAS_OWN_THREAD: bool = true;
/// Ardour and Qtractor make the size that a window opens with the least that it can have. So it
/// opens at its smallest, and at once asks to grow.
pub const OPENS_SMALL: bool = true;

/// The keys that the editor may want while no one types.
const KEYSYMS: [(u32, Key); 8] = [
    (0xff09, Key::Tab),
    (0xff0d, Key::Enter),
    (0xff1b, Key::Escape),
    (0xff51, Key::ArrowLeft),
    (0xff52, Key::ArrowUp),
    (0xff53, Key::ArrowRight),
    (0xff54, Key::ArrowDown),
    (0xff8d, Key::Enter),
];

pub struct NativeWindow {
    /// A second one, which gets its own copy of each key event.
    connection: RustConnection,
    window: Window,
    /// By key code: the host got the press, so it gets the release too.
    is_down_in_host: [bool; 256],
}

impl NativeWindow {
    pub fn of(context: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = context.window_handle().ok()?.as_raw() else {
            return None;
        };
        let (connection, window) = (x11rb::connect(None).ok()?.0, handle.window.try_into().ok()?);
        let keys = ChangeWindowAttributesAux::new()
            .event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self { connection, window, is_down_in_host: [false; 256] })
    }

    /// False also if a window that holds this one is hidden or minimised.
    pub fn is_visible(&self) -> bool {
        let attributes = self.connection.get_window_attributes(self.window).ok();
        let attributes = attributes.and_then(|cookie| cookie.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state == MapState::VIEWABLE)
    }

    /// Sends on to the host the keys that came while the editor wanted only `before`, and gives the
    /// focus back if it now wants none.
    pub fn share_keys(&mut self, [before, now]: [Keys; 2]) {
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            let (key, mask) = match event {
                Event::KeyPress(key) if !self.is_wanted(&key, before) => {
                    (key, EventMask::KEY_PRESS)
                }
                Event::KeyRelease(key) if self.is_down_in_host[usize::from(key.detail)] => {
                    (key, EventMask::KEY_RELEASE)
                }
                _ => continue,
            };
            self.is_down_in_host[usize::from(key.detail)] = mask == EventMask::KEY_PRESS;
            if let Some(host) = self.host_window() {
                let key = KeyPressEvent { event: host, child: x11rb::NONE, ..key };
                let _ = self.connection.send_event(false, host, mask, key);
            }
        }
        let focus = || Some(self.connection.get_input_focus().ok()?.reply().ok()?.focus);
        if now == Keys::None
            && focus() == Some(self.window)
            && let Some(host) = self.host_window()
        {
            let _ = self.connection.set_input_focus(InputFocus::PARENT, host, x11rb::CURRENT_TIME);
        }
        let _ = self.connection.flush();
    }

    fn is_wanted(&self, key: &KeyPressEvent, keys: Keys) -> bool {
        let keysym = || {
            let mapping = self.connection.get_keyboard_mapping(key.detail, 1).ok()?.reply().ok()?;
            mapping.keysyms.first().copied()
        };
        let known = |keysym| KEYSYMS.iter().find(|known| known.0 == keysym);
        keys.include(keysym().and_then(known).map(|known| known.1))
    }

    /// The host's top-level window. It is looked up each time, since hosts move editors between
    /// windows.
    fn host_window(&self) -> Option<Window> {
        top_level_x11_window(&self.connection, self.window).filter(|&top| top != self.window)
    }
}
