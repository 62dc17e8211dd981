//! One plugin in a host, with all that CLAP and VST3 have in common. A host may call any of it in
//! any order.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::block::Content;
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::home::Home;
use brasa_formats::loadout::Loadout;
use crossbeam_utils::atomic::AtomicCell;
use nice_plug::plugin::PluginState;
use parking_lot::Mutex;

use super::buffers::Buffers;
use super::event::Event;
use super::labels::{self, Label};
use super::reports::Reports;
use super::thinning::Thinned;
use super::window::EditorWindow;
use super::{parameters, saved_state};
use crate::audio::{Engine, Pace};
use crate::fault::Fault;
use crate::instance::Instance;
use crate::store::{Command, Setup};

/// With their names. A layout's place here is its id in CLAP, and the first is the default.
pub const LAYOUTS: [(Layout, &str); 3] =
    [(Layout::Stereo, "Stereo"), (Layout::MonoToStereo, "Mono to stereo"), (Layout::Mono, "Mono")];
const RATES: std::ops::RangeInclusive<f64> = 1000.0..=768_000.0;
/// For questions that a host asks before it has named a rate.
const USUAL_RATE: f64 = 48_000.0;

pub struct Hosted {
    /// First, so that the window closes before anything that it uses goes.
    pub window: EditorWindow,
    /// Present while the plugin is active. The audio thread only ever tries the lock, and finds it
    /// taken only if the host activates and processes at the same time.
    engine: Mutex<Option<Engine>>,
    pub instance: Instance,
    pub reports: Arc<Reports>,
    layout: AtomicCell<Layout>,
    rate: AtomicCell<f64>,
    tail_s: AtomicCell<f64>,
    /// Those that follow the gear, as the host last heard of them.
    known_labels: Mutex<Vec<[String; 4]>>,
}

impl Hosted {
    /// `wake` asks the host for a turn on its main thread. `None` if setting up panicked.
    pub fn new(home: Home, wake: impl Fn() + Send + Sync + 'static) -> Option<Self> {
        let fault = Fault::default();
        let build = || {
            let reports = Arc::new(Reports::new(wake));
            let instance = Instance::new(home, Some(reports.clone()), fault.clone());
            Self {
                window: EditorWindow::new(instance.clone()),
                engine: Mutex::new(None),
                layout: LAYOUTS[0].0.into(),
                rate: USUAL_RATE.into(),
                tail_s: longest_tail_s(&instance.store.snapshot().project.playing).into(),
                known_labels: Mutex::new(labels::describe_gear(&Loadout::standard())),
                instance,
                reports,
            }
        };
        fault.guard(build).filter(|_| !fault.has_occurred())
    }

    /// Every call from a host goes through this. `None` if `work` panicked. That alone does not
    /// silence the plugin: the work that decides what is played has a stricter guard inside.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        self.instance.fault.survive("A call from the DAW", work).ok()
    }

    pub fn layout(&self) -> Layout {
        self.layout.load()
    }

    pub fn set_layout(&self, layout: Layout) {
        if self.layout.swap(layout) != layout && self.is_active() {
            self.activate();
        }
    }

    /// False for a rate that Brasa cannot play at.
    pub fn set_rate(&self, rate: f64) -> bool {
        if !RATES.contains(&rate) {
            self.deactivate();
            return false;
        }
        self.rate.swap(rate) == rate || !self.is_active() || self.activate()
    }

    pub fn rate(&self) -> f64 {
        self.rate.load()
    }

    pub fn is_active(&self) -> bool {
        self.instance.monitor.rate.load().is_some()
    }

    pub fn activate(&self) -> bool {
        self.deactivate();
        let start = || self.instance.start_engine(self.layout.load(), self.rate.load());
        let engine = self.instance.fault.guard(start).flatten();
        engine.iter().for_each(|engine| self.note_tail(engine));
        *self.engine.lock() = engine;
        self.is_active()
    }

    pub fn deactivate(&self) {
        let engine = self.engine.lock().take();
        drop(engine);
    }

    /// Runs `work` on the audio thread. In a debug build, the process aborts if it allocates.
    /// `None` if the plugin is not active, or `work` panicked.
    pub fn with_engine<T>(&self, work: impl FnOnce(&mut Engine) -> T) -> Option<T> {
        let mut engine = self.engine.try_lock()?;
        let engine = engine.as_mut()?;
        self.instance.fault.guard(|| nice_assert_no_alloc::assert_no_alloc(|| work(engine)))
    }

    /// Plays one block, with each event at its frame, and then lets `report` tell the host what it
    /// has to. Returns false, with the outputs silent, if the plugin is not active or has a fault.
    pub fn process(
        &self,
        buffers: &Buffers,
        pace: Pace,
        events: impl Iterator<Item = (usize, Event)>,
        report: impl FnOnce(&Engine),
    ) -> bool {
        let play = |engine: &mut Engine| {
            let (layout, mut played) = (engine.layout(), 0);
            engine.set_pace(pace);
            engine.update();
            for (frame, event) in Thinned::new(events) {
                buffers.play(played..frame, layout, |left, right| engine.process(left, right));
                played = played.max(frame);
                self.handle(engine, event);
            }
            buffers.play(played..usize::MAX, layout, |left, right| engine.process(left, right));
            self.note_tail(engine);
            report(engine);
        };
        let has_played = self.with_engine(play).is_some() && !self.instance.fault.has_occurred();
        if !has_played {
            buffers.silence();
        }
        has_played
    }

    pub fn handle(&self, engine: &mut Engine, event: Event) {
        match event {
            Event::Automation(control, travel) => {
                self.automate(control, travel, &engine.settings());
                engine.follow_scene_parameter();
            }
            Event::Modulation(control, travel) if travel.is_finite() => {
                engine.modulate(control, travel as f32)
            }
            Event::Modulation(..) => {}
            Event::Midi(midi) => {
                let before = engine.settings();
                engine.midi(midi);
                self.reports.note_midi_moves(&before, &engine.settings());
            }
            Event::Transport(transport) => engine.set_transport(transport),
        }
    }

    /// Safe on the audio thread.
    pub fn automate(&self, control: Control, travel: f64, present: &Settings) {
        if travel.is_finite() {
            let value = parameters::changed_value(control, travel, present[control]);
            let value = value.unwrap_or(present[control]);
            // It is written even if it is unchanged, so that it outranks a preset that is on its way.
            self.instance.store.automate(control, value);
            self.reports.set_known(control, value);
        }
    }

    /// Not for the audio thread.
    pub fn label(&self, control: Control) -> Label {
        if labels::follows_gear(control) {
            Label::of(control, &self.instance.store.snapshot().project.playing.loadout)
        } else {
            Label::plain(control)
        }
    }

    /// Counts the present labels as known to the host. Returns whether any was not.
    pub fn take_new_labels(&self) -> bool {
        let labels = labels::describe_gear(&self.instance.store.snapshot().project.playing.loadout);
        let mut known = self.known_labels.lock();
        let has_changed = *known != labels;
        *known = labels;
        has_changed
    }

    fn note_tail(&self, engine: &Engine) {
        self.tail_s.store(engine.tail_frames() as f64 / self.rate.load());
    }

    /// Known from the start, and after a restore. Safe on the audio thread.
    pub fn tail_frames(&self) -> u32 {
        (self.tail_s.load() * self.rate.load()).round() as u32
    }

    pub fn state(&self) -> PluginState {
        let snapshot = self.instance.store.settled();
        self.reports.take_revision(snapshot.revision);
        saved_state::encode(&snapshot.project)
    }

    /// When it returns, the very next frame is right. After a panic it is silent, since the rig
    /// from before would pass for the project's.
    pub fn set_state(&self, state: &PluginState) {
        self.instance.fault.guard(|| self.restore_project(state));
    }

    fn restore_project(&self, state: &PluginState) {
        let (store, (project, complaint)) = (&self.instance.store, saved_state::decode(state));
        store.send(Command::Restore(project.into()));
        complaint.into_iter().for_each(|reason| store.send(Command::Say(Err(reason))));
        let snapshot = store.settled();
        self.reports.take_revision(snapshot.revision);
        self.reports.take_unknown_values(|| store.settings());
        self.tail_s.store(longest_tail_s(&snapshot.project.playing));
    }

    pub fn save(&self) -> Option<Vec<u8>> {
        serde_json::to_vec(&self.state()).ok()
    }

    /// False, with nothing changed, for bytes that are no state at all.
    pub fn restore(&self, json: &[u8]) -> bool {
        serde_json::from_slice(json).map(|state| self.set_state(&state)).is_ok()
    }

    /// Something for the host's log, once. Not for the audio thread.
    pub fn take_complaint(&self) -> Option<String> {
        let Instance { fault, monitor, store, .. } = &self.instance;
        // The editor shows a setback by way of the store, which would have it logged twice.
        let of_store =
            || std::iter::from_fn(|| store.take_complaint()).find(|own| !fault.is_logged(own));
        let overflow = || monitor.take_overflow().map(String::from);
        fault.take_for_log().or_else(of_store).or_else(overflow)
    }

    /// Whether there is a complaint that no `Listener` has been told of. Safe on the audio thread.
    pub fn has_unannounced_complaint(&self) -> bool {
        self.instance.fault.has_news_for_log() || self.instance.monitor.has_overflowed.load(Relaxed)
    }

    /// For a host that has no log.
    pub fn print_complaints(&self) {
        while let Some(complaint) = self.take_complaint() {
            // `eprintln!` would panic if the host's terminal had gone.
            let _ = writeln!(std::io::stderr(), "Brasa: {complaint}");
        }
    }
}

/// A bound that needs no convolver to be built: responses count with their untrimmed length.
fn longest_tail_s(Setup { loadout, settings, .. }: &Setup) -> f64 {
    let mut gear = loadout.gear();
    let seconds = |response: Arc<ImpulseResponse>| response.frames() as f64 / response.rate;
    let cabinets_s =
        std::mem::take(&mut gear.cabinets).into_iter().flatten().map(seconds).fold(0.0, f64::max);
    let reverb_s = gear.reverb.take().map_or(0.0, seconds);
    let mut slots_s = 0.0;
    for slot in gear.slots.iter_mut().flatten() {
        if let Content::Response(response) = &slot.content {
            slots_s += seconds(response.clone());
            slot.content = Content::Nothing;
        }
    }
    let rest = Rig::new(&gear, settings, Layout::Mono, USUAL_RATE).tail_frames();
    cabinets_s + reverb_s + slots_s + rest as f64 / USUAL_RATE
}
