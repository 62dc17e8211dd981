//! JACK, which hands over input and output in one call, so nothing is buffered.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, LatencyType,
    MidiIn, Port, PortFlags, PortSpec, ProcessScope,
};

use super::{Running, Stream, missing, start_engine};
use crate::audio::Engine;
use crate::editor::devices::{Choice, Offer};
use crate::instance::Instance;
use crate::store::Midi;
use crate::streaming::buffer_sizes;

struct Process {
    engine: Engine,
    inputs: [Port<AudioIn>; 2],
    outputs: [Port<AudioOut>; 2],
    midi: Port<MidiIn>,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        left.copy_from_slice(self.inputs[0].as_slice(scope));
        right.copy_from_slice(self.inputs[1].as_slice(scope));
        let mut played = 0;
        for event in self.midi.iter(scope) {
            let Some(midi) = Midi::parse(event.bytes) else { continue };
            let frame = (event.time as usize).clamp(played, left.len());
            self.engine.process(&mut left[played..frame], &mut right[played..frame]);
            self.engine.midi(midi);
            played = frame;
        }
        self.engine.process(&mut left[played..], &mut right[played..]);
        Control::Continue
    }
}

/// Set when the server has gone.
#[derive(Clone, Default)]
struct Watch(Arc<AtomicBool>);

impl jack::NotificationHandler for Watch {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.store(true, Relaxed);
    }
}

struct JackStream {
    active: AsyncClient<Watch, Process>,
    watch: Watch,
    /// The guitar's port and the left speaker's.
    ends: [Option<String>; 2],
}

impl Stream for JackStream {
    fn has_ended(&mut self) -> bool {
        self.watch.0.load(Relaxed)
    }

    fn round_trip_s(&self) -> Option<f64> {
        let client = self.active.as_client();
        let frames = |end: &Option<String>, way| {
            Some(client.port_by_name(end.as_ref()?)?.get_latency_range(way).1)
        };
        let frames = frames(&self.ends[0], LatencyType::Capture)?
            + frames(&self.ends[1], LatencyType::Playback)?;
        (frames > 0).then(|| f64::from(frames) / f64::from(client.sample_rate()))
    }
}

/// `None` if no server is running. Each port is one channel, so there are no channels to choose.
pub fn start(
    instance: &Instance,
    Choice { devices, .. }: &Choice,
    offer: &mut Offer,
) -> Option<Result<Running, String>> {
    // The library is loaded on first use, and may not be installed.
    jack::jack_sys::library().ok()?;
    jack::set_logger(jack::LoggerType::None);
    let (client, _) = Client::new("Brasa", ClientOptions::NO_START_SERVER).ok()?;
    let physical = |flags| {
        client.ports(
            None,
            Some(AudioIn::default().jack_port_type()),
            PortFlags::IS_PHYSICAL | flags,
        )
    };
    (offer.inputs, offer.outputs) = (physical(PortFlags::IS_OUTPUT), physical(PortFlags::IS_INPUT));
    offer.buffer_frames = buffer_sizes::doubling(16, 1024);
    // A named port and the one after it, as the two channels of an interface.
    let pair = |role: &str, named: &Option<String>, offered: &[String]| match named {
        None => Ok(offered.iter().take(2).cloned().collect()),
        Some(name) if client.port_by_name(name).is_none() => Err(missing(role, name)),
        Some(name) => Ok([name]
            .into_iter()
            .chain(offered.iter().skip_while(|offer| *offer != name).nth(1))
            .cloned()
            .collect::<Vec<_>>()),
    };
    let ports = pair("input", &devices.input, &offer.inputs)
        .and_then(|from| Ok([from, pair("output", &devices.output, &offer.outputs)?]));
    Some(ports.and_then(|ports| {
        let engine = start_engine(instance, client.sample_rate().into())?;
        run(client, engine, devices.buffer_frames, ports)
            .map_err(|error| format!("JACK refused: {error}."))
    }))
}

fn run(
    client: Client,
    engine: Engine,
    buffer_frames: Option<u32>,
    [sources, sinks]: [Vec<String>; 2],
) -> Result<Running, jack::Error> {
    // PipeWire and some servers keep their own size, which the page then shows.
    let _ = buffer_frames.map(|frames| client.set_buffer_size(frames));
    let (rate, buffer_frames) = (client.sample_rate().into(), Some(client.buffer_size()));
    let process = Process {
        inputs: [
            client.register_port("in_1", AudioIn::default())?,
            client.register_port("in_2", AudioIn::default())?,
        ],
        outputs: [
            client.register_port("out_1", AudioOut::default())?,
            client.register_port("out_2", AudioOut::default())?,
        ],
        midi: client.register_port("midi", MidiIn::default())?,
        engine,
    };
    let watch = Watch::default();
    let active = client.activate_async(watch.clone(), process)?;
    let client = active.as_client();
    for (number, source) in (1..).zip(&sources) {
        client.connect_ports_by_name(source, &format!("{}:in_{number}", client.name()))?;
    }
    for (number, sink) in (1..).zip(&sinks) {
        client.connect_ports_by_name(&format!("{}:out_{number}", client.name()), sink)?;
    }
    let input = sources.first().cloned().unwrap_or_else(|| "no port".into());
    let ends = [sources, sinks].map(|ports| ports.into_iter().next());
    Ok(Running { input, rate, buffer_frames, stream: Box::new(JackStream { active, watch, ends }) })
}
