//! Parts of a rig that are built away from the audio thread.

use super::gear::Gear;
use super::order::Side;
use super::part::{Part, PartId, Parts, Sequence};
use crate::block::Tempo;
use crate::channels::Layout;
use crate::settings::{Control, Settings};

/// Parts of a rig, built away from the audio thread for [`Rig::swap`](super::Rig::swap).
/// Swapped, it holds the ones that they replaced, so that those are dropped away from it too.
#[derive(Default)]
pub struct Replacement {
    pub(super) parts: Parts,
    /// `None` leaves the order as it is.
    pub(super) sequence: Option<Sequence>,
    pub(super) is_quick: bool,
}

impl Replacement {
    /// What a rig that has the gear `old` needs in order to have `new`, starting at `settings`.
    ///
    /// The parts that `jumping` controls act on are among them, so that those controls are
    /// crossfaded together and not moved one by one through levels that neither end has. So is
    /// every part between two others, so that the old path and the new one never meet.
    pub fn between(
        [old, new]: [&Gear; 2],
        jumping: &[Control],
        settings: &Settings,
        layout: Layout,
        rate: f64,
    ) -> Self {
        let (old_sequence, sequence) = (Sequence::of(&old.order), Sequence::of(&new.order));
        let stays = |(&old_id, &id): (&PartId, &PartId)| {
            old_id == id
                && old.builds_the_same(id, new)
                && !jumping.iter().any(|&control| PartId::of(control) == Some(id))
        };
        let front = old_sequence.iter().zip(sequence.iter()).take_while(|&ids| stays(ids)).count();
        let (old_rest, rest) = (&old_sequence[front..], &sequence[front..]);
        let from_the_end = old_rest.iter().rev().zip(rest.iter().rev());
        let mut back = from_the_end.take_while(|&ids| stays(ids)).count();

        // A block that may ring on takes those that follow it on its side along.
        for side in Side::BOTH {
            let blocks = old_sequence.on(side);
            let departing = &old_rest[..old_rest.len() - back];
            if departing.iter().any(|&id| blocks.contains(&id) && old.rings_on(id)) {
                back -= rest[rest.len() - back..].iter().filter(|id| blocks.contains(id)).count();
            }
        }

        let mut replacement = Self::default();
        for &id in &rest[..rest.len() - back] {
            replacement.parts[id] = Some(new.build(id, layout, rate));
        }
        replacement.sequence = (old.order != new.order).then_some(sequence);
        replacement.starting_at(settings)
    }

    /// All of a rig, so that it can be built before it is known what it will replace. It is faded in
    /// within 13 ms. Finish it with `starting_at`.
    pub fn whole(gear: &Gear, layout: Layout, rate: f64) -> Self {
        Self::of_every_part(gear, |id| gear.build(id, layout, rate))
    }

    pub(super) fn of_every_part(
        gear: &Gear,
        mut build: impl FnMut(PartId) -> Box<dyn Part>,
    ) -> Self {
        let sequence = Sequence::of(&gear.order);
        let mut parts = Parts::default();
        for &id in sequence.iter() {
            parts[id] = Some(build(id));
        }
        Self { parts, sequence: Some(sequence), is_quick: true }
    }

    #[must_use]
    pub fn starting_at(mut self, settings: &Settings) -> Self {
        let tempo = settings[Control::Tempo];
        for part in self.parts.iter_mut() {
            part.adjust(settings, Tempo { own: tempo, host: tempo });
            part.reset();
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.sequence.is_none()
    }

    /// Takes from an `earlier` one, which was never swapped in, the parts that this lacks.
    /// Safe on the audio thread.
    pub fn absorb(&mut self, earlier: &mut Self) {
        self.sequence = self.sequence.or(earlier.sequence);
        for id in PartId::all() {
            let is_in_chain = self.sequence.is_none_or(|sequence| sequence.contains(&id));
            if is_in_chain && self.parts[id].is_none() {
                self.parts[id] = earlier.parts[id].take();
            }
        }
        self.is_quick |= earlier.is_quick;
    }
}

impl Gear {
    fn rings_on(&self, part: PartId) -> bool {
        matches!(part, PartId::Block(block) if self.kind_of(block).is_some_and(|kind| kind.rings_on))
    }
}
