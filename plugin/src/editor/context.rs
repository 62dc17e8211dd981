//! What every part of the editor works with: the store's snapshot, commands and background jobs.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use brasa_capture::Method;
use brasa_dsp::model::Position;
use brasa_dsp::rig::Side;
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::chain::Dial;
use brasa_formats::loadout::Loadout;
use brasa_formats::preferences::Preferences;
use brasa_practice::LoopMode;

use super::gains::Gains;
use super::meters::Meters;
use crate::audio::Purpose;
use crate::capturing::{Failure, Source};
use crate::instance::Instance;
use crate::pool::Pool;
use crate::store::{Command, Edit, Gesture, Place, Snapshot, Subject};

/// The meters move at this rate, and so does anything else that moves by itself.
pub const FRAME_S: f32 = 1.0 / 30.0;
/// Turns of the wheel and steps through a list that follow this closely are one step to undo.
const SAME_STEP_S: f64 = 0.6;

/// A loaded model, or a folder of them, that the user wants captured.
pub struct Conversion {
    pub source: Source,
    pub slot: Position,
    pub method: Method,
}

/// What a file is wanted for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    Slot(Place),
    Audition,
    Song,
    /// A recording whose tone is to be matched.
    Reference,
    /// To be made into a model.
    Capture,
    /// To be copied among the user's presets.
    Import,
}

/// What one part of the editor asks of another. It is done when the frame is over.
pub enum Intent {
    /// Shows its block, and browses for it.
    Select(Place),
    /// Loads the browser's entry this far from the loaded one.
    Step(Place, isize),
    Load(Place, PathBuf),
    /// Shows this folder or, in the whole window, the last one.
    Browse(Place, Option<PathBuf>),
    Audition(PathBuf),
    Song(PathBuf),
    Reference(PathBuf),
    /// Where the system has no dialog.
    BrowseFor(Wanted),
    Capture {
        path: PathBuf,
        is_folder: bool,
    },
    /// Opens the system's dialog.
    Ask(Wanted),
    Convert(Box<Conversion>),
    /// Turns the presets' browser to the user's own, and stays on the page.
    ShowOwnPresets,
    /// Adds the block that was last copied, at the end of this side of the chain.
    Paste(Side),
    Unmute,
}

/// All that a layout shows and that can change with no input from the user.
#[derive(PartialEq)]
struct Shown {
    ticket: u32,
    settings: Settings,
    songs: usize,
    finished_jobs: usize,
    clip: Option<Purpose>,
    rate: Option<f64>,
    whole_tempo: f32,
    loop_mode: LoopMode,
    flags: [bool; 6],
}

impl Shown {
    fn of(snapshot: &Snapshot, instance: &Instance, pool: &Pool) -> Self {
        let Instance { monitor, clips, room, fault, .. } = instance;
        Self {
            ticket: snapshot.ticket,
            settings: snapshot.project.playing.settings,
            songs: Arc::as_ptr(&snapshot.programs.songs).addr(),
            finished_jobs: pool.finished_jobs(),
            clip: clips.playing(),
            rate: monitor.rate.load(),
            whole_tempo: monitor.tempo.load().round(),
            loop_mode: room.status().loop_mode.load(),
            flags: [
                room.status().is_recording.load(),
                fault.has_occurred(),
                monitor.has_overflowed.load(Relaxed),
                monitor.may_be_bouncing.load(Relaxed),
                clips.guards_loop.load(Relaxed),
                clips.mutes_for_tuning.load(Relaxed),
            ],
        }
    }
}

pub struct EditorContext {
    pub instance: Instance,
    pub pool: Arc<Pool>,
    /// As the store is about to write them.
    pub preferences: Preferences,
    /// As it was when this frame began.
    pub snapshot: Snapshot,
    /// In seconds. It never goes back, even from one window to the next.
    pub now: f64,
    /// Whether the arrow keys are the browser's. In a host, only once the user has clicked in it.
    pub has_arrow_keys: bool,
    pub meters: Meters,
    pub gains: Gains,
    pub intents: Vec<Intent>,
    /// This frame's targets for dropped files. Later ones lie on top.
    pub drop_zones: Vec<(egui::Rect, Wanted)>,
    /// For the name of a file, the part that tells it from the others in its folder.
    pub short_names: HashMap<String, String>,
    file_changes: Arc<AtomicUsize>,
    shown: Option<Shown>,
    last_edit: Option<(Subject, f64)>,
    /// The controls that are being dragged.
    dragged: Vec<Control>,
    has_drag_moved: bool,
}

impl EditorContext {
    pub fn new(instance: Instance, pool: Arc<Pool>) -> Self {
        let complain =
            |error: brasa_formats::Error| instance.store.send(Command::Say(Err(error.to_string())));
        Self {
            preferences: Preferences::load(&instance.home).map_err(complain).unwrap_or_default(),
            pool,
            snapshot: instance.store.snapshot(),
            instance,
            now: 0.0,
            has_arrow_keys: false,
            meters: Meters::default(),
            gains: Gains::default(),
            intents: Vec::new(),
            drop_zones: Vec::new(),
            short_names: HashMap::new(),
            file_changes: Arc::default(),
            shown: None,
            last_edit: None,
            dragged: Vec::new(),
            has_drag_moved: false,
        }
    }

    pub fn begin_frame(&mut self, ui: &egui::Ui) {
        self.instance.monitor.set_watched(true);
        if let Some(message) = self.instance.monitor.take_overflow() {
            self.send(Command::Say(Err(message.into())));
        }
        if let Some(setback) = self.instance.fault.take_for_user() {
            self.send(Command::Say(Err(setback)));
        }
        let before = std::mem::replace(&mut self.snapshot, self.instance.store.snapshot());
        if before.programs.library.presets != self.snapshot.programs.library.presets {
            self.note_changed_files();
        }
        self.shown = Some(Shown::of(&self.snapshot, &self.instance, &self.pool));
        self.now = ui.input(|input| input.time);
        self.meters.begin_layout();
        self.gains.poll(&self.snapshot.project.playing.loadout, &self.pool);
        self.drop_zones.clear();
    }

    /// Whether the last layout is out of date.
    pub fn is_stale(&self) -> bool {
        self.shown != Some(Shown::of(&self.instance.store.snapshot(), &self.instance, &self.pool))
    }

    pub fn note_changed_files(&self) {
        self.file_changes.fetch_add(1, Relaxed);
    }

    /// Grows whenever the user's own folders may have changed.
    pub fn file_changes(&self) -> usize {
        self.file_changes.load(Relaxed)
    }

    pub fn settings(&self) -> &Settings {
        &self.snapshot.project.playing.settings
    }

    pub fn loadout(&self) -> &Loadout {
        &self.snapshot.project.playing.loadout
    }

    /// What `control` is in the rig that is playing.
    pub fn dial(&self, control: Control) -> Dial {
        Dial::of(control, self.loadout()).unwrap_or_else(|| Dial::plain(control))
    }

    /// In its parameter's own unit.
    pub fn value_of(&self, control: Control) -> f32 {
        self.dial(control).value_of(self.settings()[control]) as f32
    }

    /// As a player reads it, with its unit.
    pub fn text_of(&self, control: Control) -> String {
        self.dial(control).show(self.settings()[control])
    }

    /// As the MIDI page and a DAW have it too.
    pub fn name_of(&self, control: Control) -> String {
        self.dial(control).full_name(self.loadout())
    }

    /// Which of the two inputs the guitar may be on.
    pub fn guitar_channels(&self) -> std::ops::Range<usize> {
        match self.settings()[Control::Input] as usize {
            1 => 0..1,
            2 => 1..2,
            _ => 0..2,
        }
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
        last.is_some_and(|(same, then)| same == subject && self.now - then < SAME_STEP_S)
    }

    /// Each control has a gesture of its own in the host.
    pub fn begin_drag(&mut self, controls: &[Control]) {
        self.end_drag();
        self.dragged = controls.into();
        self.has_drag_moved = false;
        for &control in controls {
            self.instance.store.gesture(control, Gesture::Begin, false);
        }
    }

    /// All of one drag is one step to undo, however long it pauses.
    pub fn drag_to(&mut self, control: Control, value: f32) {
        if self.dragged.contains(&control) {
            let continues = self.continues(Subject::Control(control)) || self.has_drag_moved;
            self.has_drag_moved = true;
            self.instance.store.gesture(control, Gesture::Move(value), continues);
        }
    }

    /// As `drag_to`, for a drag that began with both controls.
    pub fn drag_pair_to(&mut self, moves: [(Control, f32); 2]) {
        if self.dragged == moves.map(|(control, _)| control) {
            self.instance.store.move_pair(moves, self.has_drag_moved);
            self.has_drag_moved = true;
        }
    }

    pub fn end_drag(&mut self) {
        for control in self.dragged.drain(..) {
            self.instance.store.gesture(control, Gesture::End, false);
        }
    }

    /// A whole gesture at once.
    pub fn set(&mut self, control: Control, value: f32) {
        self.begin_drag(&[control]);
        self.drag_to(control, value);
        self.end_drag();
    }

    pub fn edit(&mut self, edit: Edit) {
        let continues = self.continues(edit.subject());
        self.send(Command::Edit { edit, continues });
    }

    /// As a step of its own to undo, however soon it follows the last.
    pub fn edit_once(&self, edit: Edit) {
        self.send(Command::Edit { edit, continues: false });
    }

    /// Runs `job` in the background, and shows what it says, if anything.
    pub fn run_and_report(&self, job: impl FnOnce() -> Result<String, Failure> + Send + 'static) {
        let (store, file_changes) = (self.instance.store.clone(), self.file_changes.clone());
        self.pool.start(move || {
            let said = job().map_err(|failure| failure.to_string());
            file_changes.fetch_add(1, Relaxed);
            if said != Ok(String::new()) {
                store.send(Command::Say(said));
            }
        });
    }

    /// Changes the preferences here and on disk.
    pub fn prefer(&mut self, change: impl Fn(&mut Preferences) + Send + 'static) {
        change(&mut self.preferences);
        self.send(Command::Prefer(Box::new(change)));
    }
}
