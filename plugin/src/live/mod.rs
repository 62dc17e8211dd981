//! The live app: the same engine and editor, on the computer's own audio devices.
//!
//! The framework's standalone is not used, because it buffers the input, cannot change device
//! while it runs, cannot be given a state, and panics on a block of unexpected size.

mod desktop;
mod device_manager;
mod drivers;
mod headless;
mod midi_ports;
mod quitting;

use std::process::ExitCode;
use std::sync::Arc;

use baseview::dpi::LogicalSize;
use baseview::{WindowContext, WindowSettings};
use brasa_formats::home::Home;
use brasa_formats::preferences::{Channels, Preferences};
use clap::Parser;
use device_manager::{DeviceManager, Unmuting};
use parking_lot::Mutex;
use quitting::Quitting;

use crate::dialog::{Attachment, Parent};
use crate::editor::{self, Change, Keys, Supervisor, WindowRequests};
use crate::fault::Fault;
use crate::instance::Instance;
use crate::store::Command;
use crate::window::{self, View};

/// Play a guitar through Brasa. Devices can also be chosen on the Audio page, and are remembered.
#[derive(Parser)]
#[command(name = "brasa-live", version)]
struct Options {
    /// ASIO, WASAPI, CoreAudio, JACK or ALSA [default: ASIO or JACK if it is there, or else the system's own]
    #[arg(long)]
    driver: Option<String>,
    /// The guitar's device, ASIO driver or JACK port
    #[arg(long)]
    input: Option<String>,
    /// The output's device, or first JACK port
    #[arg(long)]
    output: Option<String>,
    /// The input's channel that the guitar is in, counted from 1
    #[arg(long, value_name = "NUMBER")]
    input_channel: Option<u16>,
    /// The output's channels, such as 3,4
    #[arg(long, value_name = "LEFT[,RIGHT]", value_delimiter = ',')]
    output_channels: Vec<u16>,
    /// A smaller buffer answers sooner, and a larger one is safer from crackles
    #[arg(long, value_name = "FRAMES")]
    buffer: Option<u32>,
    /// Start in the stage view
    #[arg(long)]
    stage: bool,
    /// Open no window, and play by MIDI alone until Ctrl+C or SIGTERM
    #[arg(long, conflicts_with = "stage")]
    headless: bool,
    /// Confirm that --input is a guitar and no microphone, so that it starts unmuted from now on
    #[arg(long, requires = "input")]
    confirm_input: bool,
    /// Open this song on the Practice page [default: the last one]
    #[arg(long, value_name = "FILE")]
    song: Option<std::path::PathBuf>,
    /// Take program numbers from this setlist [default: the last one used]
    #[arg(long, value_name = "NAME")]
    setlist: Option<String>,
}

impl Options {
    /// Devices that are named replace those that were remembered.
    fn choose_devices(&self, Preferences { devices, channels, .. }: &mut Preferences) {
        if self.driver.is_some() && self.driver != devices.driver {
            (devices.driver, devices.input, devices.output) = (self.driver.clone(), None, None);
            *channels = Channels::default();
        }
        if self.input.is_some() && self.input != devices.input {
            (devices.input, channels.guitar) = (self.input.clone(), None);
        }
        if self.output.is_some() && self.output != devices.output {
            (devices.output, channels.left, channels.right) = (self.output.clone(), None, None);
        }
        channels.guitar = self.input_channel.or(channels.guitar);
        if let [left, rest @ ..] = &self.output_channels[..] {
            (channels.left, channels.right) = (Some(*left), rest.first().copied());
        }
        devices.buffer_frames = self.buffer.or(devices.buffer_frames);
    }
}

/// Holds only a share of the editor, since a fit goes on after the window has closed.
struct Live {
    editor: Arc<Mutex<Supervisor>>,
    /// While this is kept, file dialogs open in front of the window.
    dialogs: Option<Attachment>,
    full_screen: desktop::FullScreen,
    quitting: Quitting,
}

impl View for Live {
    fn open(&mut self, context: &egui::Context, window: &WindowContext) {
        desktop::set_icon(window);
        self.dialogs = None;
        self.dialogs = self.editor.lock().open(context, Parent::of(window));
    }

    fn show(&mut self, ui: &mut egui::Ui, zoom: f32, window: &WindowContext) -> WindowRequests {
        let requests = self.editor.lock().show(ui, zoom);
        if !self.full_screen.set(window, requests.is_on_stage) {
            ui.ctx().request_repaint_after_secs(editor::FRAME_S);
        }
        WindowRequests { keys: Keys::All, ..requests }
    }

    fn poll(&mut self) -> Change {
        self.editor.lock().poll()
    }

    fn meters(&mut self) -> Vec<egui::Shape> {
        self.editor.lock().meters()
    }

    fn is_closing(&self) -> bool {
        self.quitting.is_asked_for()
    }
}

pub fn main() -> ExitCode {
    #[cfg(windows)]
    desktop::print_to_terminal();
    let (options, instance) =
        (Options::parse(), Instance::new(Home::usual(), None, Fault::default()));
    let mut preferences = Preferences::load(&instance.home).unwrap_or_default();
    options.choose_devices(&mut preferences);

    let unmuting =
        Unmuting { confirms_input: options.confirm_input, is_automatic: options.headless };
    let manager = DeviceManager::start(instance.clone(), preferences, unmuting);
    if let Some(song) = options.song {
        instance.room.open_song(std::path::absolute(&song).unwrap_or(song));
    }
    instance.room.start_for_app();
    if options.setlist.is_some() {
        instance.store.send(Command::ChooseSetlist(options.setlist));
    }
    if options.headless {
        headless::run(&instance, &quitting::listen_for_signals());
        return ExitCode::SUCCESS;
    }
    let mut editor = Supervisor::new(instance.clone(), Some(manager.setup.clone()));
    if options.stage {
        editor.start_on_stage();
    }
    let editor = Arc::new(Mutex::new(editor));
    let quitting = Quitting::listen(editor.clone());
    let size = LogicalSize::<f32>::from(editor::opening_size(&instance.home));
    let live =
        Live { editor, dialogs: None, full_screen: Default::default(), quitting: quitting.clone() };
    // SAFETY: this is a program of its own, and nothing else in it makes windows.
    unsafe { baseview::assume_standalone_in_process() };
    let window =
        window::create(WindowSettings::new().with_size(size), None, instance.fault.clone(), live);
    let outcome = window.and_then(|window| window.run_until_closed());
    // The sound stops, and the devices are free for the next start, while a fit goes on.
    drop(manager);
    instance.room.close(std::time::Duration::from_secs(20));
    quitting.finish_capture();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let message =
                format!("cannot open a window, which needs a display with OpenGL: {error}");
            eprintln!("error: {message}");
            // On these systems the app is started with no terminal.
            #[cfg(any(windows, target_os = "macos"))]
            rfd::MessageDialog::new().set_description(format!("Brasa {message}")).show();
            ExitCode::FAILURE
        }
    }
}
