//! What each command does. There are no threads here.

use brasa_dsp::rig::Gear;
use brasa_dsp::settings::{Control, SYNC_TO_TEMPO};
use brasa_formats::Result;
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::{PLAYERS_OWN, Preset};

use super::command::{Command, Edit, Message, Program, Subject};
use super::history::History;
use super::midi::{self, Binding, Midi, Moment, Source, TapTempo, Target};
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
    pub is_tuning: bool,
    pub programs: Listing,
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
            is_tuning: false,
            programs: Listing::default(),
            message: None,
        }
    }
}

pub struct State {
    pub snapshot: Snapshot,
    /// That of the rig that is playing, then the other's.
    histories: [History; 2],
    programs: Programs,
    /// A command has gone to one of the setlist's presets since the last `take_song_change`.
    has_changed_song: bool,
    taps: TapTempo,
    home: Home,
}

impl State {
    pub fn new(snapshot: Snapshot, home: Home) -> Self {
        let (programs, taps) = (Programs::new(home.clone()), TapTempo::default());
        Self {
            snapshot,
            histories: Default::default(),
            programs,
            has_changed_song: false,
            taps,
            home,
        }
    }

    /// Presets that Brasa 0.1 left must get their numbers before any other is saved among them.
    pub fn number_presets(&mut self) {
        let _ = self.programs.refresh(&None);
        self.snapshot.programs = self.programs.listing.clone();
    }

    /// Returns whether it succeeded.
    pub fn apply(&mut self, command: Command) -> bool {
        let result = self.try_apply(command);
        self.conclude(result)
    }

    fn conclude(&mut self, result: Result<()>) -> bool {
        if let Err(error) = &result {
            self.snapshot.message = Some(Err(error.to_string()));
        }
        let history = &self.histories[0];
        (self.snapshot.can_undo, self.snapshot.can_redo) = (history.can_undo(), history.can_redo());
        self.snapshot.programs = self.programs.listing.clone();
        result.is_ok()
    }

    /// Reads one more of the setlist's presets. Returns whether there was one.
    pub fn load_ahead(&mut self) -> bool {
        self.programs.load_ahead().map(|result| self.conclude(result)).is_some()
    }

    /// The gear that each of the setlist's presets would play with now.
    pub fn gear_ahead(&self) -> Vec<Gear> {
        let recall = |preset: &Preset| recalled(preset.clone(), &self.snapshot.project.playing);
        self.programs.loaded().flat_map(recall).map(|setup| setup.loadout.gear()).collect()
    }

    pub fn take_song_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed_song)
    }

    fn try_apply(&mut self, command: Command) -> Result<()> {
        let Snapshot { project, learning, message, revision, is_tuning, .. } = &mut self.snapshot;
        match command {
            Command::Edit { edit, continues } => return self.edit(edit, continues),
            Command::Midi(midi, moment) => return self.midi(midi, moment),
            Command::Prefer(change) => return Preferences::update(&self.home, change),
            Command::Say(said) => *message = Some(said),
            Command::Learn(target) => *learning = target,
            Command::Tune(is_shown) => *is_tuning = is_shown,
            Command::Tap(moment) => {
                if let Some(tempo) = self.taps.tap(moment) {
                    let settings = &mut project.playing.settings;
                    *settings =
                        settings.with(Control::Tempo, tempo).with(Control::EchoSync, SYNC_TO_TEMPO);
                }
            }
            Command::ChooseRig { b } if b == project.is_playing_b => {}
            Command::ChooseRig { b } => {
                let mut chosen = project.other.take().unwrap_or_else(|| project.playing.clone());
                keep_players_controls(&mut chosen, &project.playing);
                project.other = Some(std::mem::replace(&mut project.playing, chosen));
                project.is_playing_b = b;
                self.histories[0].close_step();
                self.histories.swap(0, 1);
                *revision += 1;
            }
            Command::Undo | Command::Redo => {
                self.histories[0].step(matches!(command, Command::Undo), &mut project.playing);
                *revision += 1;
            }
            Command::Bind(target, binding) => {
                project.bindings.set(target, binding);
                *revision += 1;
            }
            Command::HearProgramsOn(channel) => {
                project.bindings.program_channel = channel;
                *revision += 1;
            }
            Command::ChooseSetlist(name) => {
                (project.setlist, *message) = (name, None);
                *revision += 1;
                self.programs.forget_place();
                self.programs.refresh(&project.setlist)?;
            }
            Command::EditSetlists(change) => {
                self.programs.edit_setlists(change)?;
                self.programs.refresh(&project.setlist)?;
            }
            Command::RefreshPrograms => self.programs.refresh(&project.setlist)?,
            Command::SavePreset(name) => {
                project.playing.name =
                    preset_files::save(&self.home, &name, project.playing.clone().into())?;
                *message = Some(Ok(format!("Saved \"{}\" under Mine.", project.playing.name)));
                *revision += 1;
                self.programs.refresh(&project.setlist)?;
            }
            Command::RenamePreset(name) => {
                // A file that is new here must have its number before its name changes.
                self.programs.refresh(&project.setlist)?;
                project.playing.name =
                    preset_files::rename(&self.home, &project.playing.name, &name)?;
                *message = Some(Ok(format!("It is now called \"{}\".", project.playing.name)));
                *revision += 1;
                self.programs.refresh(&project.setlist)?;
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
                *revision += 1;
                self.histories = Default::default();
                self.programs.forget_place();
                if project.setlist.is_some() || self.programs.has_setlist() {
                    self.programs.refresh(&project.setlist)?;
                }
            }
        }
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
                place.set_up(&edited.loadout, &mut edited.settings);
                edited.unreadable_gear = None;
            }
            Edit::Recall(load) => {
                edited = recalled(load()?, &edited)?;
                self.programs.forget_place();
            }
            Edit::GoTo(program) => {
                edited = recalled(self.programs.find(program, &edited.name)?, &edited)?;
                self.has_changed_song |= self.programs.has_setlist();
            }
        }
        let before = std::mem::replace(&mut self.snapshot.project.playing, edited);
        self.histories[0].record(subject, before);
        self.snapshot.revision += u64::from(matches!(subject, Subject::Place(_)));
        self.snapshot.message = None;
        Ok(())
    }

    fn midi(&mut self, Midi { channel, message }: Midi, moment: Moment) -> Result<()> {
        let Snapshot { project: Project { bindings, .. }, learning, revision, .. } =
            &mut self.snapshot;
        match (message, *learning) {
            (midi::Message::Program(number), _)
                if bindings.program_channel.is_none_or(|own| own == channel) =>
            {
                self.edit(Edit::GoTo(Program::Number(number.into())), false)?;
            }
            (midi::Message::Program(_), _)
            | (midi::Message::Move(Source::Note(_), 0.0), Some(_)) => {}
            (midi::Message::Move(source, _), Some(target)) => {
                bindings.learn(target, source, channel);
                (*learning, *revision) = (None, *revision + 1);
            }
            (midi::Message::Move(source, travel), None) => {
                let bound: Vec<_> =
                    bindings.iter().filter(|bound| bound.1.hears(source, channel)).collect();
                for (target, binding) in bound {
                    self.follow(target, binding, travel, moment)?;
                }
            }
        }
        Ok(())
    }

    /// The pedal that `target` is bound to has moved to `travel`.
    fn follow(
        &mut self,
        target: Target,
        binding: Binding,
        travel: f32,
        moment: Moment,
    ) -> Result<()> {
        let Snapshot { project, is_tuning, .. } = &mut self.snapshot;
        let go_to = |program| Command::Edit { edit: Edit::GoTo(program), continues: false };
        let command = match target {
            Target::Control(control) => {
                let settings = &mut project.playing.settings;
                settings.set(control, binding.next_value(control, travel, settings[control]));
                return Ok(());
            }
            Target::Tuner => Command::Tune(binding.next_state(travel, *is_tuning)),
            Target::RigB => {
                Command::ChooseRig { b: binding.next_state(travel, project.is_playing_b) }
            }
            Target::PresetNumber => go_to(Program::Number((127.0 * travel).round() as usize)),
            _ if !binding.is_pressed_by(travel) => return Ok(()),
            Target::PreviousPreset => go_to(Program::Step(-1)),
            Target::NextPreset => go_to(Program::Step(1)),
            Target::TapTempo => Command::Tap(moment),
        };
        self.try_apply(command)
    }
}

/// `preset` as it plays in place of `playing`.
fn recalled(preset: Preset, playing: &Setup) -> Result<Setup> {
    check_playable(&preset.loadout)?;
    let mut setup = Setup::from(preset);
    keep_players_controls(&mut setup, playing);
    Ok(setup)
}

/// They stay as they are when the rig changes.
fn keep_players_controls(next: &mut Setup, playing: &Setup) {
    PLAYERS_OWN.iter().for_each(|&control| next.settings.set(control, playing.settings[control]));
    // The calibration belongs to the player's interface, not to a rig.
    next.loadout.nam.interface_dbu = playing.loadout.nam.interface_dbu;
}
