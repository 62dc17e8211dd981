//! The thread that owns the devices, and keeps the last rig and the settings on disk.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use brasa_formats::preferences::Preferences;
use crossbeam_channel::{Receiver, Sender, select};

use super::drivers::{self, Found, Running};
use super::midi_ports::MidiPorts;
use crate::autosave::{self, Autosave};
use crate::editor::devices::{Choice, DeviceRequest, Offer, Setup, Status};
use crate::instance::Instance;
use crate::store::Command;

/// How often changes are saved and a missing device is looked for.
const ROUND: Duration = Duration::from_secs(1);
/// How often a driver is served in between.
const TICK: Duration = Duration::from_millis(25);

pub struct DeviceManager {
    pub setup: Arc<Setup>,
    /// Dropping it ends the thread.
    alive: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl DeviceManager {
    /// Call it on the main thread.
    pub fn start(instance: Instance, preferences: Preferences) -> Self {
        let ((requests, requested), (alive, ended)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::bounded(0));
        let status = Status {
            chosen: choice(&preferences),
            drivers: drivers::names(),
            offer: Offer::default(),
            report: Ok("Starting…".into()),
            round_trip_ms: None,
        };
        let setup = Arc::new(Setup { status: status.into(), requests });
        autosave::recall(&instance, &preferences);
        let (own, midi) = (setup.clone(), MidiPorts::new());
        let work = move || {
            DeviceThread {
                instance,
                setup: own,
                preferences,
                found: Found::default(),
                running: None,
                midi,
            }
            .run(&requested, &ended)
        };
        Self { setup, alive: Some(alive), thread: Some(std::thread::spawn(work)) }
    }
}

impl Drop for DeviceManager {
    fn drop(&mut self) {
        self.alive = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn choice(preferences: &Preferences) -> Choice {
    Choice { devices: preferences.devices.clone(), channels: preferences.channels }
}

/// The device libraries can panic when a device goes in the middle of a call. That harms nothing of
/// Brasa's own, so it is no `Fault`, and the next round tries again.
fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

struct DeviceThread {
    instance: Instance,
    setup: Arc<Setup>,
    preferences: Preferences,
    found: Found,
    running: Option<Running>,
    midi: MidiPorts,
}

impl DeviceThread {
    fn run(mut self, requested: &Receiver<DeviceRequest>, ended: &Receiver<()>) {
        let (mut autosave, mut is_ending) = (Autosave::new(&self.instance.home), false);
        while !is_ending {
            survive(|| self.check_audio());
            survive(|| self.midi.refresh(&self.instance.store));
            is_ending = self.wait(requested, ended);
            if let Err(error) = autosave.save(&self.instance, &self.preferences) {
                self.instance.store.send(Command::Say(Err(error.to_string())));
            }
        }
    }

    /// For a round, or until a request has been carried out. Returns whether the app is ending.
    fn wait(&mut self, requested: &Receiver<DeviceRequest>, ended: &Receiver<()>) -> bool {
        let start = Instant::now();
        while start.elapsed() < ROUND {
            select! {
                recv(ended) -> _ => return true,
                recv(requested) -> request => {
                    survive(|| request.map(|request| self.handle(request)));
                    break;
                }
                default(TICK) => self.running.iter().for_each(|running| running.stream.serve()),
            }
        }
        false
    }

    fn handle(&mut self, request: DeviceRequest) {
        let (preferences, running) = (&mut self.preferences, self.running.as_ref());
        match request {
            DeviceRequest::Use(Choice { devices, channels }) => {
                (preferences.devices, preferences.channels) = (devices, channels);
                (self.running, self.found) = (None, Found::default());
            }
            DeviceRequest::ConfirmInput => {
                preferences.confirmed_input = running.map(|running| running.input.clone());
            }
            DeviceRequest::OpenDriverSettings => {
                running.iter().for_each(|running| running.stream.open_settings())
            }
        }
    }

    fn check_audio(&mut self) {
        // The old engine goes first, since dropping one deactivates.
        drop(self.running.take_if(|running| running.stream.has_ended()));
        if self.running.is_none() {
            self.connect();
        }
        let round_trip_s = self.running.as_ref().and_then(|running| running.stream.round_trip_s());
        let round_trip_ms = round_trip_s.map(|seconds| (1e4 * seconds).round() / 10.0);
        let known_ms =
            std::mem::replace(&mut self.setup.status.lock().round_trip_ms, round_trip_ms);
        if let (None, Some(ms)) = (known_ms, round_trip_ms) {
            print_line(&format!("Round trip: {ms:.1} ms"));
        }
    }

    fn connect(&mut self) {
        let (guarded, chosen) = (&self.instance.clips.guards_loop, choice(&self.preferences));
        // An input that the player has not confirmed may be a laptop's microphone.
        let (was_guarded, mut offer) = (guarded.swap(true, Relaxed), Offer::default());
        let running =
            survive(|| drivers::start(&self.instance, &chosen, &mut self.found, &mut offer))
                .unwrap_or(Err("The device went away while it was being opened.".into()));
        let is_unconfirmed = running
            .as_ref()
            .is_ok_and(|running| Some(&running.input) != self.preferences.confirmed_input.as_ref());
        guarded.store(was_guarded || is_unconfirmed, Relaxed);

        let report = running.as_ref().map_err(Clone::clone).map(|running| {
            let Running { input, rate, buffer_frames, .. } = running;
            let buffer = buffer_frames.map(|frames| format!(", {frames} frames"));
            format!("Listening to {input} at {rate} Hz{}.", buffer.unwrap_or_default())
        });
        let drivers = drivers::names();
        let status = Status { chosen, drivers, offer, report: report.clone(), round_trip_ms: None };
        if std::mem::replace(&mut *self.setup.status.lock(), status).report != report {
            print_line(&report.unwrap_or_else(|fault| format!("error: {fault}")));
        }
        self.running = running.ok();
    }
}

/// `eprintln!` would panic if the terminal had gone.
fn print_line(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
