//! A connection to every MIDI input, so that a foot controller works as soon as it is plugged in.

use midir::{MidiInput, MidiInputConnection, MidiInputPort};

use crate::store::{Midi, Store};
use crate::streaming::connections::Connections;

pub struct MidiPorts {
    /// Lists the ports. `None` if the system has no MIDI.
    lister: Option<MidiInput>,
    /// By port and name: on Windows, the ports of one device compare as equal.
    connections: Connections<(MidiInputPort, String), MidiInputConnection<()>>,
}

impl MidiPorts {
    /// Call it on the main thread. macOS tells of new ports only through the run loop of the thread
    /// that made the first client.
    pub fn new() -> Self {
        Self { lister: MidiInput::new("Brasa").ok(), connections: Connections::new() }
    }

    pub fn refresh(&mut self, store: &Store) {
        let Some(lister) = &self.lister else { return };
        let with_name = |port| lister.port_name(&port).ok().map(|name| (port, name));
        let ports = lister.ports().into_iter().filter_map(with_name).collect();
        self.connections.refresh(ports, |(port, _)| {
            let store = store.clone();
            let hear = move |_, message: &[u8], (): &mut ()| {
                Midi::parse(message).into_iter().for_each(|midi| store.send_midi(midi))
            };
            MidiInput::new("Brasa").ok()?.connect(port, "midi", hear, ()).ok()
        });
    }
}
