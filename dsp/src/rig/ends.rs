//! The first and the last section, which mix channels and so are more than a row of stages.

use super::gear::Gear;
use super::stereo::{Linked, StereoProcessor};
use super::switch::{Call, Fader, Switched};
use crate::cabinet::{self, Cabinet};
use crate::channels::Layout;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::tone::{self, Equaliser};

/// The input's selector and gain, then `stages`.
pub struct InputSection<S> {
    layout: Layout,
    /// For each side, the share of its input that comes from the right.
    from_right: [Ramp; 2],
    gain: [Ramp; 2],
    stages: S,
}

impl<S> InputSection<S> {
    pub fn new(stages: S, layout: Layout, rate: f64) -> Self {
        let ramps = [Ramp::new(0.0, rate); 2];
        Self { layout, from_right: ramps, gain: ramps, stages }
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
}

impl<S: Adjustable> Adjustable for InputSection<S> {
    fn adjust(&mut self, settings: &Settings) {
        const FROM_RIGHT: [[f32; 2]; 4] = [[0.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.5, 0.5]];
        for (side, &share) in FROM_RIGHT[settings[Control::Input] as usize].iter().enumerate() {
            self.from_right[side].set(share);
            self.gain[side].set(settings.gain(Control::InputGain));
        }
        self.stages.adjust(settings);
    }
}

impl<S: StereoProcessor> StereoProcessor for InputSection<S> {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.select(left, right);
        self.gain[0].apply(left);
        self.gain[1].apply(right);
        self.stages.process(left, right);
    }

    fn reset(&mut self) {
        self.from_right.iter_mut().chain(&mut self.gain).for_each(Ramp::settle);
        self.stages.reset();
    }

    fn tail_frames(&self) -> usize {
        self.stages.tail_frames()
    }
}

/// The cabinets, the cuts and the output's gain.
pub struct CabinetSection {
    cabinet: Option<Cabinet>,
    fader: Fader<2>,
    cuts: Linked<Switched<Equaliser<2>>>,
    gain: [Ramp; 2],
}

impl CabinetSection {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let responses: Vec<_> = gear.cabinets.iter().flatten().map(AsRef::as_ref).collect();
        let mut responses = cabinet::prepare(&responses, gear.preparation, gear.raw, rate);
        // A raw mono input is not centred: it takes only a true-stereo response's paths from the left.
        if gear.raw && layout.inputs() == 1 {
            responses.iter_mut().for_each(|response| response.channels.truncate(2));
        }
        let cuts = || Switched::new(Control::Cuts, tone::cuts(rate), rate);
        Self {
            cabinet: (!responses.is_empty()).then(|| Cabinet::new(&responses, layout, rate)),
            fader: Fader::new(0, rate),
            cuts: Linked::new(cuts(), (layout.outputs() == 2).then(cuts), rate),
            gain: [Ramp::new(0.0, rate); 2],
        }
    }
}

impl Adjustable for CabinetSection {
    fn adjust(&mut self, settings: &Settings) {
        self.cabinet.iter_mut().for_each(|cabinet| cabinet.adjust(settings));
        self.fader.set(settings.is_on(Control::Cabinet));
        self.cuts.adjust(settings);
        self.gain.iter_mut().for_each(|gain| gain.set(settings.gain(Control::OutputGain)));
    }
}

impl StereoProcessor for CabinetSection {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        if let Some(cabinet) = &mut self.cabinet {
            self.fader.process([left, right], |call| match call {
                Call::Reset => cabinet.reset(),
                Call::Process([left, right]) => cabinet.process(left, right),
            });
        }
        self.cuts.process(left, right);
        self.gain[0].apply(left);
        self.gain[1].apply(right);
    }

    fn reset(&mut self) {
        self.cabinet.iter_mut().for_each(Cabinet::reset);
        self.fader.reset();
        self.cuts.reset();
        self.gain.iter_mut().for_each(Ramp::settle);
    }

    fn tail_frames(&self) -> usize {
        self.cabinet.as_ref().map_or(0, Cabinet::tail_frames)
    }
}
