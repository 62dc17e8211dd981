//! The part with the cabinets, the cuts and the output's gain.

use super::amps::Routing;
use super::bus::Bus;
use super::gear::Gear;
use super::part::Part;
use super::stereo::Linked;
use super::switch::{Call, Fader, Switched};
use crate::block::Tempo;
use crate::cabinet::{self, Cabinet, ImpulseResponse, Microphone};
use crate::channels::{Layout, Pair, Silence};
use crate::model::Position;
use crate::ramp::{GainRamp, Ramp};
use crate::settings::{Adjustable, Control, Settings};
use crate::tone::{self, Equaliser};

/// About how long a change of level takes through an amp and a cabinet. The output gain waits as
/// long, or a scene that trades drive for it would swell.
const CABINET_DELAY_S: f64 = 0.0015;

/// The cabinets, if there are any, behind their switch.
struct Speakers {
    cabinet: Option<Cabinet>,
    fader: Fader<2>,
}

impl Speakers {
    fn new(responses: &[ImpulseResponse], mics: &[Microphone], layout: Layout, rate: f64) -> Self {
        let cabinet = || Cabinet::new(responses, layout, rate).with_microphones(mics.into());
        Self { cabinet: (!responses.is_empty()).then(cabinet), fader: Fader::new(0, rate) }
    }

    fn adjust(&mut self, settings: &Settings) {
        if let Some(cabinet) = &mut self.cabinet {
            cabinet.adjust(settings);
        }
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
        if let Some(cabinet) = &mut self.cabinet {
            cabinet.reset();
        }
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
    fn process(&mut self, [left, right]: Pair, [b_left, b_right]: Pair) {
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

pub struct Cabinets {
    speakers: Speakers,
    split: Option<Split>,
    cuts: Linked<Switched<Equaliser<2>>>,
    gain: GainRamp,
}

impl Cabinets {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let responses: Vec<_> = gear.cabinets.iter().flatten().map(AsRef::as_ref).collect();
        let mut responses = cabinet::prepare(&responses, gear.preparation, gear.raw, rate);
        // A raw mono input is not centred: it takes only a true-stereo response's paths from the left.
        if gear.raw && layout.inputs() == 1 {
            responses.iter_mut().for_each(|response| response.channels.truncate(2));
        }
        let loaded_slots = (0..2).filter(|&slot| gear.cabinets[slot].is_some());
        let mic = |(slot, response)| Microphone::new(slot, response, gear.built_in_cabinets[slot]);
        let mics: Vec<_> = loaded_slots.zip(&responses).map(mic).collect();
        let split = |_| Split {
            speakers: Speakers::new(&responses, &mics, layout, rate),
            silence: Silence::ENDLESS,
            has_amp_a: gear.model(Position::Amp).is_some(),
            width: Ramp::new(0.0, rate),
        };
        let has_cabinet = gear.cabinets.iter().any(Option::is_some);
        let cuts = || Switched::new(Control::Cuts, tone::cuts(rate), rate);
        Self {
            speakers: Speakers::new(&responses, &mics, layout, rate),
            split: gear.amp_b.as_ref().map(split),
            cuts: Linked::new(layout.outputs(), rate, cuts),
            gain: GainRamp::lagging(1.0, if has_cabinet { CABINET_DELAY_S } else { 0.0 }, rate),
        }
    }
}

impl Part for Cabinets {
    fn adjust(&mut self, settings: &Settings, _: Tempo) {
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

    fn process(&mut self, bus: &mut Bus) {
        self.speakers.process(bus.main.pair());
        if let Some(split) = &mut self.split {
            split.process(bus.main.pair(), bus.amp_b.pair());
        }
        self.cuts.process(bus.main.pair());
        self.gain.apply_to_pair(&mut bus.main.pair());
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
