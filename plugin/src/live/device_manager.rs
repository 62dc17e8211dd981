//! The thread that owns the devices, and keeps the last rig and the settings on disk.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::Duration;

use brasa_formats::preferences::{Devices, Preferences};
use crossbeam_channel::{Receiver, Sender, select};

use super::{Attempt, Lost, Running, system};
use crate::autosave::{self, Autosave};
use crate::editor::devices::{Setup, Status, Wish};
use crate::instance::Instance;
use crate::store::Command;

/// How often changes are saved and a missing device is looked for.
const ROUND: Duration = Duration::from_secs(2);

pub struct DeviceManager {
    pub setup: Arc<Setup>,
    /// Dropping it ends the thread.
    alive: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl DeviceManager {
    pub fn start(instance: Instance, preferences: Preferences) -> Self {
        let ((wishes, wished), (alive, ended)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::bounded(0));
        let status = Status {
            chosen: preferences.devices.clone(),
            drivers: drivers(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            report: Ok("Starting…".into()),
        };
        let setup = Arc::new(Setup { status: status.into(), wishes });
        autosave::recall(&instance, &preferences);
        let own = setup.clone();
        let work = move || {
            DeviceThread { instance, setup: own, preferences, running: None, lost: Lost::default() }
                .run(&wished, &ended)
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

fn drivers() -> Vec<String> {
    let jack = cfg!(all(unix, not(target_os = "macos"))).then(|| "JACK".into());
    jack.into_iter().chain([system::name()]).collect()
}

struct DeviceThread {
    instance: Instance,
    setup: Arc<Setup>,
    preferences: Preferences,
    running: Option<Running>,
    lost: Lost,
}

impl DeviceThread {
    fn run(mut self, wished: &Receiver<Wish>, ended: &Receiver<()>) {
        let mut autosave = Autosave::new(&self.instance.home);
        let (mut midi, mut is_ending) = (system::MidiPorts::default(), false);
        while !is_ending {
            // Saving goes on after a panic here.
            self.instance.fault.clone().guard(|| {
                if self.running.is_none() || self.lost.load(Relaxed) {
                    self.connect();
                }
                midi.refresh(&self.instance);
            });
            select! {
                recv(ended) -> _ => is_ending = true,
                recv(wished) -> wish => match wish {
                    Ok(Wish::Use(devices)) => (self.preferences.devices, self.running) = (devices, None),
                    _ => self.preferences.confirmed_input = self.running.as_ref().map(|running| running.input.clone()),
                },
                default(ROUND) => {}
            }
            if let Err(error) = autosave.save(&self.instance, &self.preferences) {
                self.instance.store.send(Command::Say(Err(error.to_string())));
            }
        }
    }

    fn attempt(&self, devices: &Devices) -> Attempt {
        let is =
            |name: &str| devices.driver.as_ref().map(|driver| driver.eq_ignore_ascii_case(name));
        #[cfg(all(unix, not(target_os = "macos")))]
        match (is("JACK") != Some(false))
            .then(|| super::jack::start(&self.instance, devices, &self.lost))
        {
            Some(Some(attempt)) => return attempt,
            Some(None) if devices.driver.is_some() => {
                return failed(
                    "No JACK server is running. Start one, or choose another driver on the Audio page.",
                );
            }
            _ => {}
        }
        if is(&system::name()) == Some(false) {
            return failed(&format!(
                "There is no such driver here. Choose one of: {}.",
                drivers().join(", ")
            ));
        }
        system::start(&self.instance, devices, &self.lost)
    }

    fn connect(&mut self) {
        // The old engine goes first, since dropping one deactivates.
        (self.running, self.lost) = (None, Lost::default());
        let (guarded, chosen) =
            (&self.instance.clips.guards_loop, self.preferences.devices.clone());
        // An input that the player has not confirmed may be a laptop's microphone.
        let was_guarded = guarded.swap(true, Relaxed);
        let Attempt { inputs, outputs, running } = self.attempt(&chosen);
        let is_unconfirmed = running
            .as_ref()
            .is_ok_and(|running| Some(&running.input) != self.preferences.confirmed_input.as_ref());
        guarded.store(was_guarded || is_unconfirmed, Relaxed);

        let report = running.as_ref().map_err(Clone::clone).map(|running| {
            let buffer = running.buffer_frames.map(|frames| {
                format!(
                    ", {frames} frames ({:.1} ms)",
                    1e3 * f64::from(frames) / f64::from(running.rate)
                )
            });
            format!(
                "Listening to {} at {} Hz{}.",
                running.input,
                running.rate,
                buffer.unwrap_or_default()
            )
        });
        let mut status = self.setup.status.lock();
        if let (Err(fault), true) = (&report, report != status.report) {
            eprintln!("error: {fault}");
        }
        *status = Status { chosen, drivers: drivers(), inputs, outputs, report };
        self.running = running.ok();
    }
}

fn failed(reason: &str) -> Attempt {
    Attempt { inputs: Vec::new(), outputs: Vec::new(), running: Err(reason.into()) }
}
