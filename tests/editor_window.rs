//! The built CLAP's editor in a real X11 window. `cargo xtask stress` runs these, on a display with
//! no window manager.

use std::time::Duration;

use brasa_dsp::measure::peak;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    self, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::clap_host::{Host, Ports, home};
use crate::stress::resident_megabytes;
use crate::{Folder, RATE, guitar, room};

/// Places in the editor at its usual size.
const AUDITION: [i16; 2] = [1040, 23];
const BROWSER_ROW: [i16; 2] = [200, 280];
const SEARCH: [i16; 2] = [150, 204];
const REVERB_BLOCK: [i16; 2] = [995, 64];
const CORNER: [i16; 2] = [1113, 693];
/// Key codes.
const SPACE: u8 = 65;
const DOWN: u8 = 116;

struct Desktop {
    host: Host,
    x: RustConnection,
    parent: u32,
    root: u32,
}

impl Desktop {
    fn new() -> Self {
        let _ = std::fs::remove_file(home().0.join("settings.json"));
        let connect = || x11rb::connect(None).expect("this needs a display; try xvfb-run");
        // A server resets itself when its last client goes, and refuses new ones meanwhile.
        static KEPT: std::sync::OnceLock<RustConnection> = std::sync::OnceLock::new();
        KEPT.get_or_init(|| connect().0);
        let (x, screen) = connect();
        let (parent, root) = (x.generate_id().unwrap(), x.setup().roots[screen].root);
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS);
        x.create_window(0, parent, root, 0, 0, 1280, 800, 0, WindowClass::INPUT_OUTPUT, 0, &keys)
            .unwrap();
        x.map_window(parent).unwrap().check().unwrap();
        Self { host: Host::new(Ports::Stereo, RATE), x, parent, root }
    }

    fn gui(&mut self) -> PluginGui {
        self.host.instance.plugin_handle().get_extension().unwrap()
    }

    fn open(&mut self) {
        let (gui, handle) = (self.gui(), self.host.instance.plugin_handle());
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
            .unwrap();
        // SAFETY: the parent lives until the connection is dropped, after the host.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(self.parent.into())) }.unwrap();
        gui.show(&handle).unwrap();
        self.wait("drawing", Self::shows_the_logo);
        self.wait("growing", |desktop| desktop.size() == [1120, 700]);
    }

    fn size(&mut self) -> [u32; 2] {
        let size = self.gui().get_size(&self.host.instance.plugin_handle()).unwrap();
        [size.width, size.height]
    }

    fn shows_the_logo(&mut self) -> bool {
        let image = self.x.get_image(ImageFormat::Z_PIXMAP, self.root, 0, 0, 120, 46, !0).unwrap();
        image.reply().unwrap().data.chunks(4).any(|pixel| pixel[2] > 180 && pixel[0] < 80)
    }

    /// Plays silence meanwhile, which also lends the plugin the main thread.
    fn wait(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let turn = |_| {
            std::thread::sleep(Duration::from_millis(10));
            self.host.play(&[0.0; 64]);
            is_done(self)
        };
        assert!((0..1000).any(turn), "{what} never happened");
    }

    fn input(&mut self, kind: u8, detail: u8, [left, top]: [i16; 2]) {
        self.x.xtest_fake_input(kind, detail, 0, self.root, left, top, 0).unwrap().check().unwrap();
        let mut turns = 0..;
        self.wait("a few frames", |_| turns.next() == Some(25));
    }

    fn drag(&mut self, path: &[[i16; 2]]) {
        self.input(xproto::MOTION_NOTIFY_EVENT, 0, path[0]);
        self.input(xproto::BUTTON_PRESS_EVENT, 1, [0; 2]);
        path[1..].iter().for_each(|&point| self.input(xproto::MOTION_NOTIFY_EVENT, 0, point));
        self.input(xproto::BUTTON_RELEASE_EVENT, 1, [0; 2]);
    }

    /// As a file manager does it, by the XDND protocol.
    fn drop_file(&mut self, uri: &str, [left, top]: [i16; 2]) {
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
        let (source, none) = (self.parent, EventMask::NO_EVENT);
        let editor = self.x.query_tree(source).unwrap().reply().unwrap().children[0];
        self.x.set_selection_owner(source, selection, x11rb::CURRENT_TIME).unwrap();
        let point = (left as u32) << 16 | top as u32;
        for (kind, words) in [
            (enter, [source, 5 << 24, list, 0, 0]),
            (position, [source, 0, point, 0, copy]),
            (drop, [source, 0, 0, 0, 0]),
        ] {
            let message = xproto::ClientMessageEvent::new(32, editor, kind, words);
            self.x.send_event(false, editor, none, message).unwrap().check().unwrap();
        }
        self.wait("the request for the file's name", |desktop| {
            let Some(Event::SelectionRequest(asked)) = desktop.x.poll_for_event().unwrap() else {
                return false;
            };
            let xproto::SelectionRequestEvent { time, requestor, target, property, .. } = asked;
            desktop
                .x
                .change_property8(
                    xproto::PropMode::REPLACE,
                    requestor,
                    property,
                    target,
                    uri.as_bytes(),
                )
                .unwrap();
            let response_type = xproto::SELECTION_NOTIFY_EVENT;
            let answer = xproto::SelectionNotifyEvent {
                response_type,
                sequence: 0,
                time,
                requestor,
                selection,
                target,
                property,
            };
            desktop.x.send_event(false, requestor, none, answer).unwrap().check().is_ok()
        });
    }

    fn reaches_the_host(&mut self, key: u8) -> bool {
        [xproto::KEY_PRESS_EVENT, xproto::KEY_RELEASE_EVENT]
            .into_iter()
            .for_each(|kind| self.input(kind, key, [0; 2]));
        let events = std::iter::from_fn(|| self.x.poll_for_event().unwrap());
        events
            .filter(|event| matches!(event, Event::KeyPress(press) if press.detail == key))
            .count()
            == 1
    }
}

/// The processor time that this process has had, in the system's ticks.
fn ticks() -> u64 {
    let status = std::fs::read_to_string("/proc/self/stat").unwrap();
    status
        .rsplit(") ")
        .next()
        .unwrap()
        .split(' ')
        .skip(11)
        .take(2)
        .map(|field| field.parse::<u64>().unwrap())
        .sum()
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn it_opens_and_closes_a_hundred_times() {
    let (mut desktop, dry, mut megabytes) = (Desktop::new(), guitar(2000), Vec::new());
    for _ in 0..100 {
        desktop.open();
        assert!(peak(&desktop.host.play(&dry)) > 0.0);
        desktop.gui().destroy(&desktop.host.instance.plugin_handle());
        desktop.x.clear_area(false, desktop.root, 0, 0, 0, 0).unwrap();
        megabytes.push(resident_megabytes());
    }
    println!(
        "100 openings: {:.0} MB after the 20th, {:.0} MB after the last",
        megabytes[19], megabytes[99]
    );
    assert!(megabytes[99] < megabytes[19] + 50.0);
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn hidden_by_its_parent_it_ends_the_audition_and_stops_drawing() {
    let mut desktop = Desktop::new();
    desktop.open();
    desktop.drag(&[AUDITION]);
    desktop.wait("the audition", |desktop| peak(&desktop.host.play(&[0.0; 1000])) > 0.01);
    // With the riff playing, the meters of an editor that can be seen never rest.
    let ticks_in_a_second = |desktop: &mut Desktop| {
        let mut play = |turns| {
            let mut turn = 0..;
            desktop.wait("a moment", |_| turn.next() == Some(turns));
            ticks()
        };
        let before = play(30);
        play(100) - before
    };
    let shown = ticks_in_a_second(&mut desktop);
    desktop.x.unmap_window(desktop.parent).unwrap().check().unwrap();
    let hidden = ticks_in_a_second(&mut desktop);
    assert!(4 * hidden < shown, "{hidden} ticks against {shown}");
    assert!(peak(&desktop.host.play(&[0.0; 30_000])[25_000..]) < 1e-4);
    desktop.x.map_window(desktop.parent).unwrap().check().unwrap();
    desktop.wait("drawing again", Desktop::shows_the_logo);
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn the_host_gets_every_key_that_the_editor_does_not_need() {
    let mut desktop = Desktop::new();
    desktop.open();
    for (place, wanted) in
        [(BROWSER_ROW, [true, false]), (SEARCH, [false; 2]), ([40, 23], [true; 2])]
    {
        desktop.drag(&[place]);
        assert_eq!(
            [SPACE, DOWN].map(|key| desktop.reaches_the_host(key)),
            wanted,
            "after a click at {place:?}"
        );
    }
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn the_corner_asks_the_host_for_a_larger_and_a_smaller_window() {
    let mut desktop = Desktop::new();
    desktop.open();
    for (path, wanted) in
        [([CORNER, [1193, 773]], [1200, 780]), ([[1193, 773], [500, 500]], [896, 560])]
    {
        desktop.drag(&path);
        let asked = desktop.host.asked(|asked| asked.sizes.lock().unwrap().pop());
        assert_eq!((desktop.size(), asked), (wanted, Some(wanted)));
    }
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn a_file_that_is_dropped_on_a_block_loads_there() {
    let (mut desktop, folder) = (Desktop::new(), Folder::new());
    folder.write("big hall.wav", &[room(200, 1)]);
    desktop.open();
    let uri = format!("file://{}\r\n", folder.path("big%20hall.wav").display());
    desktop.drop_file(&uri, REVERB_BLOCK);
    desktop.wait("the load", |desktop| {
        let gear = desktop.host.save()["fields"]["loadout"].as_str().unwrap().to_owned();
        serde_json::from_str::<serde_json::Value>(&gear).unwrap()["reverb"]["name"] == "big hall"
    });
}
