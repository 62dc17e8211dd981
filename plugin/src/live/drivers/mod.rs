//! The audio drivers, and choosing among them.

#[cfg(windows)]
mod asio;
#[cfg(all(unix, not(target_os = "macos")))]
mod jack;
mod system;

use brasa_dsp::rig::Layout;

use crate::audio::Engine;
use crate::editor::devices::{Choice, Offer};
use crate::instance::Instance;

/// Audio that is running. Dropping it stops the audio.
pub trait Stream {
    /// Whether the device has gone, or has to be opened again.
    fn has_ended(&mut self) -> bool;

    /// From the input's socket to the output's, as far as the driver knows.
    fn round_trip_s(&self) -> Option<f64>;

    /// Called many times a second, on the thread that started it.
    fn serve(&self) {}

    fn open_settings(&self) {}
}

pub struct Running {
    /// The name of the input that is in use.
    pub input: String,
    pub rate: f64,
    pub buffer_frames: Option<u32>,
    pub stream: Box<dyn Stream>,
}

/// Fills in the offer as far as it gets. `None` if the driver is not there at all.
type Start = fn(&Instance, &Choice, &mut Offer) -> Option<Result<Running, String>>;

/// Each one's name, start, and what to say if it is chosen and not there. The quickest come first.
const DRIVERS: &[(&str, Start, &str)] = &[
    #[cfg(all(unix, not(target_os = "macos")))]
    ("JACK", jack::start, "No JACK server is running. Start one"),
    #[cfg(windows)]
    ("ASIO", asio::start, "No ASIO driver of that name is installed. Install your interface's"),
    (system::NAME, system::start, ""),
];

pub fn names() -> Vec<String> {
    DRIVERS.iter().map(|driver| driver.0.into()).collect()
}

/// What was taken while nothing was chosen. It counts as chosen from then on, so that an interface
/// that is unplugged is waited for, and not replaced by another driver and the laptop's microphone.
#[derive(Default)]
pub struct Found {
    driver: Option<String>,
    /// Only where one device is both input and output, as with ASIO.
    interface: Option<String>,
}

/// Starts the driver that is chosen, or else the first that is there.
pub fn start(
    instance: &Instance,
    choice: &Choice,
    found: &mut Found,
    offer: &mut Offer,
) -> Result<Running, String> {
    let mut choice = choice.clone();
    choice.devices.driver = choice.devices.driver.or(found.driver.clone());
    choice.devices.input = choice.devices.input.or(found.interface.clone());
    let (driver, running) = start_chosen(instance, &choice, offer)?;
    let is_one_device = offer.outputs.is_empty() && !offer.inputs.is_empty();
    let interface = is_one_device.then(|| running.input.clone());
    *found = Found { driver: Some(driver.into()), interface };
    Ok(running)
}

/// Returns the driver's name too.
fn start_chosen(
    instance: &Instance,
    choice: &Choice,
    offer: &mut Offer,
) -> Result<(&'static str, Running), String> {
    let Some(wanted) = &choice.devices.driver else {
        let (name, started) = (DRIVERS.iter())
            .find_map(|(name, start, _)| Some((*name, start(instance, choice, offer)?)))
            .ok_or("There is no audio driver.")?;
        return Ok((name, started?));
    };
    let (name, start, absence) =
        DRIVERS.iter().find(|driver| driver.0.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
            format!("There is no such driver here. Choose one of: {}.", names().join(", "))
        })?;
    let started = start(instance, choice, offer)
        .ok_or_else(|| format!("{absence}, or choose another driver on the Audio page."))?;
    Ok((name, started?))
}

fn start_engine(instance: &Instance, rate: f64) -> Result<Engine, String> {
    instance.start_engine(Layout::Stereo, rate).ok_or("Brasa's rig could not be started.".into())
}

fn missing(role: &str, name: &str) -> String {
    format!("The {role} \"{name}\" is not there. Plug it in, or choose another on the Audio page.")
}
