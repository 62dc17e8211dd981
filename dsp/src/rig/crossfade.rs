//! Changing from one signal path to another without a click.

use crate::channels::CHUNK;
use crate::ramp::ease;

/// The new path's input fades in, and its filters and bias settle, before it is heard.
const WARM_UP_S: f64 = 0.02;
const FADE_S: f64 = 0.03;

#[derive(Clone, Copy)]
pub struct Crossfade {
    /// From `warm_up_frames + fade_frames` on, the old path is silent.
    elapsed_frames: usize,
    warm_up_frames: usize,
    fade_frames: usize,
}

impl Crossfade {
    /// It starts out finished.
    pub fn new(rate: f64) -> Self {
        Self {
            elapsed_frames: usize::MAX,
            warm_up_frames: (WARM_UP_S * rate) as usize,
            fade_frames: (FADE_S * rate) as usize,
        }
    }

    pub fn start(&mut self) {
        self.elapsed_frames = 0;
    }

    pub fn finish(&mut self) {
        self.elapsed_frames = usize::MAX;
    }

    pub fn frames_left(&self) -> usize {
        (self.warm_up_frames + self.fade_frames).saturating_sub(self.elapsed_frames)
    }

    /// Plays up to `CHUNK` frames through both paths, and mixes them. The second channel may be
    /// empty. Time stands still until `advance`, so that several pairs of paths can fade as one.
    pub fn mix(
        &self,
        mut channels: [&mut [f32]; 2],
        old_path: impl FnOnce([&mut [f32]; 2]),
        new_path: impl FnOnce([&mut [f32]; 2]),
    ) {
        let [old_left, old_right] = &mut [[0.0; CHUNK]; 2];
        let mut old = [&mut old_left[..channels[0].len()], &mut old_right[..channels[1].len()]];
        for (old, new) in old.iter_mut().zip(&mut channels) {
            old.copy_from_slice(new);
            for (sample, frame) in new.iter_mut().zip(self.elapsed_frames..) {
                *sample *= ease(2.0 * frame as f32 / self.warm_up_frames as f32);
            }
        }
        old_path(old.each_mut().map(|channel| &mut **channel));
        new_path(channels.each_mut().map(|channel| &mut **channel));
        for (old, new) in old.iter().zip(channels) {
            for ((old, new), frame) in old.iter().zip(new).zip(self.elapsed_frames..) {
                let faded = frame.saturating_sub(self.warm_up_frames);
                *new = old + ease(faded as f32 / self.fade_frames as f32) * (*new - old);
            }
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.elapsed_frames = self.elapsed_frames.saturating_add(frames);
    }
}
