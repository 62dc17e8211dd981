//! The two places that a model could have in the first release.

use crate::model::{Loaded, Position, Stage};
use crate::rig::{BlockId, Gear};
use crate::settings::Control;

/// The two positions that `Gear::models` holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    Pedal,
    Amp,
}

impl Slot {
    pub const ALL: [Self; 2] = [Self::Pedal, Self::Amp];

    pub fn switch(self) -> Control {
        Position::from(self).switch()
    }

    pub fn drive(self) -> Control {
        Position::from(self).drive()
    }

    pub fn level(self) -> Control {
        Position::from(self).level()
    }
}

impl From<Slot> for Position {
    fn from(slot: Slot) -> Self {
        Self::ALL[slot as usize]
    }
}

impl Stage {
    /// `loaded` as it plays in `slot` of a rig with this gear.
    pub fn new(loaded: &Loaded, slot: Slot, gear: &Gear, rate: f64) -> Self {
        let output_db = gear.calibrated_output_db(BlockId::Pedal).filter(|_| slot == Slot::Pedal);
        Self::with_options(
            loaded,
            slot.into(),
            gear.nam,
            gear.oversampling,
            output_db,
            gear.raw,
            rate,
        )
    }
}
