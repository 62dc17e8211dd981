//! The audio drivers, and choosing among them.

#[cfg(windows)]
mod asio;
#[cfg(all(unix, not(target_os = "macos")))]
mod jack;
mod system;

use brasa_dsp::rig::Layout;
use brasa_formats::preferences::{Channels, Devices, Preferences};

use crate::audio::Engine;
use crate::editor::devices::Offer;
use crate::instance::Instance;
use crate::streaming::system_audio::SystemAudio;

pub enum Condition {
    Playing {
        rate: f64,
        buffer_frames: Option<u32>,
    },
    /// Silent for this reason, but it can go on by itself.
    #[cfg_attr(any(windows, target_os = "macos"), expect(dead_code))]
    Waiting(String),
    /// The device has gone, or has to be opened again.
    Ended,
}

/// Audio that is running. Dropping it stops the audio.
pub trait Stream {
    /// Called at once, and then about once a second. The stream follows any change that it can.
    fn check(&mut self, offer: &mut Offer) -> Condition;

    /// From the input's socket to the output's, as far as the driver knows.
    fn round_trip_s(&self) -> Option<f64>;

    /// What may spoil the sound, and what the player can do about it.
    fn warning(&self) -> Option<String> {
        None
    }

    /// The buffer size that was set in the driver's own window when the stream started.
    fn preferred_frames(&self) -> Option<u32> {
        None
    }

    /// Called many times a second, on the thread that started it.
    fn serve(&self) {}

    fn open_settings(&self) {}
}

pub struct Running {
    /// The name of the input that is in use.
    pub input: String,
    pub stream: Box<dyn Stream>,
}

/// What a driver is asked to start.
struct Wanted {
    devices: Devices,
    channels: Channels,
    /// The input that the player last unmuted.
    #[cfg_attr(not(windows), expect(dead_code))]
    confirmed_input: Option<String>,
    /// That of the last stream on these devices.
    last_preferred_frames: Option<u32>,
}

impl Wanted {
    /// If so, the player has set a size in the driver's own window since choosing one in Brasa.
    fn is_size_overruled_by(&self, preferred_frames: u32) -> bool {
        self.last_preferred_frames.is_some_and(|last| last != preferred_frames)
    }
}

/// Fills in the offer as far as it gets. `None` if the driver is not there at all.
type Start = fn(&Instance, &Wanted, &mut Offer) -> Option<Result<Running, String>>;

struct Driver {
    name: &'static str,
    start: Start,
    /// What to say if it is chosen and not there.
    absence: &'static str,
}

/// The quickest come first.
const DRIVERS: &[Driver] = &[
    #[cfg(all(unix, not(target_os = "macos")))]
    Driver { name: "JACK", start: jack::start, absence: "No JACK server is running. Start one" },
    #[cfg(windows)]
    Driver {
        name: "ASIO",
        start: asio::start,
        absence: "No ASIO driver of that name is installed. Install your interface's",
    },
    Driver { name: SystemAudio::HERE.name(), start: system::start, absence: "" },
];

pub fn names() -> Vec<String> {
    DRIVERS.iter().map(|driver| driver.name.into()).collect()
}

/// What was taken while nothing was chosen. It counts as chosen from then on, so that an interface
/// that is unplugged is waited for, and not replaced by another driver and the laptop's microphone.
#[derive(Default)]
pub struct Found {
    driver: Option<String>,
    /// Only where one device is both input and output, as with ASIO.
    interface: Option<String>,
    preferred_frames: Option<u32>,
}

/// Starts the driver that is chosen, or else the first that is there. It forgets the chosen buffer
/// size if the player has since set another in the driver's own window.
pub fn start(
    instance: &Instance,
    preferences: &mut Preferences,
    found: &mut Found,
    offer: &mut Offer,
) -> Result<Running, String> {
    let mut devices = preferences.devices.clone();
    devices.driver = devices.driver.or(found.driver.clone());
    devices.input = devices.input.or(found.interface.clone());
    let wanted = Wanted {
        devices,
        channels: preferences.channels,
        confirmed_input: preferences.confirmed_input.clone(),
        last_preferred_frames: found.preferred_frames,
    };
    let (driver, running) = start_wanted(instance, &wanted, offer)?;
    let preferred_frames = running.stream.preferred_frames();
    if preferred_frames.is_some_and(|frames| wanted.is_size_overruled_by(frames)) {
        preferences.devices.buffer_frames = None;
    }
    let is_one_device = offer.outputs.is_empty() && !offer.inputs.is_empty();
    let interface = is_one_device.then(|| running.input.clone());
    *found = Found { driver: Some(driver.into()), interface, preferred_frames };
    Ok(running)
}

/// Returns the driver's name too.
fn start_wanted(
    instance: &Instance,
    wanted: &Wanted,
    offer: &mut Offer,
) -> Result<(&'static str, Running), String> {
    *offer = Offer::default();
    let Some(name) = &wanted.devices.driver else {
        for driver in DRIVERS {
            if let Some(started) = (driver.start)(instance, wanted, offer) {
                return Ok((driver.name, started?));
            }
            *offer = Offer::default();
        }
        return Err("There is no audio driver.".into());
    };
    let Some(driver) = DRIVERS.iter().find(|driver| driver.name.eq_ignore_ascii_case(name)) else {
        let names = names().join(", ");
        return Err(format!("There is no such driver here. Choose one of: {names}."));
    };
    match (driver.start)(instance, wanted, offer) {
        Some(started) => Ok((driver.name, started?)),
        None => Err(format!("{}, or choose another driver on the Audio page.", driver.absence)),
    }
}

fn start_engine(instance: &Instance, rate: f64) -> Result<Engine, String> {
    instance.start_engine(Layout::Stereo, rate).ok_or("Brasa's rig could not be started.".into())
}

fn missing(role: &str, name: &str) -> String {
    format!("The {role} \"{name}\" is not there. Plug it in, or choose another on the Audio page.")
}
