//! What the JACK server calls.

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_channel::Sender;
use jack::{AudioIn, AudioOut, Client, ClientStatus, Control, MidiIn, Port, PortId, ProcessScope};

use crate::audio::Engine;
use crate::store::Midi;
use crate::streaming::callback_cell::CallbackCell;

pub struct Player {
    pub engine: Engine,
    /// The rate that the engine was made for.
    pub rate: u32,
}

pub struct Process {
    player: Arc<CallbackCell<Player>>,
    inputs: [Port<AudioIn>; 2],
    outputs: [Port<AudioOut>; 2],
    midi: Port<MidiIn>,
}

impl Process {
    pub fn new(client: &Client, player: Arc<CallbackCell<Player>>) -> Result<Self, jack::Error> {
        let input = |name| client.register_port(name, AudioIn::default());
        let output = |name| client.register_port(name, AudioOut::default());
        Ok(Self {
            player,
            inputs: [input("in_1")?, input("in_2")?],
            outputs: [output("out_1")?, output("out_2")?],
            midi: client.register_port("midi", MidiIn::default())?,
        })
    }
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, client: &Client, scope: &ProcessScope) -> Control {
        let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        left.copy_from_slice(self.inputs[0].as_slice(scope));
        right.copy_from_slice(self.inputs[1].as_slice(scope));
        let messages = self.midi.iter(scope).filter_map(|event| {
            let midi = Midi::parse(event.bytes)?;
            Some((event.time as usize, midi))
        });
        let has_played = self.player.lend(|Player { engine, rate }| {
            if *rate != client.sample_rate() {
                // Every filter would be out of tune. The pedals are still heard.
                messages.for_each(|(_, midi)| engine.midi(midi));
                return false;
            }
            let mut played = 0;
            for (frame, midi) in messages {
                let frame = frame.clamp(played, left.len());
                engine.process(&mut left[played..frame], &mut right[played..frame]);
                engine.midi(midi);
                played = frame;
            }
            engine.process(&mut left[played..], &mut right[played..]);
            true
        });
        if has_played != Some(true) {
            left.fill(0.0);
            right.fill(0.0);
        }
        Control::Continue
    }
}

/// It is static since a client that failed to activate is never closed, and may still set it.
static HAS_SERVER_GONE: AtomicBool = AtomicBool::new(false);

/// Of the newest client.
pub fn has_server_gone() -> bool {
    HAS_SERVER_GONE.load(Relaxed)
}

/// These come on a thread that is not the audio's.
pub struct Notifications {
    new_ports: Sender<PortId>,
}

impl Notifications {
    /// For a client that is not active yet.
    pub fn new(client: &Client, new_ports: Sender<PortId>) -> Self {
        extern "C" fn on_shutdown(_: *mut c_void) {
            HAS_SERVER_GONE.store(true, Relaxed);
        }
        HAS_SERVER_GONE.store(false, Relaxed);
        // JACK has two callbacks for this. The jack crate sets only the newer, which PipeWire 0.3.65
        // never calls.
        // SAFETY: the client is open, and the callback does not use its argument.
        unsafe {
            jack::jack_sys::jack_on_shutdown(client.raw(), Some(on_shutdown), std::ptr::null_mut());
        }
        Self { new_ports }
    }
}

impl jack::NotificationHandler for Notifications {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        HAS_SERVER_GONE.store(true, Relaxed);
    }

    fn port_registration(&mut self, _: &Client, port: PortId, is_registered: bool) {
        if is_registered {
            let _ = self.new_ports.send(port);
        }
    }
}
