//! The live app: the same engine and editor, on the computer's own audio devices.
//!
//! The framework's standalone is not used, because it buffers the input, cannot change device
//! while it runs, cannot be given a state, and panics on a block of unexpected size.

mod bridge;
#[cfg(all(unix, not(target_os = "macos")))]
mod jack;
mod keeper;
mod system;

use std::process::ExitCode;
use std::sync::Arc;

use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use clap::Parser;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame};

use crate::editor::{Editor, SMALLEST_SIZE};
use crate::loader::Loader;
use crate::shared::Shared;

/// Play a guitar through Brasa. Devices can also be chosen on the Audio page, and are remembered.
#[derive(Parser)]
#[command(name = "brasa-live", version)]
struct Options {
    /// JACK, ALSA, CoreAudio or WASAPI [default: JACK if it is running, or else the system's own]
    #[arg(long)]
    driver: Option<String>,
    /// The guitar's device, or JACK port
    #[arg(long)]
    input: Option<String>,
    /// The output's device, or first JACK port
    #[arg(long)]
    output: Option<String>,
    #[arg(long, value_name = "FRAMES")]
    buffer: Option<u32>,
}

/// A running stream. Dropping it stops the audio.
struct Running {
    /// The name of the input that is in use.
    input: String,
    rate: u32,
    buffer_frames: Option<u32>,
    _handles: Box<dyn std::any::Any>,
}

/// What a driver offers, and what came of starting it.
struct Attempt {
    inputs: Vec<String>,
    outputs: Vec<String>,
    running: Result<Running, String>,
}

/// Set by a driver's thread when its device is gone.
type Lost = Arc<std::sync::atomic::AtomicBool>;

fn missing(role: &str, name: &str) -> String {
    format!("The {role} \"{name}\" is not there. Plug it in, or choose another on the Audio page.")
}

/// Acts on a raw MIDI message from any channel. Safe on the audio thread.
fn hear_midi(shared: &Shared, message: &[u8]) {
    match *message {
        [0xb0..=0xbf, number, value] => {
            shared.midi.controller(number, f32::from(value) / 127.0, &shared.parameters)
        }
        [0xc0..=0xcf, number] => shared.midi.program(number),
        _ => {}
    }
}

struct Live(Editor);

impl App for Live {
    fn build(&mut self, context: egui::Context, _: &mut Frame) -> Result<(), HandlerError> {
        self.0.open(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        self.0.show(ui);
    }
}

pub fn main() -> ExitCode {
    let (options, shared) = (Options::parse(), Shared::new(Home::usual()));
    let _ = shared.presence.set(Box::new(|| true));
    let mut preferences = Preferences::load(&shared.home).unwrap_or_default();
    let devices = &mut preferences.devices;
    if options.driver.is_some() && options.driver != devices.driver {
        (devices.driver, devices.input, devices.output) = (options.driver, None, None);
    }
    devices.input = options.input.or(devices.input.take());
    devices.output = options.output.or(devices.output.take());
    devices.buffer_frames = options.buffer.or(devices.buffer_frames);

    let loader = Loader::start(shared.clone());
    let keeper = keeper::Keeper::start(shared.clone(), preferences);
    let editor = Editor::new(shared, loader.requests.clone(), Some(keeper.setup.clone()));
    let settings = EguiWindowSettings::new()
        .with_title("Brasa")
        .with_size(LogicalSize::<f32>::from(editor.opening_size()))
        .with_min_size(Some(LogicalSize::<f32>::from(SMALLEST_SIZE)))
        .with_resizable(true);
    // SAFETY: this is a program of its own, and nothing else in it makes windows.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
    match EguiWindow::create(settings, Live(editor)).and_then(|window| window.run_until_closed()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: cannot open a window, which needs a display with OpenGL: {error}");
            ExitCode::FAILURE
        }
    }
}
