//! MIDI learn and program changes. All of it is atomics, so it works with the editor closed.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicIsize, AtomicUsize};

use brasa_dsp::settings::Control;
use brasa_formats::preferences::MidiBindings;

use crate::loader::Program;
use crate::params::Parameters;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    PreviousPreset,
    NextPreset,
    /// The controller's value is the preset's number.
    PresetNumber,
    Control(Control),
}

impl Target {
    pub fn all() -> impl Iterator<Item = Self> {
        let controls = Control::ALL.iter().map(|&it| Self::Control(it));
        [Self::PreviousPreset, Self::NextPreset, Self::PresetNumber].into_iter().chain(controls)
    }

    /// As it is stored, and as it is shown.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::PreviousPreset => ["previous_preset", "Previous preset"],
            Self::NextPreset => ["next_preset", "Next preset"],
            Self::PresetNumber => ["preset_number", "Preset by number"],
            Self::Control(control) => [control.spec().id, control.spec().name],
        }
    }
}

/// An optional target in one word: its place in `Target::all`, plus 1.
#[derive(Default)]
pub struct Binding(AtomicUsize);

impl Binding {
    pub fn get(&self) -> Option<Target> {
        Target::all().nth(self.0.load(Relaxed).checked_sub(1)?)
    }

    pub fn set(&self, target: Option<Target>) {
        self.0
            .store(Target::all().position(|it| Some(it) == target).map_or(0, |it| it + 1), Relaxed);
    }
}

pub struct Midi {
    controllers: [Binding; 128],
    /// What the next controller that moves will be bound to.
    pub learning: Binding,
    /// For the loader: a preset's number plus 1, and steps from there.
    number: AtomicUsize,
    steps: AtomicIsize,
}

impl Default for Midi {
    fn default() -> Self {
        let controllers = std::array::from_fn(|_| Binding::default());
        Self { controllers, learning: Binding::default(), number: 0.into(), steps: 0.into() }
    }
}

impl Midi {
    /// `value` is from 0 to 1. Safe on the audio thread.
    pub fn controller(&self, number: u8, value: f32, parameters: &Parameters) {
        // From 120 up are the channel messages, which hosts send whenever they stop.
        let Some(binding) = self.controllers[..120].get(usize::from(number)) else { return };
        if let Some(target) = self.learning.get() {
            self.forget(target);
            binding.set(Some(target));
            return self.learning.set(None);
        }
        let is_pressed = isize::from(value >= 0.5);
        match binding.get() {
            Some(Target::PreviousPreset) => _ = self.steps.fetch_sub(is_pressed, Relaxed),
            Some(Target::NextPreset) => _ = self.steps.fetch_add(is_pressed, Relaxed),
            Some(Target::PresetNumber) => self.program((127.0 * value).round() as u8),
            Some(Target::Control(control)) => {
                parameters.set(control, parameters.value_at(control, value))
            }
            None => {}
        }
    }

    /// Safe on the audio thread.
    pub fn program(&self, number: u8) {
        self.number.store(usize::from(number) + 1, Relaxed);
    }

    pub fn take_programs(&self) -> impl Iterator<Item = Program> {
        let number = self.number.swap(0, Relaxed).checked_sub(1).map(Program::Number);
        number
            .into_iter()
            .chain(Some(self.steps.swap(0, Relaxed)).filter(|&it| it != 0).map(Program::Step))
    }

    pub fn controller_of(&self, target: Target) -> Option<usize> {
        self.controllers.iter().position(|it| it.get() == Some(target))
    }

    pub fn forget(&self, target: Target) {
        self.controller_of(target).inspect(|&it| self.controllers[it].set(None));
    }

    pub fn bindings(&self) -> MidiBindings {
        (0..128)
            .zip(&self.controllers)
            .filter_map(|(number, it)| Some((number, it.get()?.names()[0].into())))
            .collect()
    }

    pub fn set_bindings(&self, bindings: &MidiBindings) {
        for (number, binding) in (0..128).zip(&self.controllers) {
            binding.set(
                bindings.get(&number).and_then(|id| Target::all().find(|it| it.names()[0] == id)),
            );
        }
    }
}
