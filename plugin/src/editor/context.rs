//! What every part of the editor works with: the store's snapshot, commands and background jobs.

use brasa_capture::Method;
use brasa_dsp::model::{Knob, Position};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::loadout::Loadout;
use brasa_formats::preferences::Preferences;

use crate::capturing::{Failure, Source};
use crate::instance::Instance;
use crate::pool::Pool;
use crate::store::{Command, Edit, Gesture, Snapshot, Subject};

/// Turns of the wheel and steps through a list that follow this closely are one step to undo.
const SAME_STEP_S: f64 = 0.6;

/// A loaded model, or a folder of them, that the user wants captured.
pub struct Conversion {
    pub source: Source,
    pub slot: Position,
    pub method: Method,
}

pub struct EditorContext {
    pub instance: Instance,
    pub pool: Pool,
    /// As the store is about to write them.
    pub preferences: Preferences,
    /// As it was when this frame began.
    pub snapshot: Snapshot,
    pub now: f64,
    /// Whether the arrow keys are the browser's. In a host, only once the user has clicked in it.
    pub has_arrow_keys: bool,
    last_edit: Option<(Subject, f64)>,
    /// The control that is being dragged, and whether it has moved yet.
    dragged: Option<(Control, bool)>,
}

impl EditorContext {
    pub fn new(instance: Instance) -> Self {
        let complain =
            |error: brasa_formats::Error| instance.store.send(Command::Say(Err(error.to_string())));
        Self {
            preferences: Preferences::load(&instance.home).map_err(complain).unwrap_or_default(),
            pool: Pool::new(&instance.fault),
            snapshot: instance.store.snapshot(),
            instance,
            now: 0.0,
            has_arrow_keys: false,
            last_edit: None,
            dragged: None,
        }
    }

    pub fn begin_frame(&mut self, ui: &egui::Ui) {
        self.instance.monitor.set_watched(true);
        if let Some(message) = self.instance.monitor.take_overflow() {
            self.send(Command::Say(Err(message.into())));
        }
        (self.snapshot, self.now) = (self.instance.store.snapshot(), ui.input(|input| input.time));
    }

    pub fn settings(&self) -> &Settings {
        &self.snapshot.project.playing.settings
    }

    pub fn loadout(&self) -> &Loadout {
        &self.snapshot.project.playing.loadout
    }

    /// The loaded model's own knob that `control` turns, if it turns one.
    pub fn model_knob(&self, control: Control) -> Option<&Knob> {
        Position::ALL.iter().find_map(|&slot| {
            self.loadout().knobs(slot).get(slot.knobs().iter().position(|&own| own == control)?)
        })
    }

    pub fn preset_name(&self) -> &str {
        &self.snapshot.project.playing.name
    }

    pub fn send(&self, command: Command) {
        self.instance.store.send(command);
    }

    /// Whether an edit of `subject` now is part of the one before.
    fn continues(&mut self, subject: Subject) -> bool {
        let last = self.last_edit.replace((subject, self.now));
        last.is_some_and(|(same, then)| {
            same == subject && (0.0..SAME_STEP_S).contains(&(self.now - then))
        })
    }

    pub fn begin_drag(&mut self, control: Control) {
        self.end_drag();
        self.dragged = Some((control, false));
        self.instance.store.gesture(control, Gesture::Begin, false);
    }

    /// All of one drag is one step to undo, however long it pauses.
    pub fn drag_to(&mut self, value: f32) {
        if let Some((control, has_moved)) = self.dragged {
            let continues = self.continues(Subject::Control(control)) || has_moved;
            self.dragged = Some((control, true));
            self.instance.store.gesture(control, Gesture::Move(value), continues);
        }
    }

    pub fn end_drag(&mut self) {
        if let Some((control, _)) = self.dragged.take() {
            self.instance.store.gesture(control, Gesture::End, false);
        }
    }

    /// A whole gesture at once.
    pub fn set(&mut self, control: Control, value: f32) {
        self.begin_drag(control);
        self.drag_to(value);
        self.end_drag();
    }

    pub fn edit(&mut self, edit: Edit) {
        let continues = self.continues(edit.subject());
        self.send(Command::Edit { edit, continues });
    }

    /// Runs `chore` in the background, and shows what it says.
    pub fn chore(&self, chore: impl FnOnce() -> Result<String, Failure> + Send + 'static) {
        let store = self.instance.store.clone();
        self.pool.start(move || {
            store.send(Command::Say(chore().map_err(|failure| failure.to_string())))
        });
    }

    /// Changes the preferences here and on disk.
    pub fn prefer(&mut self, change: impl Fn(&mut Preferences) + Send + 'static) {
        change(&mut self.preferences);
        self.send(Command::Prefer(Box::new(change)));
    }
}
