//! The section of the cabinets, the cuts and the output's gain.

use super::amps::Routing;
use super::gear::Gear;
use super::lanes::{LaneProcessor, Lanes};
use super::stereo::Linked;
use super::switch::{Call, Fader, Switched};
use crate::cabinet::{self, Cabinet, ImpulseResponse};
use crate::channels::{Layout, Pair, Silence};
use crate::model::Position;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::tone::{self, Equaliser};

/// The cabinets, if there are any, behind their switch.
struct Speakers {
    cabinet: Option<Cabinet>,
    fader: Fader<2>,
}

impl Speakers {
    fn new(responses: &[ImpulseResponse], layout: Layout, rate: f64) -> Self {
        let cabinet = (!responses.is_empty()).then(|| Cabinet::new(responses, layout, rate));
        Self { cabinet, fader: Fader::new(0, rate) }
    }

    fn adjust(&mut self, settings: &Settings) {
        self.cabinet.iter_mut().for_each(|cabinet| cabinet.adjust(settings));
        self.fader.set(settings.is_on(Control::Cabinet));
    }

    fn process(&mut self, channels: Pair) {
        if let Some(cabinet) = &mut self.cabinet {
            self.fader.process(channels, |call| match call {
                Call::Reset => cabinet.reset(),
                Call::Process([left, right]) => cabinet.process(left, right),
            });
        }
    }

    fn reset(&mut self) {
        self.cabinet.iter_mut().for_each(Cabinet::reset);
        self.fader.reset();
    }

    fn tail_frames(&self) -> usize {
        self.cabinet.as_ref().map_or(0, Cabinet::tail_frames)
    }
}

/// Amp B's own cabinet, which sleeps unless the amps are split.
struct Split {
    speakers: Speakers,
    silence: Silence,
    has_amp_a: bool,
    width: Ramp,
}

impl Split {
    /// Pans A to the left and B to the right. Their sum in mono is the same at any width.
    fn process(&mut self, [left, right, b_left, b_right]: Lanes) {
        let was_asleep = self.silence.has_lasted(self.speakers.tail_frames());
        self.silence.hear(&[b_left, b_right]);
        if !self.silence.has_lasted(self.speakers.tail_frames()) {
            if was_asleep {
                // Its controls have not moved on meanwhile.
                self.speakers.reset();
            }
            self.speakers.process([b_left, b_right]);
        } else if self.width.rests_at(0.0) {
            return;
        }
        if right.is_empty() {
            return crate::channels::add(&mut [left, right], &[b_left, b_right]);
        }
        for ((left, right), (b_left, b_right)) in
            left.iter_mut().zip(right).zip(b_left.iter().zip(b_right))
        {
            let width = self.width.advance();
            *left = (1.0 + width) * *left + (1.0 - width) * b_left;
            *right = (1.0 - width) * *right + (1.0 + width) * *b_right;
        }
    }
}

pub struct CabinetSection {
    speakers: Speakers,
    split: Option<Split>,
    cuts: Linked<Switched<Equaliser<2>>>,
    gain: Ramp,
}

impl CabinetSection {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let responses: Vec<_> = gear.cabinets.iter().flatten().map(AsRef::as_ref).collect();
        let mut responses = cabinet::prepare(&responses, gear.preparation, gear.raw, rate);
        // A raw mono input is not centred: it takes only a true-stereo response's paths from the left.
        if gear.raw && layout.inputs() == 1 {
            responses.iter_mut().for_each(|response| response.channels.truncate(2));
        }
        let split = |_| Split {
            speakers: Speakers::new(&responses, layout, rate),
            silence: Silence::ENDLESS,
            has_amp_a: gear.model(Position::Amp).is_some(),
            width: Ramp::new(0.0, rate),
        };
        let cuts = || Switched::new(Control::Cuts, tone::cuts(rate), rate);
        Self {
            speakers: Speakers::new(&responses, layout, rate),
            split: gear.amp_b.as_ref().map(split),
            cuts: Linked::new(layout.outputs(), rate, cuts),
            gain: Ramp::new(0.0, rate),
        }
    }
}

impl Adjustable for CabinetSection {
    fn adjust(&mut self, settings: &Settings) {
        let mut blend = settings[Control::Blend];
        if let Some(split) = &mut self.split {
            let routing = Routing::of(settings, split.has_amp_a);
            blend = if routing.is_split { 0.0 } else { blend };
            split.width.set(routing.width);
            split.speakers.adjust(&settings.with(Control::Blend, 1.0));
        }
        self.speakers.adjust(&settings.with(Control::Blend, blend));
        self.cuts.adjust(settings);
        self.gain.set(settings.gain(Control::OutputGain));
    }
}

impl LaneProcessor for CabinetSection {
    fn process(&mut self, [left, right, b_left, b_right]: Lanes) {
        self.speakers.process([left, right]);
        self.split.iter_mut().for_each(|split| split.process([left, right, b_left, b_right]));
        self.cuts.process([left, right]);
        self.gain.apply_to_pair(&mut [left, right]);
    }

    fn reset(&mut self) {
        self.speakers.reset();
        if let Some(split) = &mut self.split {
            split.silence = Silence::ENDLESS;
            split.width.settle();
        }
        self.cuts.reset();
        self.gain.settle();
    }

    fn tail_frames(&self) -> usize {
        self.speakers.tail_frames()
    }
}
