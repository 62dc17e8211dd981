//! The sections in a row, and the swapping of some of them.

use super::crossfade::Crossfade;
use super::gear::Gear;
use super::section::Section;
use super::stereo::StereoProcessor;
use crate::channels::Layout;
use crate::settings::{Adjustable, Control, Settings};

const SECTIONS: usize = Section::ALL.len();

/// Sections of a rig, built away from the audio thread for [`Rig::swap`](super::Rig::swap).
/// Swapped, it holds the ones that they replaced, so that those are dropped away from it too.
#[derive(Default)]
pub struct Replacement([Option<Box<dyn StereoProcessor>>; SECTIONS]);

impl Gear {
    /// Whether a rig comes out the same for both. Loaded things are told apart by address.
    pub fn is_same_as(&self, other: &Self) -> bool {
        Section::ALL.iter().all(|section| section.has_same_gear(self, other))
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
        Self(std::array::from_fn(|at| {
            (is_changed[..=at].contains(&true) && is_changed[at..].contains(&true)).then(|| {
                let mut section = Section::ALL[at].build(new, layout, rate);
                section.adjust(settings);
                section.reset();
                section
            })
        }))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    /// Takes from an `earlier` one, which was never swapped in, the sections that this lacks.
    /// Safe on the audio thread.
    pub fn absorb(&mut self, earlier: &mut Self) {
        for (own, earlier) in self.0.iter_mut().zip(&mut earlier.0) {
            *own = own.take().or_else(|| earlier.take());
        }
    }
}

pub struct Chain {
    sections: [Box<dyn StereoProcessor>; SECTIONS],
    /// They keep the settings that they had, so that a new preset's gain never meets the old amp.
    outgoing: Replacement,
    pub crossfade: Crossfade,
}

impl Chain {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        Self {
            sections: Section::ALL.map(|section| section.build(gear, layout, rate)),
            outgoing: Replacement::default(),
            crossfade: Crossfade::new(rate),
        }
    }

    /// Starts to fade to `replacement`'s sections, and leaves in it those that faded out last time.
    pub fn swap(&mut self, replacement: &mut Replacement) {
        for (playing, other) in self.sections.iter_mut().zip(&mut replacement.0) {
            other.iter_mut().for_each(|other| std::mem::swap(playing, other));
        }
        std::mem::swap(&mut self.outgoing, replacement);
        if self.outgoing.is_empty() { self.crossfade.finish() } else { self.crossfade.start() }
    }

    pub fn take_silent_sections(&mut self) -> Option<Replacement> {
        let are_silent = self.crossfade.frames_left() == 0 && !self.outgoing.is_empty();
        are_silent.then(|| std::mem::take(&mut self.outgoing))
    }

    /// Up to `CHUNK` frames.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.crossfade.frames_left() == 0 {
            return self.sections.iter_mut().for_each(|section| section.process(left, right));
        }
        let mut sections = self.sections.iter_mut();
        for run in self.outgoing.0.chunk_by_mut(|a, b| a.is_some() == b.is_some()) {
            let new = sections.by_ref().take(run.len());
            if run[0].is_none() {
                new.for_each(|section| section.process(left, right));
                continue;
            }
            self.crossfade.mix(
                [left, right],
                |[left, right]| run.iter_mut().flatten().for_each(|old| old.process(left, right)),
                |[left, right]| new.for_each(|new| new.process(left, right)),
            );
        }
        self.crossfade.advance(left.len());
    }

    pub fn reset(&mut self) {
        self.crossfade.finish();
        self.sections.iter_mut().for_each(|section| section.reset());
    }

    pub fn latency_frames(&self) -> usize {
        self.sections.iter().map(|section| section.latency_frames()).sum()
    }

    pub fn tail_frames(&self) -> usize {
        self.sections.iter().map(|section| section.tail_frames()).sum()
    }
}

impl Adjustable for Chain {
    fn adjust(&mut self, settings: &Settings) {
        self.sections.iter_mut().for_each(|section| section.adjust(settings));
    }
}
