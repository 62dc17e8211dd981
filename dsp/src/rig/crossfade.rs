//! Changing from one signal path to another without a click.

use crate::channels::Scratch;
use crate::ramp::ease;

/// In seconds: a warm-up, in which the new path's input fades in and its filters and bias settle
/// unheard, and then the fade.
pub type Timing = [f64; 2];
pub const GENTLE: Timing = [0.02, 0.03];
/// For a footswitch, where the change must be over within 20 ms.
pub const QUICK: Timing = [0.005, 0.008];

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

    /// How much of the new path is heard in each frame from now.
    pub fn shares(&self) -> impl Iterator<Item = f32> {
        let faded = |frame: usize| {
            self.elapsed_frames.saturating_add(frame).saturating_sub(self.warm_up_frames)
        };
        (0..).map(move |frame| ease(faded(frame) as f32 / self.fade_frames as f32))
    }

    /// Plays up to `CHUNK` frames through both paths, and mixes them. Any channel but the first may
    /// be empty. Time stands still until `advance`, so that several pairs of paths can fade as one.
    pub fn mix<const N: usize>(
        &self,
        mut channels: [&mut [f32]; N],
        old_path: impl FnOnce(&mut [&mut [f32]; N]),
        new_path: impl FnOnce(&mut [&mut [f32]; N]),
    ) {
        let mut scratch = Scratch::new();
        let mut old = scratch.copy_of(&channels);
        for new in &mut channels {
            for (sample, frame) in new.iter_mut().zip(self.elapsed_frames..) {
                *sample *= ease(2.0 * frame as f32 / self.warm_up_frames as f32);
            }
        }
        old_path(&mut old);
        new_path(&mut channels);
        for (old, new) in old.iter().zip(channels) {
            for ((old, new), share) in old.iter().zip(new).zip(self.shares()) {
                *new = old + share * (*new - old);
            }
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.elapsed_frames = self.elapsed_frames.saturating_add(frames);
    }
}
