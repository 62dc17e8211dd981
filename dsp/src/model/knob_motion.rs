//! The way of a model's knobs to where they were turned, in short steps.

use super::knob::Travels;
use crate::ramp::SMOOTHING_S;

/// While a knob moves, the model is worked out this often, and glides in straight lines in between.
pub const STEP_FRAMES: usize = 64;

#[derive(Clone, Copy)]
pub struct KnobMotion {
    /// Where the step in hand ends.
    travels: Travels,
    targets: Travels,
    /// A move takes as long as every other control's, so that a scene's level does not swell while
    /// its gain comes down.
    steps_per_move: u32,
    steps_left: u32,
    frames_left_in_step: usize,
}

impl KnobMotion {
    pub fn new(travels: Travels, rate: f64) -> Self {
        let steps_per_move = (SMOOTHING_S * rate / STEP_FRAMES as f64).ceil() as u32;
        Self { travels, targets: travels, steps_per_move, steps_left: 0, frames_left_in_step: 0 }
    }

    pub fn turn_to(&mut self, targets: &Travels) {
        if *targets != self.targets {
            (self.targets, self.steps_left) = (*targets, self.steps_per_move);
        }
    }

    /// Ends any move at once, and returns where the knobs then stand.
    pub fn settle(&mut self) -> Travels {
        (self.travels, self.steps_left, self.frames_left_in_step) = (self.targets, 0, 0);
        self.travels
    }

    /// If a step is due, starts it and returns where it ends.
    pub fn begin_step(&mut self) -> Option<Travels> {
        if self.frames_left_in_step > 0 || self.steps_left == 0 {
            return None;
        }
        let kept = (self.steps_left - 1) as f32 / self.steps_left as f32;
        for (travel, target) in self.travels.iter_mut().zip(self.targets) {
            *travel = target + kept * (*travel - target);
        }
        self.steps_left -= 1;
        self.frames_left_in_step = STEP_FRAMES;
        Some(self.travels)
    }

    /// Passes as many of `frames` as come before the step's end, and returns that number.
    pub fn advance(&mut self, frames: usize) -> usize {
        if self.frames_left_in_step == 0 {
            return frames;
        }
        let frames = frames.min(self.frames_left_in_step);
        self.frames_left_in_step -= frames;
        frames
    }
}
