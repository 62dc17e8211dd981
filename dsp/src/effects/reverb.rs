//! The reverb's types: room, plate, spring, and a response of the user's.

use super::chirp::chirp;
use super::network::{Design, Network};
use super::pre_delay::PreDelay;
use super::send::Effect;
use crate::Processor;
use crate::cabinet::{Cabinet, ImpulseResponse};
use crate::channels::{Layout, Pair};
use crate::filter::{Gliding, Section};
use crate::settings::{Adjustable, Control, Settings};

const ROOM: Design = Design {
    lines_ms: [11.0, 89.0],
    diffuser_ms: &[3.0, 8.0, 20.0],
    treble_decay: 0.6,
    dispersion: None,
};
/// Dense sooner than a room, and brighter.
const PLATE: Design = Design {
    lines_ms: [3.0, 113.0],
    diffuser_ms: &[0.9, 2.2, 5.0, 12.0],
    treble_decay: 0.85,
    dispersion: None,
};

fn spring(rate: f64) -> Design {
    Design {
        lines_ms: [31.0, 53.0],
        diffuser_ms: &[],
        treble_decay: 0.6,
        dispersion: Some(chirp(4500.0, 0.018, rate)),
    }
}

/// In the order of `Control::ReverbType`. With no `response`, the last is missing.
pub fn each_type(
    response: Option<&ImpulseResponse>,
    raw: bool,
    layout: Layout,
    rate: f64,
) -> Vec<Box<dyn Effect>> {
    let convolved = |response: &ImpulseResponse| {
        // It is not trimmed as a cabinet's is: silence before a reverb is its pre-delay.
        let mut played = response.resampled(rate, 0.0);
        played.scale(if raw { 1.0 } else { played.loudness_gain().max(1e-12).recip() });
        let inputs = if layout == Layout::Mono { layout } else { Layout::Stereo };
        Filtered::boxed(Convolved(Cabinet::new(&[played], inputs, rate)), 10.0, rate)
    };
    let built_in = [
        Filtered::boxed(Network::<32>::new(ROOM, rate), 70.0, rate),
        Filtered::boxed(Network::<32>::new(PLATE, rate), 110.0, rate),
        Filtered::boxed(Network::<4>::new(spring(rate), rate), 150.0, rate),
    ];
    built_in.into_iter().chain(response.map(convolved)).collect()
}

struct Convolved(Cabinet);

impl Adjustable for Convolved {
    fn adjust(&mut self, _: &Settings) {}
}

impl Effect for Convolved {
    fn process(&mut self, [left, right]: Pair) {
        self.0.process(left, right);
    }

    fn clear(&mut self) {
        self.0.reset();
    }

    fn settle(&mut self) {}

    fn memory_frames(&self) -> usize {
        self.0.tail_frames()
    }

    fn tail_frames(&self) -> usize {
        self.0.tail_frames()
    }
}

/// The pre-delay, a reverb, and then a fixed low cut and the tone control's high cut.
struct Filtered<E> {
    pre_delay: PreDelay,
    reverb: E,
    low_cut: Section,
    filters: [Gliding<2>; 2],
    rate: f64,
}

impl<E: Effect + 'static> Filtered<E> {
    fn boxed(reverb: E, low_cut_hertz: f64, rate: f64) -> Box<dyn Effect> {
        let low_cut = Section::high_pass(low_cut_hertz, rate);
        let filters = [Gliding::new([low_cut; 2], rate); 2];
        Box::new(Self { pre_delay: PreDelay::new(rate), reverb, low_cut, filters, rate })
    }
}

impl<E: Effect> Adjustable for Filtered<E> {
    fn adjust(&mut self, settings: &Settings) {
        let high_cut = Section::low_pass(settings[Control::ReverbTone].into(), self.rate);
        self.filters.iter_mut().for_each(|filter| filter.set([self.low_cut, high_cut]));
        self.pre_delay.set(settings[Control::ReverbPreDelay]);
        self.reverb.adjust(settings);
    }
}

impl<E: Effect> Effect for Filtered<E> {
    fn process(&mut self, [left, right]: Pair) {
        self.pre_delay.process(&mut [left, right]);
        self.reverb.process([left, right]);
        self.filters[0].process(left);
        self.filters[1].process(right);
    }

    fn clear(&mut self) {
        self.pre_delay.clear();
        self.reverb.clear();
    }

    fn settle(&mut self) {
        self.pre_delay.settle();
        self.reverb.settle();
        self.filters.iter_mut().for_each(Gliding::reset);
    }

    fn memory_frames(&self) -> usize {
        self.pre_delay.frames() + self.reverb.memory_frames()
    }

    fn tail_frames(&self) -> usize {
        self.pre_delay.frames() + self.reverb.tail_frames()
    }
}
