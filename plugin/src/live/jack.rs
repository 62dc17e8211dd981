//! JACK, which hands over input and output in one call, so nothing is buffered.

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::rig::Layout;
use brasa_formats::preferences::Devices;
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, MidiIn, Port, PortFlags,
    PortSpec, ProcessScope,
};

use super::{Attempt, Lost, NO_ENGINE, Running, missing};
use crate::audio::Engine;
use crate::instance::Instance;
use crate::store::Midi;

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

struct Watch(Lost);

impl jack::NotificationHandler for Watch {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.store(true, Relaxed);
    }
}

/// `None` if no server is running.
pub fn start(instance: &Instance, devices: &Devices, lost: &Lost) -> Option<Attempt> {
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
    let (inputs, outputs) = (physical(PortFlags::IS_OUTPUT), physical(PortFlags::IS_INPUT));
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
    let running = pair("input", &devices.input, &inputs)
        .and_then(|from| Ok((from, pair("output", &devices.output, &outputs)?)));
    let running = running.and_then(|(from, to)| {
        let engine =
            instance.start_engine(Layout::Stereo, client.sample_rate().into()).ok_or(NO_ENGINE)?;
        run(client, engine, devices, lost, [from, to])
            .map_err(|error| format!("JACK refused: {error}."))
    });
    Some(Attempt { inputs, outputs, running })
}

fn run(
    client: Client,
    engine: Engine,
    devices: &Devices,
    lost: &Lost,
    [sources, sinks]: [Vec<String>; 2],
) -> Result<Running, jack::Error> {
    // PipeWire and some servers keep their own size, which the page then shows.
    let _ = devices.buffer_frames.map(|frames| client.set_buffer_size(frames));
    let (rate, buffer_frames) = (client.sample_rate(), Some(client.buffer_size()));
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
    let active = client.activate_async(Watch(lost.clone()), process)?;
    let client = active.as_client();
    for (number, source) in (1..).zip(&sources) {
        client.connect_ports_by_name(source, &format!("{}:in_{number}", client.name()))?;
    }
    for (number, sink) in (1..).zip(&sinks) {
        client.connect_ports_by_name(&format!("{}:out_{number}", client.name()), sink)?;
    }
    let input = sources.first().cloned().unwrap_or_else(|| "no port".into());
    Ok(Running { input, rate, buffer_frames, _handles: Box::new(active) })
}
