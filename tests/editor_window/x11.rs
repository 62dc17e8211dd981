//! A host's window on X11, and a user at it.

use clack_extensions::gui::{GuiApiType, Window};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    self, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, SelectionRequestEvent,
    WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

pub const API: GuiApiType = GuiApiType::X11;

/// A key code.
pub type Key = u8;

pub mod key {
    use super::Key;

    pub const THREE: Key = 12;
    pub const ENTER: Key = 36;
    pub const CONTROL: Key = 37;
    pub const A: Key = 38;
    pub const SHIFT: Key = 50;
    pub const C: Key = 54;
    pub const SPACE: Key = 65;
    pub const CAPS_LOCK: Key = 66;
    pub const DOWN: Key = 116;
}

pub struct Screen {
    x: RustConnection,
    parent: u32,
    root: u32,
    dropped_uri: String,
    /// Each key that the host's window has got, and whether it went down.
    pub keys_in_host: Vec<(Key, bool)>,
}

impl Screen {
    pub fn new() -> Self {
        let connect = || x11rb::connect(None).expect("this needs a display; try xvfb-run");
        // A server resets itself when its last client goes, and refuses new ones meanwhile.
        static KEPT: std::sync::OnceLock<RustConnection> = std::sync::OnceLock::new();
        KEPT.get_or_init(|| connect().0);
        let (x, screen) = connect();
        let (parent, root) = (x.generate_id().unwrap(), x.setup().roots[screen].root);
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        x.create_window(0, parent, root, 0, 0, 1280, 800, 0, WindowClass::INPUT_OUTPUT, 0, &keys)
            .unwrap();
        x.map_window(parent).unwrap().check().unwrap();
        Self { x, parent, root, dropped_uri: String::new(), keys_in_host: Vec::new() }
    }

    pub fn parent(&self) -> Window<'static, 'static> {
        Window::from_x11_handle(self.parent.into())
    }

    pub fn editor_window(&self) -> Option<u32> {
        self.x.query_tree(self.parent).unwrap().reply().unwrap().children.first().copied()
    }

    pub fn set_parent_shown(&self, is_shown: bool) {
        let request = match is_shown {
            true => self.x.map_window(self.parent),
            false => self.x.unmap_window(self.parent),
        };
        request.unwrap().check().unwrap();
    }

    /// Paints over what the editor has left.
    pub fn clear(&self) {
        let black = xproto::ChangeWindowAttributesAux::new().background_pixel(0);
        self.x.change_window_attributes(self.parent, &black).unwrap();
        self.x.clear_area(false, self.parent, 0, 0, 0, 0).unwrap();
    }

    /// Looks for the logo's orange.
    pub fn shows_the_editor(&self) -> bool {
        let image = self.x.get_image(ImageFormat::Z_PIXMAP, self.root, 0, 0, 120, 46, !0).unwrap();
        image.reply().unwrap().data.chunks(4).any(|pixel| pixel[2] > 180 && pixel[0] < 80)
    }

    pub fn handle_events(&mut self) {
        while let Some(event) = self.x.poll_for_event().unwrap() {
            match event {
                Event::KeyPress(key) => self.keys_in_host.push((key.detail, true)),
                Event::KeyRelease(key) => self.keys_in_host.push((key.detail, false)),
                Event::SelectionRequest(request) => self.name_dropped_file(request),
                _ => {}
            }
        }
    }

    fn input(&self, kind: u8, detail: u8, [left, top]: [i16; 2]) {
        self.x.xtest_fake_input(kind, detail, 0, self.root, left, top, 0).unwrap().check().unwrap();
    }

    pub fn point_at(&self, place: [i16; 2]) {
        self.input(xproto::MOTION_NOTIFY_EVENT, 0, place);
    }

    pub fn set_button(&self, is_down: bool) {
        let kind = if is_down { xproto::BUTTON_PRESS_EVENT } else { xproto::BUTTON_RELEASE_EVENT };
        self.input(kind, 1, [0; 2]);
    }

    pub fn set_key(&self, key: Key, is_down: bool) {
        let kind = if is_down { xproto::KEY_PRESS_EVENT } else { xproto::KEY_RELEASE_EVENT };
        self.input(kind, key, [0; 2]);
    }

    /// As a file manager does it, by the XDND protocol.
    pub fn drop_file(&mut self, uri: String, [left, top]: [i16; 2]) {
        self.dropped_uri = uri;
        let names = [
            "XdndEnter",
            "XdndPosition",
            "XdndDrop",
            "XdndSelection",
            "XdndActionCopy",
            "text/uri-list",
        ];
        let [enter, position, drop, selection, copy, list] = names
            .map(|name| self.x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom);
        let source = self.parent;
        let editor = self.editor_window().unwrap();
        self.x.set_selection_owner(source, selection, x11rb::CURRENT_TIME).unwrap();
        let point = (left as u32) << 16 | top as u32;
        for (kind, words) in [
            (enter, [source, 5 << 24, list, 0, 0]),
            (position, [source, 0, point, 0, copy]),
            (drop, [source, 0, 0, 0, 0]),
        ] {
            let message = xproto::ClientMessageEvent::new(32, editor, kind, words);
            self.x
                .send_event(false, editor, EventMask::NO_EVENT, message)
                .unwrap()
                .check()
                .unwrap();
        }
    }

    fn name_dropped_file(&self, request: SelectionRequestEvent) {
        let SelectionRequestEvent { time, requestor, selection, target, property, .. } = request;
        let (replace, uri) = (xproto::PropMode::REPLACE, self.dropped_uri.as_bytes());
        self.x.change_property8(replace, requestor, property, target, uri).unwrap();
        let answer = xproto::SelectionNotifyEvent {
            response_type: xproto::SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        self.x.send_event(false, requestor, EventMask::NO_EVENT, answer).unwrap().check().unwrap();
    }
}

/// The processor time that this process has had, in the system's own unit.
pub fn processor_ticks() -> u64 {
    let status = std::fs::read_to_string("/proc/self/stat").unwrap();
    let fields = status.rsplit(") ").next().unwrap().split(' ');
    fields.skip(11).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
}
