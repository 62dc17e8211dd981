//! What each command does. There are no threads here.

use brasa_formats::Result;
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::{LEFT_ALONE, Preset};

use super::command::{Command, Edit, Message, Place, Program, Subject};
use super::history::History;
use super::midi::{Midi, Target};
use super::presets;
use super::project::{Project, Setup, check_playable};
use super::timeline::{FIRST_TICKET, Ticket};
use crate::travel;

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
    pub message: Option<Message>,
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
            message: None,
        }
    }
}

pub struct State {
    pub snapshot: Snapshot,
    /// That of the rig that is playing, then the other's.
    histories: [History; 2],
    /// The broken preset that the last step came to, if it came to one.
    broken_preset: Option<String>,
    home: Home,
}

impl State {
    pub fn new(snapshot: Snapshot, home: Home) -> Self {
        Self { snapshot, histories: Default::default(), broken_preset: None, home }
    }

    /// Returns whether it succeeded.
    pub fn apply(&mut self, command: Command) -> bool {
        let result = self.try_apply(command);
        if let Err(error) = &result {
            self.snapshot.message = Some(Err(error.to_string()));
        }
        let history = &self.histories[0];
        (self.snapshot.can_undo, self.snapshot.can_redo) = (history.can_undo(), history.can_redo());
        result.is_ok()
    }

    fn try_apply(&mut self, command: Command) -> Result<()> {
        let Snapshot { project, learning, message, .. } = &mut self.snapshot;
        match command {
            Command::Edit { edit, continues } => return self.edit(edit, continues),
            Command::Midi(midi) => return self.midi(midi),
            Command::Prefer(change) => return Preferences::update(&self.home, change),
            Command::Say(said) => {
                *message = Some(said);
                return Ok(());
            }
            Command::Learn(target) => {
                *learning = target;
                return Ok(());
            }
            Command::ChooseRig { b } if b == project.is_playing_b => return Ok(()),
            Command::ChooseRig { b } => {
                let mut chosen = project.other.take().unwrap_or_else(|| project.playing.clone());
                keep_track_controls(&mut chosen, &project.playing);
                project.other = Some(std::mem::replace(&mut project.playing, chosen));
                project.is_playing_b = b;
                self.histories[0].close_step();
                self.histories.swap(0, 1);
            }
            Command::Undo => self.histories[0].step(true, &mut project.playing),
            Command::Redo => self.histories[0].step(false, &mut project.playing),
            Command::Forget(target) => project.bindings.forget(target),
            Command::SavePreset(name) => {
                project.playing.name =
                    presets::save(&self.home, &name, project.playing.clone().into())?;
                *message = Some(Ok(format!("Saved \"{}\" under Mine.", project.playing.name)));
            }
            Command::Restore(mut restored) => {
                for setup in
                    [Some(&mut restored.playing), restored.other.as_mut()].into_iter().flatten()
                {
                    if setup.unreadable_gear.is_some() {
                        setup.loadout = project.playing.loadout.clone();
                    }
                }
                (*project, *learning, *message) = (*restored, None, None);
                self.histories = Default::default();
            }
        }
        self.broken_preset = None;
        self.snapshot.revision += 1;
        Ok(())
    }

    fn edit(&mut self, edit: Edit, continues: bool) -> Result<()> {
        if !continues {
            self.histories[0].close_step();
        }
        // The edit works on a copy, so that a failure or a panic leaves the project whole.
        let (subject, mut edited) = (edit.subject(), self.snapshot.project.playing.clone());
        match edit {
            Edit::Set(control, value) => edited.settings.set(control, value),
            Edit::Load(place, load) => {
                load(&mut edited.loadout)?;
                place.stage_in(&edited.loadout).inspect(|&stage| edited.settings.set(stage, 1.0));
                if let Place::Model(slot) = place
                    && let Some(file) = &edited.loadout.models[slot as usize]
                {
                    slot.set_usual_knobs(&mut edited.settings, &file.loaded.model);
                }
                edited.unreadable_gear = None;
            }
            Edit::Recall(load) => edited = recalled(load()?, &edited)?,
            Edit::GoTo(program) => {
                let from = self.broken_preset.get_or_insert_with(|| edited.name.clone());
                edited = recalled(presets::find(&self.home, program, from)?, &edited)?;
            }
        }
        if subject == Subject::Place(Place::Preset) {
            self.broken_preset = None;
        }
        let before = std::mem::replace(&mut self.snapshot.project.playing, edited);
        self.histories[0].record(subject, before);
        self.snapshot.revision += u64::from(matches!(subject, Subject::Place(_)));
        self.snapshot.message = None;
        Ok(())
    }

    fn midi(&mut self, midi: Midi) -> Result<()> {
        let Snapshot { project, learning, revision, .. } = &mut self.snapshot;
        let program = match midi {
            Midi::Program(number) => Program::Number(number.into()),
            Midi::Controller { number, travel } => {
                if let Some(target) = learning.take() {
                    project.bindings.bind(number, target);
                    *revision += 1;
                    return Ok(());
                }
                match project.bindings.target_of(number) {
                    Some(Target::PreviousPreset) if travel >= 0.5 => Program::Step(-1),
                    Some(Target::NextPreset) if travel >= 0.5 => Program::Step(1),
                    Some(Target::PresetNumber) => {
                        Program::Number((127.0 * travel).round() as usize)
                    }
                    Some(Target::Control(control)) => {
                        project.playing.settings.set(control, travel::value_at(control, travel));
                        return Ok(());
                    }
                    _ => return Ok(()),
                }
            }
        };
        self.edit(Edit::GoTo(program), false)
    }
}

/// `preset` as it plays in place of `playing`.
fn recalled(preset: Preset, playing: &Setup) -> Result<Setup> {
    check_playable(&preset.loadout)?;
    let mut setup = Setup::from(preset);
    keep_track_controls(&mut setup, playing);
    // The calibration belongs to the player's interface, not to the preset's author's.
    setup.loadout.nam.interface_dbu = playing.loadout.nam.interface_dbu;
    Ok(setup)
}

/// Bypass and the input's selector describe the track, and stay as they are when the rig changes.
fn keep_track_controls(next: &mut Setup, playing: &Setup) {
    LEFT_ALONE.iter().for_each(|&control| next.settings.set(control, playing.settings[control]));
}
