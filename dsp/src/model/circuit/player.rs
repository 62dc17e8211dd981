//! Playing a circuit while its knobs turn.

use std::sync::Arc;

use super::Circuit;
use super::equations::Equations;
use super::pipeline::Pipeline;
use crate::Processor;
use crate::filter::{Oversampler, oversampling_factor};
use crate::model::knob::{MOST_KNOBS, Travels, usual_travels};
use crate::model::knob_motion::{KnobMotion, STEP_FRAMES};

pub struct Player {
    circuit: Arc<Circuit>,
    inner_rate: f64,
    oversampler: Oversampler,
    pipeline: Pipeline,
    motion: KnobMotion,
    /// Where the knobs stand in the pipeline's targets.
    solved_travels: Travels,
}

impl Player {
    /// `circuit` must have no fault.
    pub fn new(circuit: &Arc<Circuit>, rate: f64) -> Self {
        let (factor, travels) = (oversampling_factor(rate), usual_travels(&circuit.knobs));
        let inner_rate = rate * factor as f64;
        let mut pipeline = Pipeline::new(circuit, rate, factor);
        for (lane, subcircuit) in circuit.subcircuits.iter().enumerate() {
            pipeline.targets.set_lane(lane, &Equations::new(subcircuit, &travels, inner_rate));
        }
        pipeline.reset();
        Self {
            circuit: circuit.clone(),
            inner_rate,
            oversampler: Oversampler::gentle(rate, factor),
            pipeline,
            motion: KnobMotion::new(travels, rate),
            solved_travels: travels,
        }
    }

    /// Solves again each subcircuit that has a knob which moved.
    fn aim_at(&mut self, travels: Travels) {
        for (lane, subcircuit) in self.circuit.subcircuits.iter().enumerate() {
            let mut moved = (0..MOST_KNOBS).filter(|&at| travels[at] != self.solved_travels[at]);
            if moved.any(|knob| subcircuit.has_knob(knob)) {
                let equations = Equations::new(subcircuit, &travels, self.inner_rate);
                self.pipeline.targets.set_lane(lane, &equations);
            }
        }
        self.solved_travels = travels;
    }
}

impl Processor for Player {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            if let Some(travels) = self.motion.begin_step() {
                self.aim_at(travels);
                self.pipeline.glide(STEP_FRAMES);
            }
            let piece;
            (piece, samples) = samples.split_at_mut(self.motion.advance(samples.len()));
            self.oversampler.process(piece, |fast| self.pipeline.process(fast));
        }
    }

    fn reset(&mut self) {
        let travels = self.motion.settle();
        self.aim_at(travels);
        self.pipeline.reset();
        self.oversampler.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.oversampler.copy_state_from(&twin.oversampler);
        self.pipeline.copy_state_from(&twin.pipeline);
        (self.motion, self.solved_travels) = (twin.motion, twin.solved_travels);
    }

    fn turn_knobs(&mut self, travels: &Travels) {
        self.motion.turn_to(travels);
    }
}
