//! Parts of a rig that are built away from the audio thread.

use super::gear::Gear;
use super::lanes::LaneProcessor;
use super::section::{Section, same};
use crate::channels::Layout;
use crate::effects::Effects;
use crate::settings::{Adjustable, Control, Settings};

pub const SECTIONS: usize = Section::ALL.len();

/// Sections of a rig, built away from the audio thread for [`Rig::swap`](super::Rig::swap).
/// Swapped, it holds the ones that they replaced, so that those are dropped away from it too.
#[derive(Default)]
pub struct Replacement {
    pub(super) sections: [Option<Box<dyn LaneProcessor>>; SECTIONS],
    pub(super) effects: Option<Box<Effects>>,
    pub(super) is_quick: bool,
}

impl Gear {
    /// Whether a rig comes out the same for both. Loaded things are told apart by address.
    pub fn is_same_as(&self, other: &Self) -> bool {
        Section::ALL.iter().all(|section| section.has_same_gear(self, other))
            && self.has_same_effects(other)
    }

    pub(super) fn has_same_effects(&self, other: &Self) -> bool {
        same(&self.reverb, &other.reverb) && self.raw == other.raw
    }

    pub(super) fn effects(&self, layout: Layout, rate: f64) -> Box<Effects> {
        Box::new(Effects::new(self.reverb.as_deref(), self.raw, layout, rate))
    }
}

impl Replacement {
    /// What a rig that has the gear `old` needs in order to have `new`, starting at `settings`.
    ///
    /// The sections that `jumping` controls act on are among them, so that those controls are
    /// crossfaded together and not moved one by one through levels that neither end has. So is
    /// every section between two others, so that the old path and the new one never meet.
    pub fn between(
        [old, new]: [&Gear; 2],
        jumping: &[Control],
        settings: &Settings,
        layout: Layout,
        rate: f64,
    ) -> Self {
        let is_changed = Section::ALL.map(|section| {
            !section.has_same_gear(old, new)
                || jumping.iter().any(|&control| Section::of(control) == Some(section))
        });
        let sections = std::array::from_fn(|at| {
            (is_changed[..=at].contains(&true) && is_changed[at..].contains(&true))
                .then(|| Section::ALL[at].build(new, layout, rate))
        });
        let is_of_effects =
            |control: &Control| matches!(control.stage(), Some(Control::Echo | Control::Reverb));
        let has_new_effects = !old.has_same_effects(new) || jumping.iter().any(is_of_effects);
        let effects = has_new_effects.then(|| new.effects(layout, rate));
        Self { sections, effects, is_quick: false }.starting_at(settings)
    }

    /// All of a rig, so that it can be built before it is known what it will replace. It is faded in
    /// within 13 ms. Finish it with `starting_at`.
    pub fn whole(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let sections = Section::ALL.map(|section| Some(section.build(gear, layout, rate)));
        Self { sections, effects: Some(gear.effects(layout, rate)), is_quick: true }
    }

    #[must_use]
    pub fn starting_at(mut self, settings: &Settings) -> Self {
        for section in self.sections.iter_mut().flatten() {
            section.adjust(settings);
            section.reset();
        }
        if let Some(effects) = &mut self.effects {
            effects.adjust(settings);
            effects.reset();
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        self.sections.iter().all(Option::is_none) && self.effects.is_none()
    }

    /// Takes from an `earlier` one, which was never swapped in, the sections that this lacks.
    /// Safe on the audio thread.
    pub fn absorb(&mut self, earlier: &mut Self) {
        for (own, earlier) in self.sections.iter_mut().zip(&mut earlier.sections) {
            *own = own.take().or_else(|| earlier.take());
        }
        self.effects = self.effects.take().or_else(|| earlier.effects.take());
        self.is_quick |= earlier.is_quick;
    }
}
