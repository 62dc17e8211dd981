//! Changing from one signal path to another without a click.

use crate::channels::CHUNK;
use crate::ramp::ease;

/// In seconds: a warm-up, in which the new path's input fades in and its filters and bias settle
/// unheard, and then the fade.
pub type Timing = [f64; 2];
pub const GENTLE: Timing = [0.02, 0.03];
/// For a footswitch, where the change must be over within 20 ms.
pub const QUICK: Timing = [0.005, 0.008];

/// For each frame of a chunk.
pub struct Gains {
    pub new_input: [f32; CHUNK],
    pub new_output: [f32; CHUNK],
    pub old_output: [f32; CHUNK],
}

#[derive(Clone, Copy)]
pub struct Crossfade {
    /// From `warm_up_frames + fade_frames` on, the old path is silent.
    elapsed_frames: usize,
    warm_up_frames: usize,
    fade_frames: usize,
    rate: f64,
}

impl Crossfade {
    /// It starts out finished.
    pub fn new(rate: f64) -> Self {
        Self { elapsed_frames: 0, warm_up_frames: 0, fade_frames: 0, rate }
    }

    pub fn start(&mut self, timing: Timing) {
        [self.warm_up_frames, self.fade_frames] =
            timing.map(|seconds| (seconds * self.rate) as usize);
        self.elapsed_frames = 0;
    }

    pub fn finish(&mut self) {
        self.elapsed_frames = usize::MAX;
    }

    pub fn frames_left(&self) -> usize {
        (self.warm_up_frames + self.fade_frames).saturating_sub(self.elapsed_frames)
    }

    /// For the next chunk. Time stands still until `advance`, so that several pairs of paths can fade
    /// as one.
    pub fn gains(&self) -> Gains {
        let frame_at = |offset: usize| self.elapsed_frames.saturating_add(offset);
        let new_input = std::array::from_fn(|offset| {
            ease(2.0 * frame_at(offset) as f32 / self.warm_up_frames as f32)
        });
        let new_output: [f32; CHUNK] = std::array::from_fn(|offset| {
            let faded_frames = frame_at(offset).saturating_sub(self.warm_up_frames);
            ease(faded_frames as f32 / self.fade_frames as f32)
        });
        Gains { new_input, new_output, old_output: new_output.map(|share| 1.0 - share) }
    }

    pub fn advance(&mut self, frames: usize) {
        self.elapsed_frames = self.elapsed_frames.saturating_add(frames);
    }
}
