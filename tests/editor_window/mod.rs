//! The built CLAP's editor inside a host's window, on X11 or Windows. `cargo xtask stress` runs
//! these, and they take over the pointer and the keyboard. X11 must have no window manager.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod screen;

use std::time::Duration;

use brasa_dsp::measure::peak;
use clack_extensions::gui::{GuiConfiguration, PluginGui};
use copypasta::{ClipboardContext, ClipboardProvider};
use screen::{Key, Screen, key};

use crate::clap_host::{Host, Ports, home};
use crate::stress::resident_megabytes;
use crate::{RATE, guitar};

/// Places in the editor at its usual size.
const LOGO: [i16; 2] = [40, 23];
const AUDITION: [i16; 2] = [1040, 23];
const BROWSER_ROW: [i16; 2] = [200, 280];
const SEARCH: [i16; 2] = [150, 204];
const PRESENCE_VALUE: [i16; 2] = [974, 422];
const CORNER: [i16; 2] = [1113, 693];
/// In the host's window, beside the editor.
const OUTSIDE: [i16; 2] = [1250, 780];

struct Desktop {
    /// First, so that the editor closes before the window that holds it.
    host: Host,
    screen: Screen,
}

impl Desktop {
    fn new() -> Self {
        let _ = std::fs::remove_file(home().0.join("settings.json"));
        Self { host: Host::new(Ports::Stereo, RATE), screen: Screen::new() }
    }

    fn gui(&mut self) -> PluginGui {
        self.host.instance.plugin_handle().get_extension().unwrap()
    }

    fn open(&mut self) {
        let (gui, handle) = (self.gui(), self.host.instance.plugin_handle());
        let parent = self.screen.parent();
        gui.create(&handle, GuiConfiguration { api_type: screen::API, is_floating: false })
            .unwrap();
        // SAFETY: the parent lives until the screen is dropped, after the host.
        unsafe { gui.set_parent(&handle, parent) }.unwrap();
        gui.show(&handle).unwrap();
        self.wait("drawing", |desktop| desktop.screen.shows_the_editor());
        self.wait("growing", |desktop| desktop.size() == [1120, 700]);
    }

    fn size(&mut self) -> [u32; 2] {
        let size = self.gui().get_size(&self.host.instance.plugin_handle()).unwrap();
        [size.width, size.height]
    }

    /// Plays silence meanwhile, which also lends the plugin the main thread.
    fn wait(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let turn = |_| {
            std::thread::sleep(Duration::from_millis(10));
            self.screen.handle_events();
            self.host.play(&[0.0; 64]);
            is_done(self)
        };
        assert!((0..1000).any(turn), "{what} never happened");
    }

    fn pause(&mut self, turns: usize) {
        let mut turn = 0..;
        self.wait("a pause", |_| turn.next() == Some(turns));
    }

    /// Leaves the editor a few frames to answer.
    fn act(&mut self, action: impl FnOnce(&Screen)) {
        action(&self.screen);
        self.pause(25);
    }

    fn drag(&mut self, [from, to]: [[i16; 2]; 2]) {
        self.act(|screen| screen.point_at(from));
        self.act(|screen| screen.set_button(true));
        self.act(|screen| screen.point_at(to));
        self.act(|screen| screen.set_button(false));
    }

    /// Then moves the pointer away, since X11 sends keys to the window under it if a window that
    /// holds that one has the focus.
    fn click(&mut self, place: [i16; 2]) {
        self.act(|screen| screen.point_at(place));
        self.screen.set_button(true);
        // Long enough for a frame, and short enough to count as a click.
        self.pause(6);
        self.act(|screen| screen.set_button(false));
        self.act(|screen| screen.point_at(OUTSIDE));
    }

    /// Presses the keys in turn, and releases them in reverse.
    fn strike(&mut self, keys: &[Key]) {
        keys.iter().for_each(|&key| self.act(|screen| screen.set_key(key, true)));
        keys.iter().rev().for_each(|&key| self.act(|screen| screen.set_key(key, false)));
    }

    fn reaches_the_host(&mut self, key: Key) -> bool {
        self.screen.keys_in_host.clear();
        self.strike(&[key]);
        let heard = &self.screen.keys_in_host;
        assert!(heard.is_empty() || *heard == [(key, true), (key, false)], "{heard:?}");
        !heard.is_empty()
    }

    /// All of the field that has the focus, by way of the clipboard.
    fn field_text(&mut self) -> String {
        self.strike(&[key::CONTROL, key::A]);
        self.strike(&[key::CONTROL, key::C]);
        ClipboardContext::new().unwrap().get_contents().unwrap()
    }
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn it_opens_and_closes_a_hundred_times() {
    let (mut desktop, dry, mut megabytes) = (Desktop::new(), guitar(2000), Vec::new());
    for _ in 0..100 {
        desktop.open();
        assert!(peak(&desktop.host.play(&dry)) > 0.0);
        desktop.gui().destroy(&desktop.host.instance.plugin_handle());
        assert!(desktop.screen.editor_window().is_none(), "closing has left the window there");
        desktop.screen.clear();
        assert!(!desktop.screen.shows_the_editor(), "the window has outlived its closing");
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
    desktop.click(AUDITION);
    desktop.wait("the audition", |desktop| peak(&desktop.host.play(&[0.0; 1000])) > 0.01);
    // With the riff playing, the meters of an editor that can be seen never rest.
    let ticks_in_a_second = |desktop: &mut Desktop| {
        desktop.pause(30);
        let before = screen::processor_ticks();
        desktop.pause(100);
        screen::processor_ticks() - before
    };
    let shown = ticks_in_a_second(&mut desktop);
    desktop.screen.set_parent_shown(false);
    let hidden = ticks_in_a_second(&mut desktop);
    assert!(4 * hidden < shown, "{hidden} ticks against {shown}");
    assert!(peak(&desktop.host.play(&[0.0; 30_000])[25_000..]) < 1e-4);
    desktop.screen.clear();
    desktop.screen.set_parent_shown(true);
    desktop.wait("drawing again", |desktop| desktop.screen.shows_the_editor());
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn the_host_gets_every_key_that_the_editor_does_not_need() {
    let mut desktop = Desktop::new();
    desktop.open();
    for (place, wanted) in [(BROWSER_ROW, [true, false]), (SEARCH, [false; 2]), (LOGO, [true; 2])] {
        desktop.click(place);
        assert_eq!(
            [key::SPACE, key::DOWN].map(|key| desktop.reaches_the_host(key)),
            wanted,
            "after a click at {place:?}"
        );
    }
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn a_field_that_opens_when_the_button_is_released_gets_the_keys() {
    let mut desktop = Desktop::new();
    desktop.open();
    desktop.click(PRESENCE_VALUE);
    desktop.strike(&[key::THREE]);
    assert_eq!(desktop.screen.keys_in_host, []);
    desktop.strike(&[key::ENTER]);
    desktop.wait("the new presence", |desktop| {
        let travel = desktop.host.save()["params"]["amp_knob6"]["f32"].as_f64();
        travel.is_some_and(|travel| (travel - 0.3).abs() < 1e-6)
    });
    assert!(desktop.reaches_the_host(key::SPACE));
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn typing_follows_shift_and_caps_lock() {
    let mut desktop = Desktop::new();
    desktop.open();
    desktop.click(SEARCH);
    desktop.strike(&[key::SHIFT, key::A]);
    for key in [key::CAPS_LOCK, key::C, key::CAPS_LOCK, key::SPACE, key::A] {
        desktop.strike(&[key]);
    }
    assert_eq!(desktop.field_text(), "AC a");
}

#[cfg(windows)]
#[test]
#[ignore = "run by `cargo xtask stress`"]
fn a_letter_that_has_no_key_of_its_own_can_be_typed() {
    let mut desktop = Desktop::new();
    desktop.open();
    desktop.click(SEARCH);
    desktop.act(|screen| screen.enter_text("ão"));
    assert_eq!(desktop.field_text(), "ão");
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn the_corner_asks_the_host_for_a_larger_and_a_smaller_window() {
    let mut desktop = Desktop::new();
    desktop.open();
    for (path, wanted) in
        [([CORNER, [1193, 773]], [1200, 780]), ([[1193, 773], [500, 500]], [896, 560])]
    {
        desktop.drag(path);
        let asked = desktop.host.asked(|asked| asked.sizes.lock().unwrap().pop());
        assert_eq!((desktop.size(), asked), (wanted, Some(wanted)));
    }
}

#[test]
#[ignore = "run by `cargo xtask stress`"]
fn a_host_may_destroy_its_window_before_the_editor() {
    let mut desktop = Desktop::new();
    desktop.open();
    desktop.screen = Screen::new();
    desktop.pause(25);
    assert!(peak(&desktop.host.play(&guitar(2000))) > 0.0);
    desktop.gui().destroy(&desktop.host.instance.plugin_handle());
    desktop.open();
    desktop.click(BROWSER_ROW);
    assert_eq!([key::SPACE, key::DOWN].map(|key| desktop.reaches_the_host(key)), [true, false]);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "run by `cargo xtask stress`"]
fn a_file_that_is_dropped_on_a_block_loads_there() {
    const REVERB_BLOCK: [i16; 2] = [906, 64];
    let (mut desktop, folder) = (Desktop::new(), crate::Folder::new());
    folder.write("big hall.wav", &[crate::room(200, 1)]);
    // The strip shows only the blocks in use.
    let mut state = desktop.host.save();
    state["params"]["reverb"] = serde_json::json!({ "bool": true });
    desktop.host.load(&state);
    desktop.open();
    let uri = format!("file://{}\r\n", folder.path("big%20hall.wav").display());
    desktop.screen.drop_file(uri, REVERB_BLOCK);
    desktop.wait("the load", |desktop| {
        let gear = desktop.host.save()["fields"]["loadout"].as_str().unwrap().to_owned();
        serde_json::from_str::<serde_json::Value>(&gear).unwrap()["reverb"]["name"] == "big hall"
    });
}

/// With no portal, rfd runs zenity. A script stands in for that, and stays until it is told to go.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "run by `cargo xtask stress`"]
fn the_plugin_can_be_removed_while_a_file_dialog_is_open() {
    use std::os::unix::fs::PermissionsExt;
    const OPEN: [i16; 2] = [303, 144];
    let folder = crate::Folder::new();
    let [zenity, is_open] = ["zenity", "is-open"].map(|name| folder.path(name));
    let script = format!(
        "#!/bin/sh\ntouch {is_open:?}\nfor _ in $(seq 600); do [ -e {is_open:?} ] && sleep 0.1; done\n\
         rm -f {is_open:?}\n"
    );
    std::fs::write(&zenity, script).unwrap();
    std::fs::set_permissions(&zenity, std::fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", zenity.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let no_bus = format!("unix:path={}", folder.path("no-bus").display());
    // SAFETY: these tests run one at a time, and no plugin is alive.
    unsafe {
        std::env::set_var("PATH", path);
        std::env::set_var("DBUS_SESSION_BUS_ADDRESS", no_bus);
    }

    let mut desktop = Desktop::new();
    desktop.open();
    desktop.click(OPEN);
    desktop.wait("the dialog", |_| is_open.exists());
    drop(desktop);
    std::fs::remove_file(&is_open).expect("the host had to wait until the dialog had gone");
    assert!(peak(&Desktop::new().host.play(&guitar(2000))) > 0.0);
}
