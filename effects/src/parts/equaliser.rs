//! Filters in a row and then a level, as a block.

use brasa_dsp::Processor;
use brasa_dsp::block::{Block, Context, Pair, Parameter, Tempo};
use brasa_dsp::filter::{Gliding, Section};
use brasa_dsp::measure::{db_to_gain, gain_to_db};
use brasa_dsp::ramp::GainRamp;
use brasa_dsp::settings::Range;

/// Takes the values and the rate. Gives the filters, and the level in dB.
pub type Design<const N: usize> = fn(&[f32], f64) -> ([Section; N], f32);

pub const fn gain(id: &'static str, name: &'static str) -> Parameter {
    Parameter::new(id, name, Range::Linear(-15.0, 15.0), 0.0).unit("dB")
}

/// For `Kind::curve`. It leaves out the level.
pub fn curve<const N: usize>(design: Design<N>, values: &[f32], hertz: f64) -> f64 {
    const RATE: f64 = 48_000.0;
    let (sections, _) = design(values, RATE);
    gain_to_db(sections.iter().map(|section| section.response(hertz, RATE).norm()).product())
}

pub struct Equaliser<const N: usize> {
    design: Design<N>,
    filters: Gliding<N>,
    level: GainRamp,
    rate: f64,
}

impl<const N: usize> Equaliser<N> {
    pub fn boxed(design: Design<N>, rate: f64) -> Option<Box<dyn Block>> {
        let filters = Gliding::new([Section::bell(1000.0, 1.0, 0.0, rate); N], rate);
        Some(Box::new(Self { design, filters, level: GainRamp::new(1.0, rate), rate }))
    }
}

impl<const N: usize> Block for Equaliser<N> {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let (sections, level_db) = (self.design)(values, self.rate);
        self.filters.set(sections);
        self.level.set(db_to_gain(level_db.into()) as f32);
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        self.filters.process(samples);
        self.level.apply(samples);
    }

    fn reset(&mut self) {
        self.filters.reset();
        self.level.settle();
    }
}
