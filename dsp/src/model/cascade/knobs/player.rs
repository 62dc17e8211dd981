//! Playing a cascade while its knobs turn.

use super::KnobCascade;
use super::tone_filter::ToneFilter;
use super::values::Blend;
use crate::convolver::Convolver;
use crate::filter::{Oversampler, oversampling_factor};
use crate::model::cascade::Pipeline;
use crate::model::cascade::limiter::Limiter;
use crate::model::knob::{Travels, usual_travels};
use crate::{Processor, resample};

/// While a knob moves, the model is worked out this often, and glides in straight lines in between.
const STEP_FRAMES: usize = 64;
/// As long as every other control's, so that a scene's level does not swell while its gain comes down.
const MOVE_S: f64 = crate::ramp::SMOOTHING_S;

pub struct Player {
    blend: Blend,
    limiter: Limiter,
    oversampler: Oversampler,
    pipeline: Pipeline,
    filter: Convolver,
    tone: ToneFilter,
    factor: usize,
    steps_per_move: u32,
    motion: Motion,
}

#[derive(Clone, Copy)]
struct Motion {
    /// Where the step in hand ends, and where the knobs are going.
    travels: Travels,
    targets: Travels,
    steps_left: u32,
    frames_left_in_step: usize,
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
            steps_per_move: (MOVE_S * rate / STEP_FRAMES as f64).ceil() as u32,
            motion: Motion { travels, targets: travels, steps_left: 0, frames_left_in_step: 0 },
        };
        player.reset();
        player
    }

    /// Reaches `motion.travels` after `frames`.
    fn glide(&mut self, frames: usize) {
        self.blend.move_to(&self.motion.travels);
        self.limiter.set_ceilings(self.blend.ceilings_rms());
        self.pipeline.glide_to(self.blend.stages(), frames * self.factor);
        self.tone.glide_to(&self.blend.tone(), frames);
        self.motion.frames_left_in_step = frames;
    }

    fn begin_step(&mut self) {
        let Motion { travels, targets, steps_left, .. } = &mut self.motion;
        let kept = (*steps_left - 1) as f32 / *steps_left as f32;
        travels
            .iter_mut()
            .zip(*targets)
            .for_each(|(travel, target)| *travel = target + kept * (*travel - target));
        *steps_left -= 1;
        self.glide(STEP_FRAMES);
    }
}

impl Processor for Player {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            if self.motion.frames_left_in_step == 0 && self.motion.steps_left > 0 {
                self.begin_step();
            }
            let left = &mut self.motion.frames_left_in_step;
            let frames = if *left == 0 { samples.len() } else { samples.len().min(*left) };
            *left = left.saturating_sub(frames);
            let piece;
            (piece, samples) = samples.split_at_mut(frames);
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
        (self.motion.travels, self.motion.steps_left) = (self.motion.targets, 0);
        self.glide(0);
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
        if *travels != self.motion.targets {
            (self.motion.targets, self.motion.steps_left) = (*travels, self.steps_per_move);
        }
    }

    fn tail_frames(&self) -> usize {
        self.filter.tail_frames()
    }
}
