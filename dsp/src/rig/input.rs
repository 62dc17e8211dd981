//! The first section: the input's selector and gain, the gate, the compressor and the body.

use super::gear::Gear;
use super::lanes::{LaneProcessor, Lanes};
use super::series::{Optional, Series};
use super::stereo::Linked;
use super::switch::Switched;
use crate::body::Resonator;
use crate::channels::Layout;
use crate::compressor::Compressor;
use crate::gate::Gate;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};

type Stages = Series<Switched<Gate>, Series<Switched<Compressor>, Optional<Switched<Resonator>>>>;

pub struct InputSection {
    layout: Layout,
    /// For each side, the share of its input that comes from the right.
    from_right: [Ramp; 2],
    gain: Ramp,
    stages: Linked<Stages>,
}

impl InputSection {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let stages = || {
            let body =
                |body| Switched::new(Control::Body, Resonator::new(body, gear.raw, rate), rate);
            let compressor = Switched::new(Control::Compressor, Compressor::new(rate), rate);
            let gate = Switched::new(Control::Gate, Gate::new(rate), rate);
            Series(gate, Series(compressor, Optional(gear.body.as_deref().map(body))))
        };
        let (gain, stages) = (Ramp::new(0.0, rate), Linked::new(layout.inputs(), rate, stages));
        Self { layout, from_right: [gain; 2], gain, stages }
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

impl Adjustable for InputSection {
    fn adjust(&mut self, settings: &Settings) {
        const FROM_RIGHT: [[f32; 2]; 4] = [[0.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.5, 0.5]];
        let shares = FROM_RIGHT[settings[Control::Input] as usize];
        self.from_right.iter_mut().zip(shares).for_each(|(ramp, share)| ramp.set(share));
        self.gain.set(settings.gain(Control::InputGain));
        self.stages.adjust(settings);
    }
}

impl LaneProcessor for InputSection {
    fn process(&mut self, [left, right, guitar_left, guitar_right]: Lanes) {
        self.select(left, right);
        self.gain.apply_to_pair(&mut [left, right]);
        guitar_left.copy_from_slice(left);
        guitar_right.copy_from_slice(right);
        self.stages.process([left, right]);
    }

    fn reset(&mut self) {
        self.from_right.iter_mut().chain([&mut self.gain]).for_each(Ramp::settle);
        self.stages.reset();
    }

    fn tail_frames(&self) -> usize {
        self.stages.tail_frames()
    }

    fn compression_db(&self) -> f32 {
        let compressors = self.stages.running().filter_map(|stages| stages.1.0.if_on());
        compressors.map(Compressor::reduction_db).fold(0.0, f32::max)
    }
}
