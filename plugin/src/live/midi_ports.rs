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

    /// Returns a warning for each port that cannot be opened. On Windows, a port serves one program
    /// at a time.
    pub fn refresh(&mut self, store: &Store) -> Vec<String> {
        let Some(lister) = &self.lister else { return Vec::new() };
        let with_name = |port| lister.port_name(&port).ok().map(|name| (port, name));
        let ports = lister.ports().into_iter().filter_map(with_name).collect();
        let refused = self.connections.refresh(ports, |(port, _)| {
            let store = store.clone();
            let hear = move |_, message: &[u8], (): &mut ()| {
                if let Some(midi) = Midi::parse(message) {
                    store.send_midi(midi);
                }
            };
            MidiInput::new("Brasa").ok()?.connect(port, "midi", hear, ()).ok()
        });
        let warning = |(_, name): (MidiInputPort, String)| {
            format!(
                "The MIDI input \"{name}\" cannot be opened. Close any other program that uses it."
            )
        };
        refused.into_iter().map(warning).collect()
    }
}
