//! What every part of the editor works with: the rig, the host, undo, and background jobs.

use std::sync::Arc;

use brasa_dsp::settings::{Control, Settings};
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::Preset;
use nice_plug::prelude::ParamPtr;

use super::jobs::{Job, Jobs};
use crate::capturing::Failure;
use crate::loader::{Place, Requests};
use crate::shared::{Loaded, Shared};

const MOST_UNDO_STEPS: usize = 100;
/// Turns of the wheel and steps through a list that follow this closely are one step to undo.
const SAME_STEP_S: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    /// From 0 to 1.
    Move(f32),
    End,
}

/// Hears of every change that the user makes, to record it as automation.
pub trait Host: Send {
    fn tell(&self, parameter: ParamPtr, gesture: Gesture);
}

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Control(Control),
    Place(Place),
}

pub struct Desk {
    pub shared: Arc<Shared>,
    pub requests: Requests,
    pub host: Option<Box<dyn Host>>,
    pub preferences: Preferences,
    pub jobs: Jobs,
    /// As they were when this frame began.
    pub loaded: Loaded,
    pub settings: Settings,
    pub now: f64,
    /// What the last chore had to say: where it saved something, or why it failed.
    pub notice: Option<Result<String, String>>,
    chores: Vec<Job<Result<String, Failure>>>,
    pub undo: Vec<Preset>,
    pub redo: Vec<Preset>,
    last_edit: Option<(Subject, f64)>,
    /// The rig that is not playing, of A and B.
    other_rig: Option<Preset>,
    pub is_rig_b: bool,
}

impl Desk {
    pub fn new(
        shared: Arc<Shared>,
        requests: Requests,
        preferences: brasa_formats::Result<Preferences>,
    ) -> Self {
        let loaded = shared.loaded.lock().clone();
        Self {
            loaded,
            settings: shared.parameters.settings(),
            shared,
            requests,
            host: None,
            notice: preferences.as_ref().err().map(|it| Err(it.to_string())),
            preferences: preferences.unwrap_or_default(),
            jobs: Jobs::default(),
            now: 0.0,
            chores: Vec::new(),
            undo: Vec::new(),
            redo: Vec::new(),
            last_edit: None,
            other_rig: None,
            is_rig_b: false,
        }
    }

    pub fn begin_frame(&mut self, ui: &egui::Ui) {
        // Before the values are read, or a stale one could be sent to the host.
        let untold = self.shared.parameters.take_untold();
        (self.loaded, self.settings) =
            (self.shared.loaded.lock().clone(), self.shared.parameters.settings());
        self.now = ui.input(|it| it.time);
        // Presets and MIDI move controls behind the host's back, and only an open editor can tell it.
        for control in untold {
            let travel = self.shared.parameters.travel_of(control, self.settings[control]);
            [Gesture::Begin, Gesture::Move(travel), Gesture::End]
                .into_iter()
                .for_each(|it| self.tell(control, it));
        }
        for chore in &mut self.chores {
            match chore.take() {
                Some(Ok(said)) if said.is_empty() => {}
                Some(result) => self.notice = Some(result.map_err(|it| it.to_string())),
                None => {}
            }
        }
        self.chores.retain(Job::is_running);
    }

    fn tell(&self, control: Control, gesture: Gesture) {
        self.host.iter().for_each(|it| it.tell(self.shared.parameters.pointer(control), gesture));
    }

    pub fn gesture(&mut self, control: Control, gesture: Gesture) {
        match gesture {
            Gesture::Begin => self.checkpoint(Subject::Control(control)),
            Gesture::Move(travel) if self.host.is_none() => self
                .shared
                .parameters
                .set(control, self.shared.parameters.value_at(control, travel)),
            _ => {}
        }
        self.tell(control, gesture);
    }

    /// A whole gesture at once.
    pub fn set(&mut self, control: Control, value: f32) {
        let travel = self.shared.parameters.travel_of(control, value);
        [Gesture::Begin, Gesture::Move(travel), Gesture::End]
            .into_iter()
            .for_each(|it| self.gesture(control, it));
    }

    fn checkpoint(&mut self, subject: Subject) {
        let is_same_step =
            self.last_edit.is_some_and(|it| it.0 == subject && self.now - it.1 < SAME_STEP_S);
        if !is_same_step {
            self.undo.drain(..(self.undo.len() + 1).saturating_sub(MOST_UNDO_STEPS));
            self.undo.push(self.shared.snapshot());
        }
        self.redo.clear();
        (self.last_edit, self.notice) = (Some((subject, self.now)), None);
    }

    /// To be called before asking the loader for a change. The stage is switched on, which also
    /// tells the host that the project has changed.
    pub fn prepare(&mut self, place: Place) -> &Requests {
        self.checkpoint(Subject::Place(place));
        let switch = match place {
            Place::Preset => return &self.requests,
            Place::Body => Control::Body,
            Place::Model(slot) => slot.switch(),
            Place::Cabinet(_) | Place::Preparation => Control::Cabinet,
            Place::NamOptions => Control::Amp,
        };
        self.shared
            .parameters
            .set(switch, if place == Place::NamOptions { self.settings[switch] } else { 1.0 });
        &self.requests
    }

    fn recall(&mut self, preset: Preset) {
        self.last_edit = None;
        self.requests.set(Place::Preset, |draft| {
            let nam = preset.loadout.nam;
            draft.recall(preset);
            draft.loadout.nam = nam;
        });
    }

    pub fn step_history(&mut self, back: bool) {
        let (from, to) =
            if back { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
        if let Some(preset) = from.pop() {
            to.push(self.shared.snapshot());
            self.recall(preset);
        }
    }

    /// The first time, B starts as a copy of A.
    pub fn swap_rigs(&mut self) {
        self.is_rig_b = !self.is_rig_b;
        if let Some(other) = self.other_rig.replace(self.shared.snapshot()) {
            self.recall(other);
        }
    }

    /// Runs `chore` in the background, and shows what it says, if anything.
    pub fn chore(&mut self, chore: impl FnOnce() -> Result<String, Failure> + Send + 'static) {
        let job = self.jobs.start(chore);
        self.chores.push(job);
    }

    /// Changes the preferences here and on disk.
    pub fn prefer(&mut self, change: impl Fn(&mut Preferences) + Send + 'static) {
        change(&mut self.preferences);
        let home = self.shared.home.clone();
        self.chore(move || Ok(Preferences::update(&home, change).map(|()| String::new())?));
    }
}
