//! Where in a rig a model plays, and the controls that it has there.

use super::{MOST_KNOBS, Model, Travels};
use crate::settings::{Control, Settings};

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Position {
    Pedal,
    Amp,
    /// Beside the first amp.
    AmpB,
}

impl Position {
    pub const ALL: &[Self] = &[Self::Pedal, Self::Amp, Self::AmpB];

    pub fn switch(self) -> Control {
        [Control::Pedal, Control::Amp, Control::AmpB][self as usize]
    }

    pub fn drive(self) -> Control {
        [Control::PedalDrive, Control::AmpDrive, Control::AmpBDrive][self as usize]
    }

    pub fn level(self) -> Control {
        [Control::PedalLevel, Control::AmpLevel, Control::AmpBLevel][self as usize]
    }

    /// The controls that turn the model's own knobs. Their values are travels.
    pub fn knobs(self) -> [Control; MOST_KNOBS] {
        let first = [Control::PedalKnob1, Control::AmpKnob1, Control::AmpBKnob1][self as usize];
        std::array::from_fn(|index| Control::ALL[first as usize + index])
    }

    pub fn travels(self, settings: &Settings) -> Travels {
        self.knobs().map(|control| settings[control])
    }

    /// Puts the knobs where `model` has them when it is loaded. One with no knobs leaves them alone.
    pub fn set_usual_knobs(self, settings: &mut Settings, model: &Model) {
        for (control, knob) in self.knobs().into_iter().zip(model.knobs()) {
            settings.set(control, knob.usual_travel);
        }
    }
}
