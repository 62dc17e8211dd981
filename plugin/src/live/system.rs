//! The system's own audio and MIDI: ALSA, CoreAudio or WASAPI.

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::rig::{CHUNK, Layout};
use brasa_formats::preferences::Devices;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, Sample, SampleFormat, SizedSample, Stream,
    StreamConfig, SupportedBufferSize, SupportedStreamConfig,
};

use super::bridge::{self, Inlet, Outlet};
use super::{Attempt, Lost, NO_ENGINE, Running, missing};
use crate::audio::Engine;
use crate::instance::Instance;
use crate::store::Midi;

/// A driver's own default is often 20 ms or more, which a player feels.
const USUAL_BUFFER_FRAMES: u32 = 128;

pub fn name() -> String {
    cpal::default_host().id().name().into()
}

/// ALSA gives many devices one description, and only their ids tell them apart.
fn label(device: &Device) -> String {
    match device.id() {
        Ok(id) if cfg!(target_os = "linux") => format!("{device} ({})", id.id()),
        _ => device.to_string(),
    }
}

pub fn start(instance: &Instance, devices: &Devices, lost: &Lost) -> Attempt {
    let host = cpal::default_host();
    let inputs: Vec<Device> = host.input_devices().into_iter().flatten().collect();
    let outputs: Vec<Device> = host.output_devices().into_iter().flatten().collect();
    let find =
        |role: &str, named: &Option<String>, offered: &[Device], usual: Option<Device>| match named
        {
            Some(name) => offered
                .iter()
                .find(|device| [label(device), device.to_string()].contains(name))
                .cloned()
                .ok_or_else(|| missing(role, name)),
            None => usual.ok_or_else(|| format!("There is no audio {role}. Plug in an interface.")),
        };
    let running = find("input", &devices.input, &inputs, host.default_input_device()).and_then(|input| {
        let output = find("output", &devices.output, &outputs, host.default_output_device())?;
        run(instance, [&input, &output], devices.buffer_frames, lost).map_err(|error| {
            format!("\"{input}\" and \"{output}\" cannot be started: {error} Check that they are plugged in and free, or choose others on the Audio page.")
        })
    });
    Attempt {
        inputs: inputs.iter().map(label).collect(),
        outputs: outputs.iter().map(label).collect(),
        running,
    }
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

fn run(
    instance: &Instance,
    [input, output]: [&Device; 2],
    buffer_frames: Option<u32>,
    lost: &Lost,
) -> Result<Running, cpal::Error> {
    let (heard, played) = (input.default_input_config()?, output.default_output_config()?);
    let (rate, wanted) = (played.sample_rate(), buffer_frames.unwrap_or(USUAL_BUFFER_FRAMES));
    let config = |supported: &SupportedStreamConfig| StreamConfig {
        channels: supported.channels(),
        sample_rate: rate,
        buffer_size: match *supported.buffer_size() {
            SupportedBufferSize::Range { min, max } => BufferSize::Fixed(wanted.min(max).max(min)),
            SupportedBufferSize::Unknown => BufferSize::Default,
        },
    };
    let (inlet, outlet) = bridge::new(rate as usize);
    let engine = instance.start_engine(Layout::Stereo, rate.into());
    let engine = engine.ok_or_else(|| cpal::Error::with_message(ErrorKind::Other, NO_ENGINE))?;
    let streams = [
        for_format!(heard, listen(input, config(&heard), inlet, lost))?,
        for_format!(played, play(output, config(&played), outlet, engine, lost))?,
    ];
    for stream in &streams {
        stream.play().or_else(|error| {
            if error.kind() == ErrorKind::RealtimeDenied { Ok(()) } else { Err(error) }
        })?;
    }
    Ok(Running {
        input: label(input),
        rate,
        buffer_frames: streams[1].buffer_size().ok(),
        _handles: Box::new(streams),
    })
}

fn on_error(lost: &Lost) -> impl FnMut(cpal::Error) + use<> {
    let lost = lost.clone();
    move |error| {
        _ = lost
            .fetch_or(!matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied), Relaxed)
    }
}

fn listen<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut inlet: Inlet,
    lost: &Lost,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let channels = usize::from(config.channels);
    let hear = move |samples: &[T], _: &_| {
        inlet.write(
            samples
                .chunks_exact(channels)
                .map(|frame| [frame[0], frame[1 % channels]].map(f32::from_sample)),
        );
    };
    device.build_input_stream(config, hear, on_error(lost), None)
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut outlet: Outlet,
    mut engine: Engine,
    lost: &Lost,
) -> Result<Stream, cpal::Error> {
    let channels = usize::from(config.channels);
    let fill = move |samples: &mut [T], _: &_| {
        outlet.begin(samples.len() / channels);
        for chunk in samples.chunks_mut(CHUNK * channels) {
            let mut sides = [[0.0; CHUNK]; 2];
            let [left, right] = sides.each_mut().map(|side| &mut side[..chunk.len() / channels]);
            outlet.read(left, right);
            engine.process(left, right);
            for (at, sample) in chunk.iter_mut().enumerate() {
                let value = sides.get(at % channels).map_or(0.0, |side| side[at / channels]);
                *sample = T::from_sample(value.clamp(-1.0, 0.999_999));
            }
        }
    };
    device.build_output_stream(config, fill, on_error(lost), None)
}

/// A connection to every MIDI input, so that a foot controller works as soon as it is plugged in.
#[derive(Default)]
pub struct MidiPorts {
    /// Lists the ports. `None` inside means that the system has no MIDI.
    scout: Option<Option<midir::MidiInput>>,
    connections: Vec<(midir::MidiInputPort, Option<midir::MidiInputConnection<()>>)>,
}

impl MidiPorts {
    pub fn refresh(&mut self, instance: &Instance) {
        let Some(scout) = self.scout.get_or_insert_with(|| midir::MidiInput::new("Brasa").ok())
        else {
            return;
        };
        let ports = scout.ports();
        self.connections.retain(|connection| ports.contains(&connection.0));
        for port in ports {
            if self.connections.iter().all(|connection| connection.0 != port) {
                let store = instance.store.clone();
                let hear = move |_, message: &[u8], (): &mut ()| {
                    Midi::parse(message).into_iter().for_each(|midi| store.send_midi(midi))
                };
                let connection = midir::MidiInput::new("Brasa")
                    .ok()
                    .and_then(|input| input.connect(&port, "midi", hear, ()).ok());
                self.connections.push((port, connection));
            }
        }
    }
}
