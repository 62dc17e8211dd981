//! The thread that owns the devices, and keeps the last rig and the settings on disk.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::Duration;

use brasa_dsp::settings::Control;
use brasa_formats::controls;
use brasa_formats::preferences::{Devices, Preferences};
use brasa_formats::preset::{self, Preset};
use crossbeam_channel::{Receiver, Sender, select};

use super::{Attempt, Lost, Running, system};
use crate::editor::devices::{Setup, Status, Wish};
use crate::shared::{Draft, Shared};

/// How often changes are saved and a missing device is looked for.
const ROUND: Duration = Duration::from_secs(2);

pub struct Keeper {
    pub setup: Arc<Setup>,
    /// Dropping it ends the thread.
    alive: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Keeper {
    pub fn start(shared: Arc<Shared>, preferences: Preferences) -> Self {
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
        recall(&shared, &preferences);
        let own = setup.clone();
        let work = move || {
            Station {
                shared,
                setup: own,
                preferences,
                running: None,
                lost: Lost::default(),
                saved_rig: None,
            }
            .run(&wished, &ended)
        };
        Self { setup, alive: Some(alive), thread: Some(std::thread::spawn(work)) }
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.alive = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn drivers() -> Vec<String> {
    let jack = cfg!(all(unix, not(target_os = "macos"))).then(|| "JACK".into());
    jack.into_iter().chain([system::name()]).collect()
}

fn last_rig(shared: &Shared) -> std::path::PathBuf {
    shared.home.0.join("last-rig").with_extension(preset::EXTENSION)
}

fn recall(shared: &Shared, preferences: &Preferences) {
    let selector =
        controls::parse(Control::Input, preferences.live_input.as_deref().unwrap_or("left"));
    shared.parameters.set(Control::Input, selector.unwrap_or(1.0));
    shared.midi.set_bindings(&preferences.live_midi);
    match Some(last_rig(shared)).filter(|it| it.exists()).map(|it| Preset::load(&it)) {
        Some(Ok(Preset { name, settings, loadout })) => {
            shared.deliver(
                Draft { loadout, preset_name: name, settings: Some(settings) },
                shared.restores(),
            );
        }
        Some(Err(error)) => {
            // It may be a newer Brasa's, so it is moved out of the way of the next save.
            let _ =
                brasa_formats::home::new_file_for(&shared.home.0, "unread-rig", preset::EXTENSION)
                    .map(|it| std::fs::rename(last_rig(shared), it));
            shared.loaded.lock().message = Some(error.to_string());
        }
        None => {}
    }
}

struct Station {
    shared: Arc<Shared>,
    setup: Arc<Setup>,
    preferences: Preferences,
    running: Option<Running>,
    lost: Lost,
    /// The loadout's revision and the controls when the rig was last saved.
    saved_rig: Option<(u64, brasa_dsp::settings::Settings)>,
}

impl Station {
    fn run(mut self, wished: &Receiver<Wish>, ended: &Receiver<()>) {
        let mut saved = Preferences::load(&self.shared.home).unwrap_or_default();
        let (mut midi, mut is_ending) = (system::MidiPorts::default(), false);
        while !is_ending {
            if self.running.is_none() || self.lost.load(Relaxed) {
                self.connect();
            }
            midi.refresh(&self.shared);
            select! {
                recv(ended) -> _ => is_ending = true,
                recv(wished) -> wish => match wish {
                    Ok(Wish::Use(devices)) => (self.preferences.devices, self.running) = (devices, None),
                    _ => self.preferences.confirmed_input = self.running.as_ref().map(|it| it.input.clone()),
                },
                default(ROUND) => {}
            }
            if let Err(error) = self.save(&mut saved) {
                self.shared.loaded.lock().message = Some(error.to_string());
            }
        }
    }

    fn attempt(&self, devices: &Devices) -> Attempt {
        let is = |name: &str| devices.driver.as_ref().map(|it| it.eq_ignore_ascii_case(name));
        #[cfg(all(unix, not(target_os = "macos")))]
        match (is("JACK") != Some(false))
            .then(|| super::jack::start(&self.shared, devices, &self.lost))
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
        system::start(&self.shared, devices, &self.lost)
    }

    fn connect(&mut self) {
        // The old engine goes first, since dropping one deactivates.
        (self.running, self.lost) = (None, Lost::default());
        let (guarded, chosen) = (&self.shared.deck.guarded, self.preferences.devices.clone());
        // An input that the player has not confirmed may be a laptop's microphone.
        let was_guarded = guarded.swap(true, Relaxed);
        let Attempt { inputs, outputs, running } = self.attempt(&chosen);
        let is_unconfirmed = running
            .as_ref()
            .is_ok_and(|it| Some(&it.input) != self.preferences.confirmed_input.as_ref());
        guarded.store(was_guarded || is_unconfirmed, Relaxed);

        let report = running.as_ref().map_err(Clone::clone).map(|it| {
            let buffer = it.buffer_frames.map(|frames| {
                format!(
                    ", {frames} frames ({:.1} ms)",
                    1e3 * f64::from(frames) / f64::from(it.rate)
                )
            });
            format!("Listening to {} at {} Hz{}.", it.input, it.rate, buffer.unwrap_or_default())
        });
        let mut status = self.setup.status.lock();
        if let (Err(fault), true) = (&report, report != status.report) {
            eprintln!("error: {fault}");
        }
        *status = Status { chosen, drivers: drivers(), inputs, outputs, report };
        self.running = running.ok();
    }

    /// Writes only what has changed.
    fn save(&mut self, saved: &mut Preferences) -> brasa_formats::Result<()> {
        let (settings, own) = (self.shared.parameters.settings(), &mut self.preferences);
        (own.live_input, own.live_midi) = (
            Some(controls::show(Control::Input, settings[Control::Input])),
            self.shared.midi.bindings(),
        );
        if std::mem::replace(saved, own.clone()) != *own {
            Preferences::update(&self.shared.home, |it| {
                let Preferences { devices, confirmed_input, live_input, live_midi, .. } =
                    own.clone();
                (it.devices, it.confirmed_input, it.live_input, it.live_midi) =
                    (devices, confirmed_input, live_input, live_midi);
            })?;
        }
        let now = Some((self.shared.loaded.lock().revision, settings));
        if std::mem::replace(&mut self.saved_rig, now) != now {
            self.shared.snapshot().save(&last_rig(&self.shared))?;
        }
        Ok(())
    }
}

fn failed(reason: &str) -> Attempt {
    Attempt { inputs: Vec::new(), outputs: Vec::new(), running: Err(reason.into()) }
}
