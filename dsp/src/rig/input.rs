//! The first part: the input's selector and gain.

use super::bus::Bus;
use super::part::Part;
use crate::block::Tempo;
use crate::channels::{Layout, Pair};
use crate::ramp::{GainRamp, Ramp};
use crate::settings::{Control, Settings};

/// For each choice of `Control::Input`, and each side: the share that comes from the right.
const FROM_RIGHT: [[f32; 2]; 4] = [[0.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.5, 0.5]];

pub struct Input {
    layout: Layout,
    from_right: [Ramp; 2],
    gain: GainRamp,
}

impl Input {
    pub fn new(layout: Layout, rate: f64) -> Self {
        Self { layout, from_right: [Ramp::new(0.0, rate); 2], gain: GainRamp::new(1.0, rate) }
    }

    fn select(&mut self, [left, right]: Pair) {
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

impl Part for Input {
    fn adjust(&mut self, settings: &Settings, _: Tempo) {
        let shares = FROM_RIGHT[settings[Control::Input] as usize];
        for (ramp, share) in self.from_right.iter_mut().zip(shares) {
            ramp.set(share);
        }
        self.gain.set(settings.gain(Control::InputGain));
    }

    fn process(&mut self, bus: &mut Bus) {
        self.select(bus.main.pair());
        self.gain.apply_to_pair(&mut bus.main.pair());
        bus.guitar.copy_from(bus.main.read());
    }

    fn reset(&mut self) {
        self.from_right.iter_mut().for_each(Ramp::settle);
        self.gain.settle();
    }
}
