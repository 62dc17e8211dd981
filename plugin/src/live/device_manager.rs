//! The thread that owns the devices, and keeps the last rig and the settings on disk.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use brasa_formats::preferences::Preferences;
use crossbeam_channel::{Receiver, Sender, select};

use super::drivers::{self, Condition, Found, Running};
use super::midi_ports::MidiPorts;
use crate::autosave::{self, Autosave};
use crate::editor::devices::{Choice, DeviceRequest, Offer, Setup, Status};
use crate::instance::Instance;
use crate::store::Command;

/// How often changes are saved and a missing device is looked for.
const ROUND: Duration = Duration::from_secs(1);
/// How often a driver is served in between.
const TICK: Duration = Duration::from_millis(25);

/// What stands in for the Unmute button.
#[derive(Clone, Copy)]
pub struct Unmuting {
    /// The input that was named is a guitar.
    pub confirms_input: bool,
    /// It unmutes whenever the input is the confirmed one, even after another has muted it.
    pub is_automatic: bool,
}

pub struct DeviceManager {
    pub setup: Arc<Setup>,
    /// Dropping it ends the thread.
    alive: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl DeviceManager {
    /// Call it on the main thread.
    pub fn start(instance: Instance, preferences: Preferences, unmuting: Unmuting) -> Self {
        let ((requests, requested), (alive, ended)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::bounded(0));
        let status = Status {
            chosen: choice(&preferences),
            drivers: drivers::names(),
            offer: Offer::default(),
            report: Ok("Starting…".into()),
            round_trip_ms: None,
            warnings: Vec::new(),
        };
        let setup = Arc::new(Setup { status: status.into(), requests });
        autosave::recall(&instance, &preferences);
        let (own, midi) = (setup.clone(), MidiPorts::new());
        let work = move || {
            DeviceThread {
                instance,
                setup: own,
                preferences,
                unmuting,
                found: Found::default(),
                offer: Offer::default(),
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
    unmuting: Unmuting,
    found: Found,
    offer: Offer,
    running: Option<Running>,
    midi: MidiPorts,
}

impl DeviceThread {
    fn run(mut self, requested: &Receiver<DeviceRequest>, ended: &Receiver<()>) {
        let mut autosave = Autosave::new(&self.instance.home);
        loop {
            survive(|| self.check_devices());
            // A new choice is saved only now that it has been tried. Otherwise a driver that
            // crashes the app would be loaded again at every start.
            self.save(&mut autosave);
            let is_ending = self.wait(requested, ended);
            if is_ending {
                return self.save(&mut autosave);
            }
        }
    }

    fn save(&self, autosave: &mut Autosave) {
        if let Err(error) = autosave.save(&self.instance, &self.preferences) {
            self.instance.store.send(Command::Say(Err(error.to_string())));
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
                self.unmuting.confirms_input = false;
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

    fn check_devices(&mut self) {
        let report = self.check_stream().unwrap_or_else(|| self.connect());
        let stream = self.running.as_ref().map(|running| &running.stream);
        let round_trip_s = stream.filter(|_| report.is_ok()).and_then(|it| it.round_trip_s());
        self.instance.room.set_round_trip_s(round_trip_s.unwrap_or(0.0));
        let mut warnings = Vec::from_iter(stream.and_then(|stream| stream.warning()));
        if self.unmuting.is_automatic && self.instance.clips.guards_loop.load(Relaxed) {
            warnings.push(
                "Muted, since this input may be a microphone. If it is your guitar, start once with \
                 --input NAME --confirm-input."
                    .into(),
            );
        }
        warnings.extend(survive(|| self.midi.refresh(&self.instance.store)).unwrap_or_default());
        let status = Status {
            chosen: choice(&self.preferences),
            drivers: drivers::names(),
            offer: self.offer.clone(),
            report,
            round_trip_ms: round_trip_s.map(|seconds| (1e4 * seconds).round() / 10.0),
            warnings,
        };
        let before = std::mem::replace(&mut *self.setup.status.lock(), status.clone());
        print_changes(&before, &status);
    }

    /// Says what is running, or why it is silent. `None` if there is no stream, or it has ended.
    fn check_stream(&mut self) -> Option<Result<String, String>> {
        let Running { input, stream } = self.running.as_mut()?;
        match stream.check(&mut self.offer) {
            Condition::Playing { rate, buffer_frames } => {
                let buffer = buffer_frames.map(|frames| format!(", {frames} frames"));
                Some(Ok(format!(
                    "Listening to {input} at {rate} Hz{}.",
                    buffer.unwrap_or_default()
                )))
            }
            Condition::Waiting(reason) => Some(Err(reason)),
            Condition::Ended => {
                // The old engine must go before the next is made, since dropping one deactivates.
                self.running = None;
                None
            }
        }
    }

    /// Says what is running, or why nothing is.
    fn connect(&mut self) -> Result<String, String> {
        const GONE: &str = "The device went away while it was being opened.";
        // An input that the player has not confirmed may be a laptop's microphone.
        let guarded = &self.instance.clips.guards_loop;
        let was_guarded = guarded.swap(true, Relaxed) && !self.unmuting.is_automatic;
        let start = || {
            drivers::start(&self.instance, &mut self.preferences, &mut self.found, &mut self.offer)
        };
        let running = survive(start).unwrap_or(Err(GONE.into()));
        if let Ok(running) = &running
            && std::mem::take(&mut self.unmuting.confirms_input)
        {
            self.preferences.confirmed_input = Some(running.input.clone());
        }
        let is_unconfirmed = running
            .as_ref()
            .is_ok_and(|running| Some(&running.input) != self.preferences.confirmed_input.as_ref());
        guarded.store(was_guarded || is_unconfirmed, Relaxed);
        self.running = Some(running?);
        self.check_stream().unwrap_or(Err(GONE.into()))
    }
}

fn print_changes(before: &Status, now: &Status) {
    let has_new_report = before.report != now.report;
    if has_new_report {
        match &now.report {
            Ok(running) => print_line(running),
            Err(fault) => print_line(&format!("error: {fault}")),
        }
    }
    if let Some(ms) = now.round_trip_ms
        && (has_new_report || before.round_trip_ms.is_none())
    {
        print_line(&format!("Round trip: {ms:.1} ms"));
    }
    for warning in now.warnings.iter().filter(|warning| !before.warnings.contains(warning)) {
        print_line(&format!("warning: {warning}"));
    }
}

/// `eprintln!` would panic if the terminal had gone.
pub fn print_line(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
