//! JACK, which hands over input and output in one call, so nothing is buffered.
//!
//! Under PipeWire the rate, the block size and the interface can all change while the server runs.
//! Brasa follows them with the same client, so that what the player has patched to it stays.

mod callbacks;

use std::ffi::CStr;
use std::sync::Arc;

use callbacks::{Notifications, Player, Process};
use crossbeam_channel::Receiver;
use jack::{AsyncClient, AudioIn, Client, ClientOptions, LatencyType, PortFlags, PortId, PortSpec};

use super::{Condition, Running, Stream, Wanted, missing, start_engine};
use crate::editor::devices::Offer;
use crate::instance::Instance;
use crate::streaming::buffer_sizes::{self, PLAYABLE_FRAMES};
use crate::streaming::callback_cell::CallbackCell;
use crate::streaming::patch::{self, Graph, Patch, PatchError, Side};

struct JackStream {
    active: AsyncClient<Notifications, Process>,
    instance: Instance,
    player: Arc<CallbackCell<Player>>,
    /// The rate of the engine in `player`, if there is one.
    engine_rate: Option<u32>,
    patch: Patch,
    new_ports: Receiver<PortId>,
}

impl Stream for JackStream {
    fn check(&mut self, offer: &mut Offer) -> Condition {
        if callbacks::has_server_gone() {
            return Condition::Ended;
        }
        let client = self.active.as_client();
        list_ports(client, offer);
        // The first interface has come. A new start finds out whether its input is a microphone.
        let is_first =
            |side, ports: &[String]| self.patch.first_port(side).is_none() && !ports.is_empty();
        if is_first(Side::Input, &offer.inputs) || is_first(Side::Output, &offer.outputs) {
            return Condition::Ended;
        }
        let rate = client.sample_rate();
        let buffer_frames = Some(client.buffer_size());
        match self.follow_rate(rate).and_then(|()| self.follow_ports()) {
            Ok(()) => Condition::Playing { rate: rate.into(), buffer_frames },
            Err(reason) => Condition::Waiting(reason),
        }
    }

    fn round_trip_s(&self) -> Option<f64> {
        let client = self.active.as_client();
        let latency_frames = |side, direction| {
            let port = client.port_by_name(self.patch.first_port(side)?)?;
            Some(port.get_latency_range(direction).1)
        };
        let frames = latency_frames(Side::Input, LatencyType::Capture)?
            + latency_frames(Side::Output, LatencyType::Playback)?;
        (frames > 0).then(|| f64::from(frames) / f64::from(client.sample_rate()))
    }
}

impl JackStream {
    /// The engine takes blocks of any size, but is made for one rate.
    fn follow_rate(&mut self, rate: u32) -> Result<(), String> {
        if self.engine_rate == Some(rate) {
            return Ok(());
        }
        self.player.clear();
        self.engine_rate = None;
        // PipeWire has no rate to tell until it has scheduled the client.
        if !(8_000..=768_000).contains(&rate) {
            return Err("JACK has no usable sample rate. Check its server's settings.".into());
        }
        let engine = start_engine(&self.instance, rate.into())?;
        self.player.fill(Player { engine, rate });
        self.engine_rate = Some(rate);
        Ok(())
    }

    fn follow_ports(&mut self) -> Result<(), String> {
        let client = self.active.as_client();
        for id in self.new_ports.try_iter() {
            if let Some(name) = client.port_by_id(id).and_then(|port| port.name().ok()) {
                self.patch.port_appeared(&name);
            }
        }
        self.patch.repair(client).map_err(|error| match error {
            PatchError::Missing { side: Side::Input, port } => missing("input", &port),
            PatchError::Missing { side: Side::Output, port } => missing("output", &port),
            PatchError::Refused(cause) => refusal(&cause),
        })
    }
}

impl Graph for Client {
    fn has_port(&self, name: &str) -> bool {
        self.port_by_name(name).is_some()
    }

    fn connect(&self, source: &str, sink: &str) -> Result<(), String> {
        match self.connect_ports_by_name(source, sink) {
            Ok(()) | Err(jack::Error::PortAlreadyConnected(..)) => Ok(()),
            Err(error) => Err(error.to_string()),
        }
    }
}

fn refusal(cause: &str) -> String {
    format!("JACK refused: {cause}.")
}

fn list_ports(client: &Client, offer: &mut Offer) {
    let audio = AudioIn::default();
    let physical =
        |flags| client.ports(None, Some(audio.jack_port_type()), PortFlags::IS_PHYSICAL | flags);
    // An interface's input is an output of the graph.
    offer.inputs = physical(PortFlags::IS_OUTPUT);
    offer.outputs = physical(PortFlags::IS_INPUT);
}

fn is_pipewire() -> bool {
    type Version = unsafe extern "C" fn() -> *const std::ffi::c_char;
    let Ok(library) = jack::jack_sys::library() else { return false };
    // SAFETY: that is the function's type in <jack/jack.h>, and it returns a static string.
    unsafe {
        library.get::<Version>(b"jack_get_version_string\0").is_ok_and(|version| {
            let text = version();
            !text.is_null() && CStr::from_ptr(text).to_string_lossy().contains("PipeWire")
        })
    }
}

/// The size to ask for when none is chosen. A JACK server has the size that its user gave it, but
/// PipeWire waits for a program to ask for less than 1024 frames.
fn usual_buffer_frames(client: &Client) -> Option<u32> {
    let is_set = |variable| std::env::var_os(variable).is_some();
    let has_users_size = is_set("PIPEWIRE_QUANTUM") || is_set("PIPEWIRE_LATENCY");
    let should_ask = is_pipewire() && !has_users_size && client.buffer_size() > PLAYABLE_FRAMES;
    should_ask.then_some(PLAYABLE_FRAMES)
}

/// `None` if no server is running. Each port is one channel, so there are no channels to choose.
pub fn start(
    instance: &Instance,
    wanted: &Wanted,
    offer: &mut Offer,
) -> Option<Result<Running, String>> {
    // The library is loaded on first use, and may not be installed.
    jack::jack_sys::library().ok()?;
    jack::set_logger(jack::LoggerType::None);
    let (client, _) = Client::new("Brasa", ClientOptions::NO_START_SERVER).ok()?;
    list_ports(&client, offer);
    offer.buffer_frames = buffer_sizes::doubling(16, 1024);
    let devices = &wanted.devices;
    for (role, named) in [("input", &devices.input), ("output", &devices.output)] {
        if let Some(name) = named.as_ref().filter(|name| !client.has_port(name)) {
            return Some(Err(missing(role, name)));
        }
    }
    let patch = Patch::new(
        client.name(),
        patch::stereo_pair(devices.input.as_ref(), &offer.inputs),
        patch::stereo_pair(devices.output.as_ref(), &offer.outputs),
    );
    // The server may change its size later, or not at all. `check` reports the one that it has.
    if let Some(frames) = devices.buffer_frames.or_else(|| usual_buffer_frames(&client)) {
        let _ = client.set_buffer_size(frames);
    }
    Some(activate(instance, client, patch).map_err(|error| refusal(&error.to_string())))
}

/// The first `check` makes the engine and the connections: only an active client has its true rate.
fn activate(instance: &Instance, client: Client, patch: Patch) -> Result<Running, jack::Error> {
    let player = Arc::new(CallbackCell::new());
    let process = Process::new(&client, player.clone())?;
    let (port_sender, new_ports) = crossbeam_channel::unbounded();
    let notifications = Notifications::new(&client, port_sender);
    let input = patch.first_port(Side::Input).unwrap_or("no port").to_owned();
    let stream = JackStream {
        active: client.activate_async(notifications, process)?,
        instance: instance.clone(),
        player,
        engine_rate: None,
        patch,
        new_ports,
    };
    Ok(Running { input, stream: Box::new(stream) })
}
