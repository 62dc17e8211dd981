//! What the system's input and output each call, on a thread of their own.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use brasa_dsp::rig::CHUNK;
use cpal::traits::DeviceTrait;
use cpal::{
    Device, ErrorKind, FromSample, InputCallbackInfo, OutputCallbackInfo, Sample, SampleFormat,
    SizedSample, StreamConfig,
};
use crossbeam_utils::atomic::AtomicCell;

use super::priority::Priority;
use crate::audio::Engine;
use crate::streaming::bridge::{Inlet, Outlet};
use crate::streaming::routing::Routing;
use crate::streaming::watchdog::Liveness;

/// What the two callbacks and their owner share.
pub struct Shared {
    routing: Routing,
    epoch: Instant,
    /// From the socket to the input's callback, for a buffer's last frame.
    input_delay_s: AtomicCell<f32>,
    /// From there to the output's socket, or 0 while that is not known.
    output_delay_s: AtomicCell<f32>,
    pub is_priority_refused: Arc<AtomicBool>,
}

impl Shared {
    pub fn new(routing: Routing) -> Self {
        Self {
            routing,
            epoch: Instant::now(),
            input_delay_s: AtomicCell::new(0.0),
            output_delay_s: AtomicCell::new(0.0),
            is_priority_refused: Arc::default(),
        }
    }

    pub fn round_trip_s(&self) -> Option<f64> {
        let output_s = self.output_delay_s.load();
        (output_s > 0.0).then(|| (self.input_delay_s.load() + output_s).into())
    }
}

/// The input's side.
pub struct Listener {
    pub config: StreamConfig,
    pub inlet: Inlet,
    pub shared: Arc<Shared>,
    pub liveness: Arc<Liveness>,
}

impl Listener {
    /// `samples` are interleaved, and the first of them reached the socket `age_s` ago.
    pub fn hear<T: SizedSample>(&mut self, samples: &[T], age_s: f32)
    where
        f32: FromSample<T>,
    {
        self.liveness.called();
        let frames = samples.chunks_exact(self.config.channels.into());
        let duration_s = frames.len() as f32 / self.config.sample_rate as f32;
        self.shared.input_delay_s.store((age_s - duration_s).max(0.0));
        let inputs = self.shared.routing.inputs;
        let choose = |frame: &[T]| inputs.map(|channel| f32::from_sample(frame[channel]));
        self.inlet.write(frames.map(choose), self.shared.epoch.elapsed().as_secs_f64());
    }
}

/// The output's side.
pub struct Player {
    pub config: StreamConfig,
    pub outlet: Outlet,
    pub engine: Engine,
    pub shared: Arc<Shared>,
    pub liveness: Arc<Liveness>,
}

impl Player {
    /// `samples` are interleaved, and the first of them will reach the socket in `wait_s`.
    fn fill<T: SizedSample + FromSample<f32>>(&mut self, samples: &mut [T], wait_s: f32) {
        self.liveness.called();
        let channels = usize::from(self.config.channels);
        let now_s = self.shared.epoch.elapsed().as_secs_f64();
        if let Some(bridge_s) = self.outlet.begin(samples.len() / channels, now_s) {
            self.shared.output_delay_s.store(bridge_s as f32 + wait_s);
        }
        for chunk in samples.chunks_mut(CHUNK * channels) {
            let mut sides = [[0.0; CHUNK]; 2];
            let [left, right] = sides.each_mut().map(|side| &mut side[..chunk.len() / channels]);
            self.outlet.read(left, right);
            self.engine.process(left, right);
            for (at, frame) in chunk.chunks_exact_mut(channels).enumerate() {
                for (channel, sample) in frame.iter_mut().enumerate() {
                    let value = self.shared.routing.output(channel, [left[at], right[at]]);
                    *sample = T::from_sample(value.clamp(-1.0, 0.999_999));
                }
            }
        }
    }
}

/// Calls a function that is generic over the sample type, for the type of a format.
macro_rules! for_format {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            SampleFormat::I16 => $function::<i16> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            _ => $function::<f32> $arguments,
        }
    };
}

pub fn input_stream(
    device: &Device,
    format: SampleFormat,
    listener: Listener,
) -> Result<cpal::Stream, cpal::Error> {
    for_format!(format, typed_input_stream(device, listener))
}

pub fn output_stream(
    device: &Device,
    format: SampleFormat,
    player: Player,
) -> Result<cpal::Stream, cpal::Error> {
    for_format!(format, typed_output_stream(device, player))
}

pub fn is_fatal(error: &cpal::Error) -> bool {
    !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied)
}

fn on_error(liveness: Arc<Liveness>) -> impl FnMut(cpal::Error) {
    move |error| {
        if is_fatal(&error) {
            liveness.ended();
        }
    }
}

fn typed_input_stream<T: SizedSample>(
    device: &Device,
    mut listener: Listener,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let config = listener.config;
    let on_error = on_error(listener.liveness.clone());
    let mut priority = Priority::new(device, config, &listener.shared.is_priority_refused);
    let on_input = move |samples: &[T], info: &InputCallbackInfo| {
        priority.on_callback(samples.len());
        let age = info.timestamp().callback.duration_since(info.timestamp().capture);
        listener.hear(samples, age.as_secs_f32());
    };
    device.build_input_stream(config, on_input, on_error, None)
}

fn typed_output_stream<T: SizedSample + FromSample<f32>>(
    device: &Device,
    mut player: Player,
) -> Result<cpal::Stream, cpal::Error> {
    let config = player.config;
    let on_error = on_error(player.liveness.clone());
    let mut priority = Priority::new(device, config, &player.shared.is_priority_refused);
    let on_output = move |samples: &mut [T], info: &OutputCallbackInfo| {
        priority.on_callback(samples.len());
        let wait = info.timestamp().playback.duration_since(info.timestamp().callback);
        player.fill(samples, wait.as_secs_f32());
    };
    device.build_output_stream(config, on_output, on_error, None)
}
