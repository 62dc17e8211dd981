//! The system's own audio, through cpal: ALSA, CoreAudio or WASAPI.

mod callbacks;
#[cfg_attr(target_os = "linux", path = "priority_linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "priority_elsewhere.rs")]
mod priority;
#[cfg(windows)]
mod raw_input;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use callbacks::{Listener, Player, Shared};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfig,
    SupportedStreamConfigRange,
};

use super::{Condition, Running, Stream, Wanted, missing, start_engine};
use crate::editor::devices::Offer;
use crate::instance::Instance;
use crate::streaming::bridge::{self, Outlet};
use crate::streaming::buffer_sizes::{self, PLAYABLE_FRAMES};
use crate::streaming::routing::Routing;
use crate::streaming::system_audio::SystemAudio;
use crate::streaming::watchdog::Watchdog;

const PRIORITY_WARNING: &str = "Linux has refused Brasa real-time priority, so the sound may crackle. \
    On many systems, joining the group \"audio\" and logging in again allows it.";
const PROCESSING_WARNING: &str = "Windows may treat this input as speech, and cut long notes. \
    Switch off its audio enhancements in the Sound settings, or set Driver to ASIO.";

/// `None` for a device that has gone, whose `to_string` would panic.
fn name(device: &Device) -> Option<String> {
    Some(device.description().ok()?.name().into())
}

/// ALSA gives many devices one name, and only their ids tell them apart.
fn label(device: &Device) -> Option<String> {
    let name = name(device)?;
    Some(match device.id() {
        Ok(id) if cfg!(target_os = "linux") => format!("{name} ({})", id.id()),
        _ => name,
    })
}

pub fn start(
    instance: &Instance,
    wanted: &Wanted,
    offer: &mut Offer,
) -> Option<Result<Running, String>> {
    let host = cpal::default_host();
    let inputs: Vec<Device> = host.input_devices().into_iter().flatten().collect();
    let outputs: Vec<Device> = host.output_devices().into_iter().flatten().collect();
    [offer.inputs, offer.outputs] =
        [&inputs, &outputs].map(|devices| devices.iter().filter_map(label).collect());
    let find = |role: &str, named: &Option<String>, offered: Vec<Device>, usual: Option<Device>| {
        let is_named = |device: &Device| [label(device), name(device)].contains(named);
        match named {
            Some(name) => offered.into_iter().find(is_named).ok_or_else(|| missing(role, name)),
            None => usual.ok_or_else(|| format!("There is no audio {role}. Plug in an interface.")),
        }
    };
    let input = find("input", &wanted.devices.input, inputs, host.default_input_device());
    let output = find("output", &wanted.devices.output, outputs, host.default_output_device());
    Some(input.and_then(|input| run(instance, &input, &output?, wanted, offer)))
}

/// An input that is running.
struct Input {
    /// Dropping it stops the input.
    _stream: Box<dyn Any>,
    /// Whether the system may run effects of its own on it.
    may_be_processed: bool,
}

struct SystemStream {
    input: Input,
    _output: cpal::Stream,
    rate: f64,
    buffer_frames: Option<u32>,
    /// The input's and the output's.
    watchdogs: [Watchdog; 2],
    shared: Arc<Shared>,
}

impl Stream for SystemStream {
    fn check(&mut self, _: &mut Offer) -> Condition {
        if self.watchdogs.iter_mut().any(|watchdog| watchdog.has_ended(Instant::now())) {
            return Condition::Ended;
        }
        Condition::Playing { rate: self.rate, buffer_frames: self.buffer_frames }
    }

    fn round_trip_s(&self) -> Option<f64> {
        self.shared.round_trip_s()
    }

    fn warning(&self) -> Option<String> {
        if self.shared.is_priority_refused.load(Relaxed) {
            return Some(PRIORITY_WARNING.into());
        }
        self.input.may_be_processed.then(|| PROCESSING_WARNING.into())
    }
}

/// One direction of a device, and how it is to be opened.
struct Endpoint<'a> {
    device: &'a Device,
    format: SampleFormat,
    /// At the device's own rate.
    config: StreamConfig,
    buffer_sizes: Vec<u32>,
}

impl<'a> Endpoint<'a> {
    fn new<Configs: Iterator<Item = SupportedStreamConfigRange>>(
        device: &'a Device,
        default: Result<SupportedStreamConfig, cpal::Error>,
        supported: impl FnOnce() -> Result<Configs, cpal::Error>,
        wanted_frames: u32,
    ) -> Result<Self, String> {
        let default = default.map_err(|error| refusal(device, &error))?;
        let counts = || supported().into_iter().flatten().map(|range| range.channels()).collect();
        let (buffer_size, buffer_sizes) = match *default.buffer_size() {
            SupportedBufferSize::Range { min, max } => (
                BufferSize::Fixed(wanted_frames.min(max).max(min)),
                buffer_sizes::in_steps(min, max, 1),
            ),
            SupportedBufferSize::Unknown => (BufferSize::Default, Vec::new()),
        };
        let config = StreamConfig {
            channels: SystemAudio::HERE.channel_count(default.channels(), counts),
            sample_rate: default.sample_rate(),
            buffer_size,
        };
        Ok(Self { device, format: default.sample_format(), config, buffer_sizes })
    }

    fn channel_names(&self) -> Vec<String> {
        (1..=self.config.channels).map(|number| number.to_string()).collect()
    }

    /// Starts a stream that has just been built on this device.
    fn play(&self, built: Result<cpal::Stream, cpal::Error>) -> Result<cpal::Stream, String> {
        let stream = built.map_err(|error| refusal(self.device, &error))?;
        match stream.play() {
            Err(error) if callbacks::is_fatal(&error) => Err(refusal(self.device, &error)),
            _ => Ok(stream),
        }
    }
}

fn refusal(device: &Device, error: &cpal::Error) -> String {
    let name = name(device).unwrap_or("The device".into());
    let error = error.to_string();
    let cause = error.trim_end_matches('.');
    format!(
        "\"{name}\" cannot be started: {cause}. Check that it is plugged in and free, or choose another on the Audio page."
    )
}

fn run(
    instance: &Instance,
    input: &Device,
    output: &Device,
    wanted: &Wanted,
    offer: &mut Offer,
) -> Result<Running, String> {
    let frames = wanted.devices.buffer_frames.unwrap_or(PLAYABLE_FRAMES);
    let input_configs = || input.supported_input_configs();
    let output_configs = || output.supported_output_configs();
    let input = Endpoint::new(input, input.default_input_config(), input_configs, frames)?;
    let output = Endpoint::new(output, output.default_output_config(), output_configs, frames)?;
    offer.input_channels = input.channel_names();
    offer.output_channels = output.channel_names();
    offer.buffer_frames = output.buffer_sizes.clone();
    let routing =
        Routing::new(wanted.channels, offer.input_channels.len(), offer.output_channels.len())?;

    let rate = f64::from(output.config.sample_rate);
    let engine = start_engine(instance, rate)?;
    let shared = Arc::new(Shared::new(routing));
    let input_watchdog = Watchdog::new();
    let output_watchdog = Watchdog::new();
    let (listening, outlet) = listen(&input, &output, &shared, &input_watchdog)?;
    let player = Player {
        config: output.config,
        outlet,
        engine,
        shared: shared.clone(),
        liveness: output_watchdog.liveness.clone(),
    };
    let playing = output.play(callbacks::output_stream(output.device, output.format, player))?;
    let stream = SystemStream {
        input: listening,
        rate,
        buffer_frames: playing.buffer_size().ok(),
        _output: playing,
        watchdogs: [input_watchdog, output_watchdog],
        shared,
    };
    Ok(Running { input: label(input.device).unwrap_or_default(), stream: Box::new(stream) })
}

/// Starts the input in the best way that it takes. Returns the far end of its bridge too.
fn listen(
    input: &Endpoint,
    output: &Endpoint,
    shared: &Arc<Shared>,
    watchdog: &Watchdog,
) -> Result<(Input, Outlet), String> {
    let input_id = input.device.id().ok();
    let has_one_clock = input_id.is_some() && input_id == output.device.id().ok();
    let output_rate = output.config.sample_rate;
    let bridge_from = |sample_rate: u32| {
        let (inlet, outlet) = bridge::new([sample_rate, output_rate].map(f64::from), has_one_clock);
        let config = StreamConfig { sample_rate, ..input.config };
        let liveness = watchdog.liveness.clone();
        (Listener { config, inlet, shared: shared.clone(), liveness }, outlet)
    };

    #[cfg(windows)]
    if let Some(id) = &input_id {
        let (listener, outlet) = bridge_from(input.config.sample_rate);
        if let Some(stream) = raw_input::RawInput::start(id.id().into(), listener) {
            return Ok((Input { _stream: Box::new(stream), may_be_processed: false }, outlet));
        }
    }

    let mut failure = String::new();
    for rate in SystemAudio::HERE.input_rates(input.config.sample_rate, output_rate) {
        let (listener, outlet) = bridge_from(rate);
        match input.play(callbacks::input_stream(input.device, input.format, listener)) {
            Ok(stream) => {
                let input = Input { _stream: Box::new(stream), may_be_processed: cfg!(windows) };
                return Ok((input, outlet));
            }
            Err(reason) => failure = reason,
        }
    }
    Err(failure)
}
