//! The sections in a row, and the swapping of some of them.

use super::crossfade::{Crossfade, GENTLE, QUICK};
use super::gear::Gear;
use super::lanes::{LaneProcessor, Lanes};
use super::replacement::{Replacement, SECTIONS};
use super::section::Section;
use super::spillover::Spillover;
use crate::channels::{Layout, Pair, Scratch};
use crate::settings::{Adjustable, Settings};

pub struct Chain {
    sections: [Box<dyn LaneProcessor>; SECTIONS],
    /// They keep the settings that they had, so that a new preset's gain never meets the old amp.
    outgoing: [Option<Box<dyn LaneProcessor>>; SECTIONS],
    effects: Spillover,
    pub crossfade: Crossfade,
}

fn play<'a>(sections: impl Iterator<Item = &'a mut Box<dyn LaneProcessor>>, lanes: &mut Lanes) {
    sections.for_each(|section| section.process(lanes.each_mut().map(|lane| &mut **lane)));
}

impl Chain {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        Self {
            sections: Section::ALL.map(|section| section.build(gear, layout, rate)),
            outgoing: Default::default(),
            effects: Spillover::new(gear.effects(layout, rate), rate),
            crossfade: Crossfade::new(rate),
        }
    }

    /// Starts to fade to `replacement`'s sections, and leaves in it those that faded out last time.
    pub fn swap(&mut self, replacement: &mut Replacement) {
        match (replacement.is_empty(), replacement.is_quick) {
            (true, _) => self.crossfade.finish(),
            (false, is_quick) => self.crossfade.start(if is_quick { QUICK } else { GENTLE }),
        }
        for (playing, other) in self.sections.iter_mut().zip(&mut replacement.sections) {
            other.iter_mut().for_each(|other| std::mem::swap(playing, other));
        }
        std::mem::swap(&mut self.outgoing, &mut replacement.sections);
        self.effects.swap(&mut replacement.effects);
    }

    pub fn take_silent_sections(&mut self) -> Option<Replacement> {
        if self.crossfade.frames_left() > 0 {
            return None;
        }
        let (sections, effects) = (std::mem::take(&mut self.outgoing), self.effects.take_silent());
        Some(Replacement { sections, effects, is_quick: false }).filter(|silent| !silent.is_empty())
    }

    /// Up to `CHUNK` frames.
    pub fn process(&mut self, channels: Pair) {
        let mut scratch = Scratch::new();
        let ([second_left, second_right], [left, right]) =
            (scratch.sized_like(&channels), channels);
        let mut lanes = [left, right, second_left, second_right];
        let mut sections = self.sections.iter_mut();
        for run in self.outgoing.chunk_by_mut(|a, b| a.is_some() == b.is_some()) {
            let new = sections.by_ref().take(run.len());
            if run[0].is_none() || self.crossfade.frames_left() == 0 {
                play(new, &mut lanes);
                continue;
            }
            self.crossfade.mix(
                lanes.each_mut().map(|lane| &mut **lane),
                |lanes| play(run.iter_mut().flatten(), lanes),
                |lanes| play(new, lanes),
            );
        }
        let [left, right, ..] = lanes;
        let frames = left.len();
        self.effects.process([left, right], &self.crossfade);
        self.crossfade.advance(frames);
    }

    pub fn reset(&mut self) {
        self.crossfade.finish();
        self.sections.iter_mut().for_each(|section| section.reset());
        self.effects.reset();
    }

    pub fn latency_frames(&self) -> usize {
        self.sections.iter().map(|section| section.latency_frames()).sum()
    }

    pub fn tail_frames(&self) -> usize {
        self.sections.iter().map(|section| section.tail_frames()).sum::<usize>()
            + self.effects.tail_frames()
    }

    pub fn compression_db(&self) -> f32 {
        self.sections.iter().map(|section| section.compression_db()).sum()
    }
}

impl Adjustable for Chain {
    fn adjust(&mut self, settings: &Settings) {
        self.sections.iter_mut().for_each(|section| section.adjust(settings));
        self.effects.playing.adjust(settings);
    }
}
