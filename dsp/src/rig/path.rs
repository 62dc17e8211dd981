//! The signal path from the input selector to the output gain.

use super::front::Front;
use super::stereo::Linked;
use super::switch::{Call, Fader, Switched};
use super::{Gear, Layout};
use crate::cabinet::{self, Cabinet};
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::tone::{self, Equaliser};

/// 12 dB over full scale: room for any sane level, and a limit to what a fault can do.
const CEILING: f32 = 4.0;

pub struct Path {
    layout: Layout,
    /// For each side, the share of its input that comes from the right.
    from_right: [Ramp; 2],
    input_gain: [Ramp; 2],
    pub front: Linked<Front>,
    pub cabinet: Option<Cabinet>,
    cabinet_fader: Fader<2>,
    cuts: Linked<Switched<Equaliser<2>>>,
    output_gain: [Ramp; 2],
    ceiling: f32,
}

impl Path {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let responses: Vec<_> = gear.cabinets.iter().flatten().map(|it| &**it).collect();
        let responses = cabinet::prepare(&responses, gear.preparation, gear.raw, rate);
        let front = || Front::new(gear, rate);
        let cuts = || Switched::new(Control::Cuts, tone::cuts(rate), rate);
        let ramps = [Ramp::new(0.0, rate); 2];
        let mut front = Linked::new(front(), (layout.inputs() == 2).then(front), rate);
        let mut networks = gear.models.iter().flatten().filter_map(|it| it.model.network());
        if networks.any(|it| !it.is_tuned(gear.nam.quality)) {
            front.never_link();
        }
        Self {
            layout,
            from_right: ramps,
            input_gain: ramps,
            front,
            cabinet: (!responses.is_empty()).then(|| Cabinet::new(&responses, layout, rate)),
            cabinet_fader: Fader::new(0, rate),
            cuts: Linked::new(cuts(), (layout.outputs() == 2).then(cuts), rate),
            output_gain: ramps,
            ceiling: if gear.raw { f32::MAX } else { CEILING },
        }
    }

    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.select(left, right);
        self.input_gain[0].apply(left);
        self.input_gain[1].apply(right);
        self.front.process(left, right);
        if let Some(cabinet) = &mut self.cabinet {
            self.cabinet_fader.process([left, right], |call| match call {
                Call::Reset => cabinet.reset(),
                Call::Process([left, right]) => cabinet.process(left, right),
            });
        }
        self.cuts.process(left, right);
        self.output_gain[0].apply(left);
        self.output_gain[1].apply(right);
        self.protect([left, right]);
    }

    fn select(&mut self, left: &mut [f32], right: &mut [f32]) {
        let [for_left, for_right] = &mut self.from_right;
        if self.layout != Layout::Stereo || for_left.rests_at(0.0) && for_right.rests_at(1.0) {
            return;
        }
        for (left, right) in left.iter_mut().zip(right) {
            let mix = |share: f32| (1.0 - share) * *left + share * *right;
            (*left, *right) = (mix(for_left.advance()), mix(for_right.advance()));
        }
    }

    /// A stage that has overflowed would stay broken, so it costs one chunk and a reset.
    fn protect(&mut self, mut channels: [&mut [f32]; 2]) {
        let mut is_finite = true;
        for channel in &mut channels {
            for sample in channel.iter_mut() {
                is_finite &= sample.is_finite();
                *sample = sample.clamp(-self.ceiling, self.ceiling);
            }
        }
        if !is_finite {
            channels.iter_mut().for_each(|channel| channel.fill(0.0));
            self.reset();
        }
    }

    pub fn reset(&mut self) {
        let ramps = [&mut self.from_right, &mut self.input_gain, &mut self.output_gain];
        ramps.into_iter().flatten().for_each(Ramp::settle);
        self.front.reset();
        self.cabinet.iter_mut().for_each(Cabinet::reset);
        self.cabinet_fader.reset();
        self.cuts.reset();
    }
}

impl Adjustable for Path {
    fn adjust(&mut self, settings: &Settings) {
        const FROM_RIGHT: [[f32; 2]; 4] = [[0.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.5, 0.5]];
        for (side, &share) in FROM_RIGHT[settings[Control::Input] as usize].iter().enumerate() {
            self.from_right[side].set(share);
            self.input_gain[side].set(settings.gain(Control::InputGain));
            self.output_gain[side].set(settings.gain(Control::OutputGain));
        }
        self.front.adjust(settings);
        self.cabinet.iter_mut().for_each(|cabinet| cabinet.adjust(settings));
        self.cabinet_fader.set(settings.is_on(Control::Cabinet));
        self.cuts.adjust(settings);
    }
}
