//! Parts of rigs that are built before they are needed.

use super::gear::Gear;
use super::lanes::LaneProcessor;
use super::replacement::Replacement;
use super::section::Section;
use crate::channels::Layout;
use crate::effects::Effects;

struct SpareSection {
    section: Section,
    gear: Gear,
    processor: Box<dyn LaneProcessor>,
}

impl SpareSection {
    fn serves(&self, section: Section, gear: &Gear) -> bool {
        self.section == section && section.has_same_gear(&self.gear, gear)
    }
}

struct SpareEffects {
    gear: Gear,
    effects: Box<Effects>,
}

/// Enough parts to put together any one of several rigs at once. Rigs that have the same gear in a
/// section share one spare of it.
#[doc(hidden)]
pub struct Spares {
    sections: Vec<SpareSection>,
    effects: Vec<SpareEffects>,
    layout: Layout,
    rate: f64,
    parts_built_late: usize,
}

impl Spares {
    pub fn new(layout: Layout, rate: f64) -> Self {
        Self { sections: Vec::new(), effects: Vec::new(), layout, rate, parts_built_late: 0 }
    }

    /// Drops the parts that none of the `wanted` rigs has, and builds one that is missing. Returns
    /// whether one was.
    pub fn build_one(&mut self, wanted: &[Gear]) -> bool {
        self.sections.retain(|spare| wanted.iter().any(|gear| spare.serves(spare.section, gear)));
        self.effects.retain(|spare| wanted.iter().any(|gear| spare.gear.has_same_effects(gear)));
        for gear in wanted {
            for section in Section::ALL {
                if self.place_of_section(section, gear).is_none() {
                    let processor = section.build(gear, self.layout, self.rate);
                    self.sections.push(SpareSection { section, gear: gear.clone(), processor });
                    return true;
                }
            }
            if self.place_of_effects(gear).is_none() {
                let effects = gear.effects(self.layout, self.rate);
                self.effects.push(SpareEffects { gear: gear.clone(), effects });
                return true;
            }
        }
        false
    }

    fn place_of_section(&self, section: Section, gear: &Gear) -> Option<usize> {
        self.sections.iter().position(|spare| spare.serves(section, gear))
    }

    fn place_of_effects(&self, gear: &Gear) -> Option<usize> {
        self.effects.iter().position(|spare| spare.gear.has_same_effects(gear))
    }

    /// The same as [`Replacement::whole`], from the spares as far as they go.
    pub fn take_whole(&mut self, gear: &Gear) -> Replacement {
        let sections = Section::ALL.map(|section| match self.place_of_section(section, gear) {
            Some(place) => self.sections.swap_remove(place).processor,
            None => {
                self.parts_built_late += 1;
                section.build(gear, self.layout, self.rate)
            }
        });
        let effects = match self.place_of_effects(gear) {
            Some(place) => self.effects.swap_remove(place).effects,
            None => {
                self.parts_built_late += 1;
                gear.effects(self.layout, self.rate)
            }
        };
        Replacement { sections: sections.map(Some), effects: Some(effects), is_quick: true }
    }

    /// How many parts are ready.
    pub fn parts(&self) -> usize {
        self.sections.len() + self.effects.len()
    }

    /// How many parts `take_whole` has had to build because there was no spare.
    pub fn parts_built_late(&self) -> usize {
        self.parts_built_late
    }
}
