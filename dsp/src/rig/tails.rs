//! Blocks that have left the chain, and ring on.
//!
//! They lose their input and keep their settings. The blocks that followed them on their side of the
//! amps leave with them, so a tail goes on exactly as it would have.

use super::bus::{Bus, Channels};
use super::order::Side;
use super::part::{PartId, Parts, Sequence};
use crate::ramp::Ramp;

/// How many changes' tails are kept: two ring on, and the one in the last place is faded out.
const PLACES: usize = 3;

/// The parts that one change took out of the chain.
pub struct Departed {
    pub parts: Parts,
    /// For each side: the first block that was ringing then, and those after it.
    tails: [Sequence; 2],
    gains: [Ramp; 2],
}

impl Departed {
    pub fn none(rate: f64) -> Self {
        let gains = [Ramp::new(1.0, rate); 2];
        Self { parts: Parts::default(), tails: [Sequence::EMPTY; 2], gains }
    }

    /// Call it when `parts` have just left a chain that had this `sequence`.
    pub fn find_tails(&mut self, sequence: &Sequence) {
        for side in Side::BOTH {
            let blocks = sequence.on(side).iter().copied();
            let from_first = blocks.skip_while(|&id| !self.parts.is_ringing(id));
            self.tails[side as usize] =
                from_first.take_while(|&id| self.parts[id].is_some()).collect();
            self.gains[side as usize].set(1.0);
            self.gains[side as usize].settle();
        }
    }

    pub fn has_tail(&self, side: Side) -> bool {
        !self.tails[side as usize].is_empty()
    }

    pub fn is_in_tail(&self, id: PartId) -> bool {
        self.tails.iter().any(|tail| tail.contains(&id))
    }

    pub fn forget_tails(&mut self) {
        self.tails = [Sequence::EMPTY; 2];
    }

    fn is_heard(&self) -> bool {
        Side::BOTH.into_iter().any(|side| self.has_tail(side))
    }

    /// Adds the tail of one side to `sum`, and forgets it once it is over.
    fn ring(&mut self, side: Side, sum: &mut Channels, scratch: &mut Bus) {
        let tail = &mut self.tails[side as usize];
        let gain = &mut self.gains[side as usize];
        for channels in scratch.all_channels() {
            channels.clear_like(sum);
        }
        for &id in tail.iter() {
            self.parts.process(id, scratch);
        }
        gain.apply_to_pair(&mut scratch.main.pair());
        sum.add(&scratch.main);
        if gain.rests_at(0.0) || !tail.iter().any(|&id| self.parts.is_ringing(id)) {
            *tail = Sequence::EMPTY;
        }
    }

    /// The parts that are in no tail. `None` if there are none.
    pub fn take_silent(&mut self) -> Option<Parts> {
        if self.parts.is_empty() {
            return None;
        }
        let mut silent = Parts::default();
        for id in PartId::all() {
            if !self.is_in_tail(id) {
                silent[id] = self.parts[id].take();
            }
        }
        (!silent.is_empty()).then_some(silent)
    }
}

pub struct Tails {
    /// The newest first.
    places: [Departed; PLACES],
}

impl Tails {
    pub fn new(rate: f64) -> Self {
        Self { places: std::array::from_fn(|_| Departed::none(rate)) }
    }

    /// Takes over `departed` if it has a tail, and leaves in its place whatever had to make room.
    pub fn adopt(&mut self, departed: &mut Departed) {
        if !departed.is_heard() {
            return;
        }
        let free = self.places.iter().position(|place| !place.is_heard()).unwrap_or(PLACES - 1);
        self.places[..=free].rotate_right(1);
        std::mem::swap(&mut self.places[0], departed);
        departed.forget_tails();
        for gain in &mut self.places[PLACES - 1].gains {
            gain.set(0.0);
        }
    }

    pub fn is_heard(&self, side: Side) -> bool {
        self.places.iter().any(|place| place.has_tail(side))
    }

    /// Adds the next frames of every tail on this side to `sum`.
    pub fn add_to(&mut self, side: Side, sum: &mut Channels, scratch: &mut Bus) {
        for place in self.places.iter_mut().filter(|place| place.has_tail(side)) {
            place.ring(side, sum, scratch);
        }
    }

    pub fn take_silent(&mut self) -> Option<Parts> {
        self.places.iter_mut().find_map(Departed::take_silent)
    }

    pub fn cut_off(&mut self) {
        self.places.iter_mut().for_each(Departed::forget_tails);
    }

    /// Of the longest, with `also` among them.
    pub fn frames(&self, also: &Departed) -> usize {
        let frames_of = |departed: &Departed| {
            let ids = departed.tails.iter().flat_map(|tail| tail.iter());
            ids.flat_map(|&id| &departed.parts[id]).map(|part| part.tail_frames()).sum()
        };
        self.places.iter().chain([also]).map(frames_of).max().unwrap_or(0)
    }
}
