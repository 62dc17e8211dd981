//! Which blocks are in the chain, and where.

use crate::block::{Kind, MOST_PARAMETERS, classic};
use crate::settings::{Control, Settings};

pub const SLOTS: usize = 8;

/// A block's identity, which owns its controls. It stays the same wherever the block is moved, so no
/// automation or binding has to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockId {
    Gate,
    Compressor,
    Body,
    Overdrive,
    Pedal,
    Echo,
    Reverb,
    /// Counted from 0. It takes any kind.
    Slot(u8),
}

impl BlockId {
    /// The blocks whose kind never changes, and then the slots.
    pub const ALL: [Self; 7 + SLOTS] = {
        use BlockId::*;
        [
            Gate,
            Compressor,
            Body,
            Overdrive,
            Pedal,
            Echo,
            Reverb,
            Slot(0),
            Slot(1),
            Slot(2),
            Slot(3),
            Slot(4),
            Slot(5),
            Slot(6),
            Slot(7),
        ]
    };

    /// Its place in `ALL`.
    pub fn index(self) -> usize {
        match self {
            Self::Gate => 0,
            Self::Compressor => 1,
            Self::Body => 2,
            Self::Overdrive => 3,
            Self::Pedal => 4,
            Self::Echo => 5,
            Self::Reverb => 6,
            Self::Slot(slot) => 7 + usize::from(slot),
        }
    }

    /// Its id is the block's stored name too.
    pub fn switch(self) -> Control {
        match self {
            Self::Gate => Control::Gate,
            Self::Compressor => Control::Compressor,
            Self::Body => Control::Body,
            Self::Overdrive => Control::Overdrive,
            Self::Pedal => Control::Pedal,
            Self::Echo => Control::Echo,
            Self::Reverb => Control::Reverb,
            Self::Slot(slot) => {
                Control::ALL[Control::Slot1 as usize + usize::from(slot) * (1 + MOST_PARAMETERS)]
            }
        }
    }

    /// The block that `control` belongs to, if it belongs to one.
    pub fn of(control: Control) -> Option<Self> {
        let switch = control.stage()?;
        Self::ALL.into_iter().find(|block| block.switch() == switch)
    }

    /// `None` for a slot.
    pub fn fixed_kind(self) -> Option<&'static Kind> {
        match self {
            Self::Gate => Some(&classic::GATE),
            Self::Compressor => Some(&classic::COMPRESSOR),
            Self::Body => Some(&classic::BODY),
            Self::Overdrive => Some(&classic::OVERDRIVE),
            Self::Pedal => Some(&classic::MODEL),
            Self::Echo => Some(&classic::ECHO),
            Self::Reverb => Some(&classic::REVERB),
            Self::Slot(_) => None,
        }
    }

    /// The control that holds the parameter at this place. In a slot its value is a travel from 0 to
    /// 1, and otherwise it is in the parameter's own unit.
    pub fn control(self, parameter: usize) -> Option<Control> {
        match self.fixed_kind() {
            Some(kind) => kind.parameters.get(parameter)?.control,
            None if parameter < MOST_PARAMETERS => {
                Some(Control::ALL[self.switch() as usize + 1 + parameter])
            }
            None => None,
        }
    }

    /// Its parameters in their own units, while it is of this `kind`.
    pub fn values(self, kind: &Kind, settings: &Settings) -> [f32; MOST_PARAMETERS] {
        let mut values = [0.0; MOST_PARAMETERS];
        for (place, (value, parameter)) in values.iter_mut().zip(kind.parameters).enumerate() {
            let stored = self.control(place).map_or(0.0, |control| settings[control]);
            *value = match self {
                Self::Slot(_) => parameter.value_at(stored) as f32,
                _ => stored,
            };
        }
        values
    }

    /// Sets one of its parameters, in that parameter's own unit.
    pub fn set_value(self, kind: &Kind, place: usize, value: f64, settings: &mut Settings) {
        let (Some(control), Some(parameter)) = (self.control(place), kind.parameters.get(place))
        else {
            return;
        };
        let stored = match self {
            Self::Slot(_) => parameter.travel_of(value),
            _ => value as f32,
        };
        settings.set(control, stored);
    }
}

/// Which side of the amps and cabinets a block is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Before,
    After,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Before, Self::After];
}

/// The blocks in signal order. None is there twice.
#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    before: Vec<BlockId>,
    after: Vec<BlockId>,
}

/// The order that every rig had before it could be changed.
impl Default for Order {
    fn default() -> Self {
        use BlockId::*;
        Self { before: vec![Gate, Compressor, Body, Overdrive, Pedal], after: vec![Echo, Reverb] }
    }
}

impl Order {
    pub const EMPTY: Self = Self { before: Vec::new(), after: Vec::new() };

    pub fn on(&self, side: Side) -> &[BlockId] {
        match side {
            Side::Before => &self.before,
            Side::After => &self.after,
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = BlockId> {
        self.before.iter().chain(&self.after).copied()
    }

    /// `None` if it is not in the chain.
    pub fn side_of(&self, block: BlockId) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self.on(side).contains(&block))
    }

    pub fn remove(&mut self, block: BlockId) {
        self.before.retain(|&other| other != block);
        self.after.retain(|&other| other != block);
    }

    /// Puts `block` ahead of `next`, or last on that side if `next` is not there. If it was in the
    /// chain already, it moves.
    pub fn insert(&mut self, block: BlockId, side: Side, next: Option<BlockId>) {
        if next == Some(block) && self.side_of(block) == Some(side) {
            return;
        }
        self.remove(block);
        let list = match side {
            Side::Before => &mut self.before,
            Side::After => &mut self.after,
        };
        let place = list.iter().position(|&other| Some(other) == next);
        list.insert(place.unwrap_or(list.len()), block);
    }
}
