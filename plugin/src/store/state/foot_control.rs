//! What MIDI messages do to the state.

use brasa_dsp::settings::Control;
use brasa_formats::Result;

use super::State;
use crate::store::command::{Command, Edit, Program, Subject};
use crate::store::midi::{BANK_SELECT, Binding, Message, Moment, Received, Source, Target};
use crate::store::mismatch::FailedProgram;
use crate::store::performing::Action;
use crate::store::place::Place;

const PROGRAMS_PER_BANK: usize = 128;
/// Far more than teaching one switch or pedal needs.
const MOST_OVERHEARD: usize = 512;

impl State {
    /// The program number that a message asks for, if it asks for one.
    pub fn program_of(&self, received: &Received) -> Option<usize> {
        let bindings = &self.snapshot.project.bindings;
        let channel = received.midi.channel;
        let program = match received.midi.message {
            _ if self.snapshot.overheard.is_some() => return None,
            Message::Program(program) if bindings.hears_programs_on(channel) => program.into(),
            Message::Move(source, travel) if self.snapshot.learning.is_none() => {
                bindings.of(Target::PresetNumber).filter(|bound| bound.hears(source, channel))?;
                (127.0 * travel).round() as usize
            }
            _ => return None,
        };
        Some(PROGRAMS_PER_BANK * self.bank_of(received) + program)
    }

    /// Pedals differ in which of the two controllers they select banks with, so either serves. One
    /// that is bound to something else does not, and a setlist has only one bank.
    fn bank_of(&self, received: &Received) -> usize {
        if self.programs.has_setlist() {
            return 0;
        }
        let bindings = &self.snapshot.project.bindings;
        let is_free = |source| {
            !bindings.iter().any(|(_, binding)| binding.hears(source, received.midi.channel))
        };
        let selected = BANK_SELECT.into_iter().zip(received.banks);
        let banks = selected.filter(|&(source, _)| is_free(source)).map(|(_, bank)| bank);
        banks.max().unwrap_or(0).into()
    }

    /// For a program change that is passed over, because the next one has already come.
    pub fn pass_over_program(&mut self, number: usize) {
        // Undo goes back to where it would have, had the preset been loaded.
        if self.snapshot.programs.songs.iter().any(|song| song.program == number) {
            let playing = &self.snapshot.project.playing;
            self.histories[0].record(Subject::Place(Place::Preset), playing.clone(), playing);
        }
    }

    pub(super) fn midi(&mut self, received: Received) -> Result<()> {
        if let Some(overheard) = &mut self.snapshot.overheard {
            if overheard.len() == MOST_OVERHEARD {
                overheard.remove(0);
            }
            overheard.push(received);
            return Ok(());
        }
        if let Some(number) = self.program_of(&received) {
            return self.go_by_foot(Program::Number(number));
        }
        let Message::Move(source, travel) = received.midi.message else { return Ok(()) };
        let channel = received.midi.channel;
        if let Some(target) = self.snapshot.learning {
            self.learn(target, source, channel, travel);
            return Ok(());
        }
        for (target, binding) in self.snapshot.project.bindings.heard(source, channel) {
            self.follow(target, binding, travel, received.moment)?;
        }
        Ok(())
    }

    fn learn(&mut self, target: Target, source: Source, channel: u8, travel: f32) {
        let is_release = matches!(source, Source::Note(_)) && travel == 0.0;
        // Many pedals send a bank select before whatever else they send.
        if is_release || BANK_SELECT.contains(&source) {
            return;
        }
        let project = &mut self.snapshot.project;
        let playing = &project.playing;
        project.bindings.learn(target, (source, channel), &playing.loadout, &playing.settings);
        let name = target.name_in(&playing.loadout);
        self.snapshot.message =
            Some(Ok(format!("Got {source} on channel {channel}. It now works {name}.")));
        self.snapshot.learning = None;
        self.snapshot.revision += 1;
    }

    /// The pedal that `target` is bound to has moved to `travel`.
    fn follow(
        &mut self,
        target: Target,
        binding: Binding,
        travel: f32,
        moment: Moment,
    ) -> Result<()> {
        let is_pressed = binding.is_pressed_by(travel);
        if let Target::Footswitch(switch) = target
            && let Some(preset) =
                self.snapshot.project.bindings.footswitch_presets[usize::from(switch)]
        {
            return if is_pressed { self.go_by_foot(Program::Preset(preset)) } else { Ok(()) };
        }
        if let Some(action) = Action::of(target, binding, travel) {
            self.perform(action);
            return Ok(());
        }
        match target {
            Target::Control(control) => self.move_control(control, binding, travel),
            Target::Tuner => {
                self.snapshot.is_tuning = binding.next_state(travel, self.snapshot.is_tuning);
            }
            Target::RigB => {
                self.choose_rig(binding.next_state(travel, self.snapshot.project.is_playing_b));
            }
            Target::PreviousPreset if is_pressed => self.go_by_foot(Program::Step(-1))?,
            Target::NextPreset if is_pressed => self.go_by_foot(Program::Step(1))?,
            Target::TapTempo if is_pressed => self.try_apply(Command::Tap(moment))?,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn perform(&mut self, action: Action) {
        let playing = &mut self.snapshot.project.playing;
        let present = playing.settings;
        let set = |control, value| playing.settings.set(control, value);
        action.perform(&playing.loadout.performance, &present, set);
        // A knob that is turned next belongs to another scene.
        if playing.settings[Control::Scene] != present[Control::Scene] {
            self.histories[0].close_step();
        }
    }

    fn move_control(&mut self, control: Control, binding: Binding, travel: f32) {
        let settings = &mut self.snapshot.project.playing.settings;
        settings.set(control, binding.next_value(control, travel, settings[control]));
    }

    /// Changes of preset by foot that follow each other are one step to undo.
    fn go_by_foot(&mut self, program: Program) -> Result<()> {
        let result = self.edit(Edit::GoTo(program), true);
        if result.is_err() && !self.programs.is_left_out_of_setlist(program) {
            self.snapshot.failed_program = Some(FailedProgram {
                ticket: self.snapshot.ticket,
                leaves_default_rig: self.snapshot.project.playing.is_default(),
            });
        }
        result
    }
}
