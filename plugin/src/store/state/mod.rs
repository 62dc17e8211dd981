//! What each command does. There are no threads here.

mod foot_control;
mod foot_controller;
mod user_folder;

use std::sync::Arc;

use brasa_dsp::rig::{BlockId, Gear};
use brasa_dsp::settings::Control;
use brasa_formats::Result;
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::{PLAYERS_OWN, Preset};

use super::command::{Command, Edit, Message, Subject};
use super::history::History;
use super::midi::{Received, TapTempo, Target};
use super::mismatch::{FailedProgram, Mismatch};
use super::origin::Origin;
use super::preset_files;
use super::programs::{Listing, Programs};
use super::project::{Project, Setup, check_playable};
use super::timeline::{FIRST_TICKET, Ticket};

/// The state as the store publishes it.
#[derive(Clone)]
pub struct Snapshot {
    pub project: Project,
    /// Of the last command that was applied.
    pub ticket: Ticket,
    /// Grows with every change of the project but a move of a control, which a host sees anyway.
    pub revision: u64,
    pub can_undo: bool,
    pub can_redo: bool,
    /// What the next controller that moves will be bound to.
    pub learning: Option<Target>,
    /// The messages that have come since `Command::Overhear`.
    pub overheard: Option<Vec<Received>>,
    pub is_tuning: bool,
    pub programs: Listing,
    pub message: Option<Message>,
    pub failed_program: Option<FailedProgram>,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            project: Project::default(),
            ticket: FIRST_TICKET,
            revision: 0,
            can_undo: false,
            can_redo: false,
            learning: None,
            overheard: None,
            is_tuning: false,
            programs: Listing::default(),
            message: None,
            failed_program: None,
        }
    }
}

impl Snapshot {
    /// Whether MIDI is being learnt from, and not obeyed.
    pub fn is_learning(&self) -> bool {
        self.learning.is_some() || self.overheard.is_some()
    }

    pub fn mismatch(&self) -> Mismatch {
        let lacks_gear = self.project.playing.unreadable_gear.is_some();
        Mismatch { lacks_gear, failed_program: self.failed_program }
    }
}

pub struct State {
    pub snapshot: Snapshot,
    /// That of the rig that is playing, then the other's.
    histories: [History; 2],
    programs: Programs,
    /// A command has gone to one of the setlist's presets since the last `take_song_change`.
    has_changed_song: bool,
    /// What has gone wrong since the last `take_complaints`.
    complaints: Vec<String>,
    taps: TapTempo,
    home: Home,
}

impl State {
    pub fn new(snapshot: Snapshot, home: Home) -> Self {
        Self {
            snapshot,
            histories: Default::default(),
            programs: Programs::new(home.clone()),
            has_changed_song: false,
            complaints: Vec::new(),
            taps: TapTempo::default(),
            home,
        }
    }

    /// Presets that Brasa 0.1 left must get their numbers before any other is saved among them.
    pub fn open_user_folder(&mut self) {
        let _ = self.refresh_programs();
        self.adopt_foot_controller();
        self.snapshot.programs = self.programs.listing.clone();
    }

    /// Returns whether it succeeded.
    pub fn apply(&mut self, command: Command) -> bool {
        let result = self.try_apply(command);
        self.conclude(result)
    }

    fn conclude(&mut self, result: Result<()>) -> bool {
        if let Err(error) = &result {
            self.complain(error.to_string());
        }
        self.snapshot.can_undo = self.histories[0].can_undo();
        self.snapshot.can_redo = self.histories[0].can_redo();
        self.snapshot.programs = self.programs.listing.clone();
        result.is_ok()
    }

    /// In the editor, and in the host's log.
    fn complain(&mut self, complaint: String) {
        self.snapshot.message = Some(Err(complaint.clone()));
        self.complaints.push(complaint);
    }

    pub fn take_complaints(&mut self) -> Vec<String> {
        std::mem::take(&mut self.complaints)
    }

    /// Reads one more of the setlist's presets. Returns whether there was one.
    pub fn load_ahead(&mut self) -> bool {
        self.programs.load_ahead().map(|result| self.conclude(result)).is_some()
    }

    /// The gear that each of the setlist's presets would play with now.
    pub fn gear_ahead(&self) -> Vec<Gear> {
        let playing = &self.snapshot.project.playing;
        let recall = |preset: &Preset| recalled(preset.clone(), None, playing);
        self.programs.loaded().flat_map(recall).map(|setup| setup.loadout.gear()).collect()
    }

    pub fn take_song_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed_song)
    }

    fn try_apply(&mut self, command: Command) -> Result<()> {
        let Snapshot { project, learning, message, revision, is_tuning, .. } = &mut self.snapshot;
        match command {
            Command::Edit { edit, continues } => self.edit(edit, continues)?,
            Command::Midi(received) => self.midi(received)?,
            Command::Perform(action) => self.perform(action),
            Command::Overhear(is_on) => self.snapshot.overheard = is_on.then(Vec::new),
            Command::Teach(hardware) => {
                let presets = project.bindings.footswitch_presets;
                project.bindings.forget_foot_controller();
                for (target, binding) in hardware {
                    project.bindings.set(target, Some(binding));
                }
                project.bindings.footswitch_presets = presets;
                *revision += 1;
                self.remember_foot_controller()?;
            }
            Command::PickPresetWith { footswitch, preset } => {
                project.bindings.footswitch_presets[footswitch] = preset;
                *revision += 1;
                self.remember_foot_controller()?;
            }
            Command::FollowClock(follows) => {
                project.bindings.ignores_clock = !follows;
                *revision += 1;
            }
            Command::Prefer(change) => {
                self.repair_files();
                Preferences::update(&self.home, change)?;
            }
            Command::Say(Ok(news)) => *message = Some(Ok(news)),
            Command::Say(Err(complaint)) => self.complain(complaint),
            Command::Learn(target) => *learning = target,
            Command::Tune(is_shown) => *is_tuning = is_shown,
            // It changes what is built, and nothing that the user has set up.
            Command::Exporting(_) => {}
            Command::Tap(moment) => {
                if let Some(tempo) = self.taps.tap(moment) {
                    project.playing.follow_tapped_tempo(tempo);
                }
            }
            Command::ChooseRig { b } => self.choose_rig(b),
            Command::Undo | Command::Redo => {
                self.histories[0].step(matches!(command, Command::Undo), &mut project.playing);
                *revision += 1;
            }
            Command::Bind(target, binding) => {
                project.bindings.set(target, binding);
                *revision += 1;
                if target.is_hardware() {
                    self.remember_foot_controller()?;
                }
            }
            Command::HearProgramsOn(channel) => {
                project.bindings.program_channel = channel;
                *revision += 1;
            }
            Command::ChooseSetlist(name) => {
                project.setlist = name;
                *message = None;
                *revision += 1;
                self.programs.forget_place();
                self.refresh_programs()?;
            }
            Command::EditSetlists(change) => {
                self.repair_files();
                self.programs.edit_setlists(change)?;
                self.refresh_programs()?;
            }
            Command::RefreshPrograms => self.refresh_programs()?,
            Command::SavePreset(name) => self.save_preset(&name)?,
            Command::RenamePreset(name) => self.rename_preset(&name)?,
            Command::Restore(restored) => self.restore(*restored)?,
        }
        Ok(())
    }

    fn choose_rig(&mut self, is_b: bool) {
        let project = &mut self.snapshot.project;
        if is_b == project.is_playing_b {
            return;
        }
        let mut chosen = project.other.take().unwrap_or_else(|| project.playing.clone());
        keep_players_controls(&mut chosen, &project.playing);
        project.other = Some(std::mem::replace(&mut project.playing, chosen));
        project.is_playing_b = is_b;
        self.histories[0].close_step();
        self.histories.swap(0, 1);
        self.snapshot.failed_program = None;
        self.snapshot.revision += 1;
    }

    fn restore(&mut self, project: Project) -> Result<()> {
        let needs_refresh = project.setlist.is_some() || self.programs.has_setlist();
        let snapshot = &mut self.snapshot;
        snapshot.project = project;
        snapshot.learning = None;
        snapshot.failed_program = None;
        // The first restore follows the start at once, and must not hide what was found then.
        if snapshot.revision > 0 {
            snapshot.message = None;
        }
        snapshot.revision += 1;
        self.histories = Default::default();
        self.adopt_foot_controller();
        self.programs.forget_place();
        if needs_refresh {
            self.refresh_programs()?;
        }
        Ok(())
    }

    fn edit(&mut self, edit: Edit, continues: bool) -> Result<()> {
        if !continues {
            self.histories[0].close_step();
        }
        let subject = edit.subject();
        let edited = self.edited(edit)?;
        let snapshot = &mut self.snapshot;
        let before = std::mem::replace(&mut snapshot.project.playing, edited);
        self.histories[0].record(subject, before, &snapshot.project.playing);
        if !matches!(subject, Subject::Control(_) | Subject::Pair(_)) {
            snapshot.failed_program = None;
            snapshot.revision += 1;
        }
        snapshot.message = None;
        Ok(())
    }

    /// An edit works on a copy, so that a failure or a panic leaves the project whole.
    fn edited(&mut self, edit: Edit) -> Result<Setup> {
        let playing = &self.snapshot.project.playing;
        let mut edited = playing.clone();
        match edit {
            Edit::Set(control, value) => set_by_hand(&mut edited, control, value),
            Edit::SetPair(moves) => {
                for (control, value) in moves {
                    set_by_hand(&mut edited, control, value);
                }
            }
            Edit::Load(place, load) => {
                load(&mut edited.loadout)?;
                place.set_up(&playing.loadout, &mut edited.loadout, &mut edited.settings);
                edited.loadout.check_size().map_err(|problem| problem.of(&edited.name))?;
                edited.unreadable_gear = None;
            }
            Edit::Arrange(arrange) => {
                arrange(&mut edited.loadout, &mut edited.settings)?;
                check_playable(&edited.loadout)?;
                edited.loadout.check_size().map_err(|problem| problem.of(&edited.name))?;
                edited.unreadable_gear = None;
            }
            Edit::Recall(load) => {
                edited = recalled(load()?, None, playing)?;
                self.programs.forget_place();
            }
            Edit::Open(path) => {
                let origin = Origin::of(&self.home, &path);
                edited = recalled(preset_files::load(&path)?, origin, playing)?;
                self.programs.forget_place();
            }
            Edit::GoTo(program) => {
                let (preset, origin) = self.programs.find(program, &playing.name)?;
                edited = recalled(preset, origin, playing)?;
                self.has_changed_song |= self.programs.has_setlist();
            }
        }
        Ok(edited)
    }
}

/// The scene that is playing remembers what is set by hand, though not what a foot or a host moves.
fn set_by_hand(setup: &mut Setup, control: Control, value: f32) {
    let Setup { settings, loadout, .. } = setup;
    // A block that is switched off stays in view.
    if let Some(block) = BlockId::of(control).filter(|block| block.switch() == control)
        && loadout.is_in_use(block, settings)
    {
        loadout.mark_as_placed(block);
    }
    settings.set(control, value);
    if loadout.performance.is_in_scenes(control) {
        Arc::make_mut(&mut loadout.performance).remember(control, settings);
    }
}

/// `preset` as it plays in place of `playing`.
fn recalled(preset: Preset, origin: Option<Origin>, playing: &Setup) -> Result<Setup> {
    check_playable(&preset.loadout)?;
    let mut setup = Setup { origin, ..preset.into() };
    keep_players_controls(&mut setup, playing);
    Ok(setup)
}

/// They stay as they are when the rig changes.
fn keep_players_controls(next: &mut Setup, playing: &Setup) {
    for &control in PLAYERS_OWN {
        next.settings.set(control, playing.settings[control]);
    }
    // The calibration belongs to the player's interface, not to a rig.
    next.loadout.nam.interface_dbu = playing.loadout.nam.interface_dbu;
}
