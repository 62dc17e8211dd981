//! Playing a cascade while its knobs turn.

use super::KnobCascade;
use super::tone_filter::ToneFilter;
use super::values::Blend;
use crate::convolver::Convolver;
use crate::filter::{Oversampler, oversampling_factor};
use crate::model::cascade::Pipeline;
use crate::model::cascade::limiter::Limiter;
use crate::model::knob::{Travels, usual_travels};
use crate::model::knob_motion::{KnobMotion, STEP_FRAMES};
use crate::{Processor, resample};

pub struct Player {
    blend: Blend,
    limiter: Limiter,
    oversampler: Oversampler,
    pipeline: Pipeline,
    filter: Convolver,
    tone: ToneFilter,
    factor: usize,
    motion: KnobMotion,
}

impl Player {
    pub fn new(model: &KnobCascade, rate: f64) -> Self {
        let (factor, travels) = (oversampling_factor(rate), usual_travels(&model.knobs));
        let mut player = Self {
            blend: Blend::new(model),
            limiter: Limiter::new([f32::MAX; 2], rate),
            oversampler: Oversampler::new(rate, factor, &[], &[]),
            pipeline: Pipeline::new(&model.anchors[0].stages, rate * factor as f64),
            filter: Convolver::new(&resample::response(&model.taps, model.rate, rate, 0.0)),
            tone: ToneFilter::new(rate),
            factor,
            motion: KnobMotion::new(travels, rate),
        };
        player.reset();
        player
    }

    /// Reaches `travels` after `frames`.
    fn glide(&mut self, travels: &Travels, frames: usize) {
        self.blend.move_to(travels);
        self.limiter.set_ceilings(self.blend.ceilings_rms());
        self.pipeline.glide_to(self.blend.stages(), frames * self.factor);
        self.tone.glide_to(&self.blend.tone(), frames);
    }
}

impl Processor for Player {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            if let Some(travels) = self.motion.begin_step() {
                self.glide(&travels, STEP_FRAMES);
            }
            let piece;
            (piece, samples) = samples.split_at_mut(self.motion.advance(samples.len()));
            self.limiter.process(piece);
            self.oversampler.process(piece, |fast| self.pipeline.process(fast));
            self.filter.process(piece);
            self.tone.process(piece);
        }
    }

    fn reset(&mut self) {
        self.limiter.reset();
        self.oversampler.reset();
        self.pipeline.reset();
        self.filter.reset();
        self.tone.reset();
        let travels = self.motion.settle();
        self.glide(&travels, 0);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.limiter.copy_state_from(&twin.limiter);
        self.oversampler.copy_state_from(&twin.oversampler);
        self.pipeline.copy_state_from(&twin.pipeline);
        self.filter.copy_state_from(&twin.filter);
        self.tone.clone_from(&twin.tone);
        self.motion = twin.motion;
    }

    fn turn_knobs(&mut self, travels: &Travels) {
        self.motion.turn_to(travels);
    }

    fn tail_frames(&self) -> usize {
        self.filter.tail_frames()
    }
}
