//! The parts of the chain, each of which is built and swapped on its own.

use std::ops::{Deref, Index, IndexMut};

use super::bus::Bus;
use super::order::{BlockId, Order, Side};
use crate::block::Tempo;
use crate::settings::{Control, Settings};

/// As [`Processor`](crate::Processor), for a part.
pub trait Part: Send {
    fn adjust(&mut self, settings: &Settings, tempo: Tempo);

    fn process(&mut self, bus: &mut Bus);

    fn reset(&mut self);

    fn tail_frames(&self) -> usize {
        0
    }

    fn latency_frames(&self) -> usize {
        0
    }

    /// As [`Kind::rings_on`](crate::block::Kind::rings_on).
    fn rings_on(&self) -> bool {
        false
    }

    /// Whether it is a block that rings on, and holds sound now.
    fn is_ringing(&self) -> bool {
        false
    }

    /// As [`Block::meter`](crate::block::Block::meter).
    fn meter(&self) -> f32 {
        0.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartId {
    /// The input's selector and gain.
    Input,
    /// Both amps, and the tone controls.
    Amps,
    /// Both cabinets, the cuts and the output's gain.
    Cabinets,
    Block(BlockId),
}

const PARTS: usize = 3 + BlockId::ALL.len();

impl PartId {
    fn index(self) -> usize {
        match self {
            Self::Input => 0,
            Self::Amps => 1,
            Self::Cabinets => 2,
            Self::Block(block) => 3 + block.index(),
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Input, Self::Amps, Self::Cabinets].into_iter().chain(BlockId::ALL.map(Self::Block))
    }

    /// The part that `control` acts on. `None` if it acts on the rig as a whole.
    pub fn of(control: Control) -> Option<Self> {
        use Control::*;
        match control.stage().unwrap_or(control) {
            _ if control == GateAfterAmp => Some(Self::Amps),
            _ if control == AmpWidth => Some(Self::Cabinets),
            Input | InputGain => Some(Self::Input),
            Amp | AmpB | Tone => Some(Self::Amps),
            Cabinet | Cuts | OutputGain => Some(Self::Cabinets),
            _ => BlockId::of(control).map(Self::Block),
        }
    }
}

/// Parts in signal order. It needs no allocation, so the audio thread may copy and drop it.
#[derive(Clone, Copy)]
pub struct Sequence {
    ids: [PartId; PARTS],
    length: usize,
}

impl Sequence {
    pub const EMPTY: Self = Self { ids: [PartId::Input; PARTS], length: 0 };

    pub fn of(order: &Order) -> Self {
        let blocks = |side| order.on(side).iter().copied().map(PartId::Block);
        let front = [PartId::Input].into_iter().chain(blocks(Side::Before));
        front.chain([PartId::Amps, PartId::Cabinets]).chain(blocks(Side::After)).collect()
    }

    /// The blocks on one side of the amps and cabinets.
    pub fn on(&self, side: Side) -> &[PartId] {
        let amps = self.iter().position(|&id| id == PartId::Amps);
        match (side, amps) {
            (Side::Before, Some(amps)) => &self[1..amps],
            (Side::After, Some(amps)) => &self[amps + 2..],
            (_, None) => &[],
        }
    }
}

impl FromIterator<PartId> for Sequence {
    fn from_iter<I: IntoIterator<Item = PartId>>(ids: I) -> Self {
        let mut sequence = Self::EMPTY;
        for (place, id) in sequence.ids.iter_mut().zip(ids) {
            *place = id;
            sequence.length += 1;
        }
        sequence
    }
}

impl Deref for Sequence {
    type Target = [PartId];

    fn deref(&self) -> &[PartId] {
        &self.ids[..self.length]
    }
}

/// A place for each part.
#[derive(Default)]
pub struct Parts([Option<Box<dyn Part>>; PARTS]);

impl Parts {
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub fn iter(&self) -> impl Iterator<Item = &dyn Part> {
        self.0.iter().flatten().map(|part| &**part)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Box<dyn Part>> {
        self.0.iter_mut().flatten()
    }

    pub fn is_ringing(&self, id: PartId) -> bool {
        self[id].as_ref().is_some_and(|part| part.is_ringing())
    }

    pub fn process(&mut self, id: PartId, bus: &mut Bus) {
        if let Some(part) = &mut self[id] {
            part.process(bus);
        }
    }
}

impl Index<PartId> for Parts {
    type Output = Option<Box<dyn Part>>;

    fn index(&self, id: PartId) -> &Self::Output {
        &self.0[id.index()]
    }
}

impl IndexMut<PartId> for Parts {
    fn index_mut(&mut self, id: PartId) -> &mut Self::Output {
        &mut self.0[id.index()]
    }
}
