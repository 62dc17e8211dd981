//! Sections in series, run sample by sample in double precision.

use super::{Section, State};
use crate::Processor;
use crate::ramp::Ramp;

#[derive(Clone, Copy)]
pub struct Chain<const N: usize> {
    sections: [Section; N],
    states: [State; N],
}

impl<const N: usize> Chain<N> {
    pub fn new(sections: [Section; N]) -> Self {
        Self { sections, states: [State::default(); N] }
    }
}

impl<const N: usize> Processor for Chain<N> {
    fn process(&mut self, samples: &mut [f32]) {
        // All sections per sample, so that their recursions overlap in the pipeline.
        let mut states = self.states;
        for sample in samples {
            let stages = self.sections.iter().zip(&mut states);
            *sample = stages.fold(f64::from(*sample), |x, (section, state)| section.tick(state, x))
                as f32;
        }
        self.states = states;
    }

    fn reset(&mut self) {
        self.states = [State::default(); N];
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}

/// A chain that glides to new coefficients, a little on every frame.
#[derive(Clone, Copy)]
pub struct Gliding<const N: usize> {
    chain: Chain<N>,
    from: [Section; N],
    to: [Section; N],
    progress: Ramp,
    rate: f64,
}

impl<const N: usize> Gliding<N> {
    pub fn new(sections: [Section; N], rate: f64) -> Self {
        let progress = Ramp::new(1.0, rate);
        Self { chain: Chain::new(sections), from: sections, to: sections, progress, rate }
    }

    pub fn set(&mut self, sections: [Section; N]) {
        if sections != self.to {
            (self.from, self.to) = (self.chain.sections, sections);
            self.progress = Ramp::new(0.0, self.rate);
            self.progress.set(1.0);
        }
    }
}

impl<const N: usize> Processor for Gliding<N> {
    fn process(&mut self, mut samples: &mut [f32]) {
        while self.progress.is_moving()
            && let Some(sample) = samples.split_off_first_mut()
        {
            let share = f64::from(self.progress.advance());
            self.chain.sections = std::array::from_fn(|n| self.from[n].towards(&self.to[n], share));
            self.chain.process(std::slice::from_mut(sample));
        }
        self.chain.process(samples);
    }

    fn reset(&mut self) {
        self.progress.settle();
        self.chain = Chain::new(self.to);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}
