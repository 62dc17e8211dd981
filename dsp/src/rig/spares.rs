//! Parts of rigs that are built before they are needed.

use super::gear::Gear;
use super::part::{Part, PartId, Sequence};
use super::replacement::Replacement;
use crate::channels::Layout;

struct Spare {
    id: PartId,
    /// What it was built from.
    gear: Gear,
    part: Box<dyn Part>,
}

impl Spare {
    fn serves(&self, id: PartId, gear: &Gear) -> bool {
        self.id == id && self.gear.builds_the_same(id, gear)
    }
}

/// Enough parts to put together any one of several rigs at once. Rigs that have the same gear in a
/// part share one spare of it.
pub struct Spares {
    spares: Vec<Spare>,
    layout: Layout,
    rate: f64,
    parts_built_late: usize,
}

impl Spares {
    pub fn new(layout: Layout, rate: f64) -> Self {
        Self { spares: Vec::new(), layout, rate, parts_built_late: 0 }
    }

    /// Drops the parts that none of the `wanted` rigs has, and builds one that is missing. Returns
    /// whether one was.
    pub fn build_one(&mut self, wanted: &[Gear]) -> bool {
        self.spares.retain(|spare| wanted.iter().any(|gear| spare.serves(spare.id, gear)));
        for gear in wanted {
            for &id in Sequence::of(&gear.order).iter() {
                if self.place_of(id, gear).is_none() {
                    let part = gear.build(id, self.layout, self.rate);
                    self.spares.push(Spare { id, gear: gear.clone(), part });
                    return true;
                }
            }
        }
        false
    }

    fn place_of(&self, id: PartId, gear: &Gear) -> Option<usize> {
        self.spares.iter().position(|spare| spare.serves(id, gear))
    }

    /// The same as [`Replacement::whole`], from the spares as far as they go.
    pub fn take_whole(&mut self, gear: &Gear) -> Replacement {
        Replacement::of_every_part(gear, |id| match self.place_of(id, gear) {
            Some(place) => self.spares.swap_remove(place).part,
            None => {
                self.parts_built_late += 1;
                gear.build(id, self.layout, self.rate)
            }
        })
    }

    /// How many parts are ready.
    pub fn parts(&self) -> usize {
        self.spares.len()
    }

    /// How many parts `take_whole` has had to build because there was no spare.
    pub fn parts_built_late(&self) -> usize {
        self.parts_built_late
    }
}
