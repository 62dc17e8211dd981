//! The tone controls, and the low and high cut.

use crate::Processor;
use crate::filter::{Gliding, Section};
use crate::settings::{Adjustable, Control, Settings};

/// Sections that follow the controls.
#[derive(Clone, Copy)]
pub struct Equaliser<const N: usize> {
    design: fn(&Settings, f64) -> [Section; N],
    filters: Gliding<N>,
    rate: f64,
}

impl<const N: usize> Equaliser<N> {
    fn new(design: fn(&Settings, f64) -> [Section; N], rate: f64) -> Self {
        Self { design, filters: Gliding::new(design(&Settings::default(), rate), rate), rate }
    }
}

/// Bass, middle, treble and presence. It is flat with every control at zero.
pub fn tone(rate: f64) -> Equaliser<4> {
    let design = |settings: &Settings, rate| {
        [
            Section::low_shelf(160.0, settings[Control::Bass].into(), rate),
            Section::bell(650.0, 0.7, settings[Control::Middle].into(), rate),
            Section::high_shelf(2200.0, settings[Control::Treble].into(), rate),
            Section::bell(4500.0, 0.8, settings[Control::Presence].into(), rate),
        ]
    };
    Equaliser::new(design, rate)
}

/// Low and high cut, 12 dB per octave.
pub fn cuts(rate: f64) -> Equaliser<2> {
    let design = |settings: &Settings, rate| {
        [
            Section::high_pass(settings[Control::LowCut].into(), rate),
            Section::low_pass(settings[Control::HighCut].into(), rate),
        ]
    };
    Equaliser::new(design, rate)
}

impl<const N: usize> Adjustable for Equaliser<N> {
    fn adjust(&mut self, settings: &Settings) {
        self.filters.set((self.design)(settings, self.rate));
    }
}

impl<const N: usize> Processor for Equaliser<N> {
    fn process(&mut self, samples: &mut [f32]) {
        self.filters.process(samples);
    }

    fn reset(&mut self) {
        self.filters.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}
