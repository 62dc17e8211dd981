//! The system's own audio, through cpal: ALSA, CoreAudio or WASAPI.

use std::sync::Arc;
use std::time::Instant;

use brasa_dsp::rig::CHUNK;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, InputCallbackInfo, OutputCallbackInfo, Sample,
    SampleFormat, SizedSample, StreamConfig, SupportedBufferSize, SupportedStreamConfig,
};
use crossbeam_utils::atomic::AtomicCell;

use super::{Running, Stream, missing, start_engine};
use crate::audio::Engine;
use crate::editor::devices::{Choice, Offer};
use crate::instance::Instance;
use crate::streaming::bridge::{self, Inlet, Outlet};
use crate::streaming::buffer_sizes;
use crate::streaming::routing::Routing;
use crate::streaming::watchdog::{Liveness, Watchdog};

pub const NAME: &str = match () {
    () if cfg!(windows) => "WASAPI",
    () if cfg!(target_os = "macos") => "CoreAudio",
    () => "ALSA",
};

/// A driver's own default is often 20 ms or more, which a player feels.
const USUAL_BUFFER_FRAMES: u32 = 128;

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
    choice: &Choice,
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
    let input = find("input", &choice.devices.input, inputs, host.default_input_device());
    let output = find("output", &choice.devices.output, outputs, host.default_output_device());
    Some(input.and_then(|input| run(instance, [&input, &output?], choice, offer)))
}

/// Calls a function that is generic over the sample type, for the type of a configuration.
macro_rules! for_format {
    ($supported:expr, $function:ident $arguments:tt) => {
        match $supported.sample_format() {
            SampleFormat::I16 => $function::<i16> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            _ => $function::<f32> $arguments,
        }
    };
}

/// What the two callbacks and their owner share.
struct Shared {
    routing: Routing,
    epoch: Instant,
    /// From the socket to the input's callback, for a buffer's last frame.
    input_delay_s: AtomicCell<f32>,
    /// From there to the output's socket, or 0 while that is not known.
    output_delay_s: AtomicCell<f32>,
}

struct SystemStream {
    _streams: [cpal::Stream; 2],
    watchdogs: [Watchdog; 2],
    shared: Arc<Shared>,
}

impl Stream for SystemStream {
    fn has_ended(&mut self) -> bool {
        self.watchdogs.iter_mut().any(|watchdog| watchdog.has_ended(Instant::now()))
    }

    fn round_trip_s(&self) -> Option<f64> {
        let output_s = self.shared.output_delay_s.load();
        (output_s > 0.0).then(|| (self.shared.input_delay_s.load() + output_s).into())
    }
}

fn sizes(supported: &SupportedStreamConfig) -> Vec<u32> {
    match *supported.buffer_size() {
        SupportedBufferSize::Range { min, max } => buffer_sizes::in_steps(min, max, 1),
        SupportedBufferSize::Unknown => Vec::new(),
    }
}

fn run(
    instance: &Instance,
    [input, output]: [&Device; 2],
    choice: &Choice,
    offer: &mut Offer,
) -> Result<Running, String> {
    let refused = |device: &Device, error: cpal::Error| {
        let (name, error) = (name(device).unwrap_or("The device".into()), error.to_string());
        let error = error.trim_end_matches('.');
        format!(
            "\"{name}\" cannot be started: {error}. Check that it is plugged in and free, or choose another on the Audio page."
        )
    };
    let heard = input.default_input_config().map_err(|error| refused(input, error))?;
    let played = output.default_output_config().map_err(|error| refused(output, error))?;
    [offer.input_channels, offer.output_channels] = [&heard, &played]
        .map(|supported| (1..=supported.channels()).map(|number| number.to_string()).collect());
    offer.buffer_frames = sizes(&played);
    let routing = Routing::new(choice.channels, heard.channels().into(), played.channels().into())?;
    let wanted_frames = choice.devices.buffer_frames.unwrap_or(USUAL_BUFFER_FRAMES);
    let config = |supported: &SupportedStreamConfig, sample_rate| StreamConfig {
        channels: supported.channels(),
        sample_rate,
        buffer_size: match *supported.buffer_size() {
            SupportedBufferSize::Range { min, max } => {
                BufferSize::Fixed(wanted_frames.min(max).max(min))
            }
            SupportedBufferSize::Unknown => BufferSize::Default,
        },
    };
    let (rate, watchdogs) = (played.sample_rate(), [(); 2].map(|()| Watchdog::new()));
    let [input_delay_s, output_delay_s] = Default::default();
    let shared = Arc::new(Shared { routing, epoch: Instant::now(), input_delay_s, output_delay_s });
    let has_one_clock = input.id().is_ok_and(|id| output.id().is_ok_and(|other| other == id));
    let listen_at = |input_rate: u32| {
        let (inlet, outlet) = bridge::new([input_rate, rate].map(f64::from), has_one_clock);
        let (config, liveness) = (config(&heard, input_rate), &watchdogs[0].liveness);
        for_format!(heard, listen(input, config, inlet, shared.clone(), liveness.clone()))
            .map(|stream| (stream, outlet))
    };
    // One interface has one rate. But WASAPI opens an input only at the rate that Windows has set.
    let (listening, outlet) = listen_at(if cfg!(windows) { heard.sample_rate() } else { rate })
        .or_else(|_| listen_at(heard.sample_rate()))
        .map_err(|error| refused(input, error))?;
    let (engine, liveness) = (start_engine(instance, rate.into())?, watchdogs[1].liveness.clone());
    let playing = for_format!(
        played,
        play(output, config(&played, rate), outlet, engine, shared.clone(), liveness)
    )
    .map_err(|error| refused(output, error))?;
    for (stream, device) in [(&listening, input), (&playing, output)] {
        match stream.play() {
            Err(error) if is_fatal(&error) => return Err(refused(device, error)),
            _ => {}
        }
    }
    Ok(Running {
        input: label(input).unwrap_or_default(),
        rate: rate.into(),
        buffer_frames: playing.buffer_size().ok(),
        stream: Box::new(SystemStream { _streams: [listening, playing], watchdogs, shared }),
    })
}

fn is_fatal(error: &cpal::Error) -> bool {
    !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied)
}

fn on_error(liveness: Arc<Liveness>) -> impl FnMut(cpal::Error) {
    move |error| {
        if is_fatal(&error) {
            liveness.ended();
        }
    }
}

fn listen<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut inlet: Inlet,
    shared: Arc<Shared>,
    liveness: Arc<Liveness>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (channels, on_error) = (usize::from(config.channels), on_error(liveness.clone()));
    let hear = move |samples: &[T], info: &InputCallbackInfo| {
        liveness.called();
        let frames = samples.chunks_exact(channels);
        let first_s = info.timestamp().callback.duration_since(info.timestamp().capture);
        let last_s = first_s.as_secs_f32() - frames.len() as f32 / config.sample_rate as f32;
        shared.input_delay_s.store(last_s.max(0.0));
        let choose = |frame: &[T]| shared.routing.inputs.map(|at| f32::from_sample(frame[at]));
        inlet.write(frames.map(choose), shared.epoch.elapsed().as_secs_f64());
    };
    device.build_input_stream(config, hear, on_error, None)
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut outlet: Outlet,
    mut engine: Engine,
    shared: Arc<Shared>,
    liveness: Arc<Liveness>,
) -> Result<cpal::Stream, cpal::Error> {
    let (channels, on_error) = (usize::from(config.channels), on_error(liveness.clone()));
    let fill = move |samples: &mut [T], info: &OutputCallbackInfo| {
        liveness.called();
        let now_s = shared.epoch.elapsed().as_secs_f64();
        if let Some(bridge_s) = outlet.begin(samples.len() / channels, now_s) {
            let device_s = info.timestamp().playback.duration_since(info.timestamp().callback);
            shared.output_delay_s.store(bridge_s as f32 + device_s.as_secs_f32());
        }
        for chunk in samples.chunks_mut(CHUNK * channels) {
            let mut sides = [[0.0; CHUNK]; 2];
            let [left, right] = sides.each_mut().map(|side| &mut side[..chunk.len() / channels]);
            outlet.read(left, right);
            engine.process(left, right);
            for (frame, (&left, &right)) in chunk.chunks_mut(channels).zip(left.iter().zip(&*right))
            {
                for (channel, sample) in frame.iter_mut().enumerate() {
                    let value = shared.routing.output(channel, [left, right]);
                    *sample = T::from_sample(value.clamp(-1.0, 0.999_999));
                }
            }
        }
    };
    device.build_output_stream(config, fill, on_error, None)
}
