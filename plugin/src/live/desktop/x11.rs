//! X11, by the Extended Window Manager Hints.

use baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConnectionExt, EventMask, MapState, PropMode,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const ICON: &[u8] = include_bytes!("../../../../assets/icon/brasa.png");

struct XWindow {
    connection: RustConnection,
    id: u32,
}

impl XWindow {
    fn of(window: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else {
            return None;
        };
        Some(Self { connection: x11rb::connect(None).ok()?.0, id: handle.window.try_into().ok()? })
    }

    fn atom(&self, name: &str) -> Option<u32> {
        Some(self.connection.intern_atom(false, name.as_bytes()).ok()?.reply().ok()?.atom)
    }

    /// `None` until the window is on the screen, since a manager ignores the request before then.
    fn fill_screen(&self, is_on: bool) -> Option<()> {
        const FROM_APPLICATION: u32 = 1;
        let Self { connection, id } = self;
        let state = connection.get_window_attributes(*id).ok()?.reply().ok()?.map_state;
        (state == MapState::VIEWABLE).then_some(())?;
        let words = [is_on.into(), self.atom("_NET_WM_STATE_FULLSCREEN")?, 0, FROM_APPLICATION, 0];
        let message = ClientMessageEvent::new(32, *id, self.atom("_NET_WM_STATE")?, words);
        let root = connection.query_tree(*id).ok()?.reply().ok()?.root;
        let listeners = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY;
        connection.send_event(false, root, listeners, message).ok()?.check().ok()
    }

    fn set_icon(&self) -> Option<()> {
        let mut reader = png::Decoder::new(std::io::Cursor::new(ICON)).read_info().ok()?;
        let mut rgba = vec![0; reader.output_buffer_size()?];
        let size = reader.next_frame(&mut rgba).ok()?;
        let argb =
            rgba.as_chunks().0.iter().map(|&pixel| u32::from_be_bytes(pixel).rotate_right(8));
        let words: Vec<u32> = [size.width, size.height].into_iter().chain(argb).collect();
        let (Self { connection, id }, icon) = (self, self.atom("_NET_WM_ICON")?);
        connection
            .change_property32(PropMode::REPLACE, *id, icon, AtomEnum::CARDINAL, &words)
            .ok()?;
        // A dock finds the menu's entry, brasa-live.desktop, by this.
        let (class, names) = (AtomEnum::WM_CLASS, b"brasa-live\0brasa-live\0");
        let request =
            connection.change_property8(PropMode::REPLACE, *id, class, AtomEnum::STRING, names);
        request.ok()?.check().ok()
    }
}

#[derive(Default)]
pub struct FullScreen {
    is_on: bool,
}

impl FullScreen {
    /// Returns whether it is done, and need not be asked again.
    pub fn set(&mut self, window: &WindowContext, is_on: bool) -> bool {
        if self.is_on != is_on
            && XWindow::of(window).and_then(|own| own.fill_screen(is_on)).is_some()
        {
            self.is_on = is_on;
        }
        self.is_on == is_on
    }
}

pub fn set_icon(window: &WindowContext) {
    XWindow::of(window).and_then(|own| own.set_icon());
}
