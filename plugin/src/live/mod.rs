//! The live app: the same engine and editor, on the computer's own audio devices.
//!
//! The framework's standalone is not used, because it buffers the input, cannot change device
//! while it runs, cannot be given a state, and panics on a block of unexpected size.

mod bridge;
mod device_manager;
mod full_screen;
#[cfg(all(unix, not(target_os = "macos")))]
mod jack;
mod system;

use std::process::ExitCode;
use std::sync::Arc;

use baseview::dpi::LogicalSize;
use baseview::{WindowContext, WindowSettings};
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use clap::Parser;

use crate::editor::{self, Change, Editor, Keys, Wishes};
use crate::fault::Fault;
use crate::instance::Instance;
use crate::store::Command;
use crate::window::{self, View};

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
    /// Start in the stage view
    #[arg(long)]
    stage: bool,
    /// Take program numbers from this setlist [default: the last one used]
    #[arg(long, value_name = "NAME")]
    setlist: Option<String>,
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

/// What a driver says if there is no rig for it to play.
const NO_ENGINE: &str = "Brasa's rig could not be started.";

fn missing(role: &str, name: &str) -> String {
    format!("The {role} \"{name}\" is not there. Plug it in, or choose another on the Audio page.")
}

struct Live {
    /// `None` once it has panicked.
    editor: Option<Editor>,
    fault: Fault,
    full_screen: full_screen::FullScreen,
}

impl Live {
    fn with_editor<T>(&mut self, work: impl FnOnce(&mut Editor) -> T) -> Option<T> {
        let result = self.fault.guard(|| self.editor.as_mut().map(work));
        self.editor.take_if(|_| result.is_none());
        result?
    }
}

impl View for Live {
    fn open(&mut self, context: &egui::Context, _: &WindowContext) {
        self.with_editor(|editor| editor.open(context));
    }

    fn show(
        &mut self,
        ui: &mut egui::Ui,
        zoom: f32,
        window: &WindowContext,
    ) -> (Keys, Option<[f32; 2]>) {
        let Some(Wishes { size, is_full_screen, .. }) =
            self.with_editor(|editor| editor.show(ui, zoom))
        else {
            editor::show_fault(ui, &self.fault);
            return (Keys::None, None);
        };
        if !self.full_screen.set(window, is_full_screen) {
            ui.ctx().request_repaint_after_secs(editor::FRAME_S);
        }
        (Keys::All, size)
    }

    fn poll(&mut self) -> Change {
        self.with_editor(Editor::poll).unwrap_or(Change::Layout)
    }

    fn meters(&mut self) -> Vec<egui::Shape> {
        self.with_editor(Editor::meters).unwrap_or_default()
    }
}

pub fn main() -> ExitCode {
    let (options, instance) =
        (Options::parse(), Instance::new(Home::usual(), None, Fault::default()));
    let mut preferences = Preferences::load(&instance.home).unwrap_or_default();
    let devices = &mut preferences.devices;
    if options.driver.is_some() && options.driver != devices.driver {
        (devices.driver, devices.input, devices.output) = (options.driver, None, None);
    }
    devices.input = options.input.or(devices.input.take());
    devices.output = options.output.or(devices.output.take());
    devices.buffer_frames = options.buffer.or(devices.buffer_frames);

    let manager = device_manager::DeviceManager::start(instance.clone(), preferences);
    if options.setlist.is_some() {
        instance.store.send(Command::ChooseSetlist(options.setlist));
    }
    let mut editor = Editor::new(instance.clone(), Some(manager.setup.clone()));
    if options.stage {
        editor.go_on_stage();
    }
    let size = LogicalSize::<f32>::from(editor::opening_size(&instance.home));
    let live = Live {
        editor: Some(editor),
        fault: instance.fault.clone(),
        full_screen: Default::default(),
    };
    // SAFETY: this is a program of its own, and nothing else in it makes windows.
    unsafe { baseview::assume_standalone_in_process() };
    match window::create(WindowSettings::new().with_size(size), None, instance.fault, live)
        .and_then(|window| window.run_until_closed())
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: cannot open a window, which needs a display with OpenGL: {error}");
            ExitCode::FAILURE
        }
    }
}
