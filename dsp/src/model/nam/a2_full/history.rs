//! Frames of eight channels over time, in which a pass and any delayed copy of it lie unbroken.

use fearless_simd::{f32x8, prelude::*};

pub const CHANNELS: usize = 8;
/// The most frames of one stream in a pass.
pub const PASS: usize = 64;

/// Every channel at one time, which fills one vector.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Frame(pub [f32; CHANNELS]);

impl Frame {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: f32x8<S>) {
        vector.store_array(&mut self.0);
    }
}

/// A ring that is written in laps. Each lap starts with a copy of the last frames of the one before,
/// so a delayed pass always lies within one lap.
#[derive(Clone)]
pub struct History {
    frames: Box<[Frame]>,
    /// How many frames a lap starts with.
    copied: usize,
    /// Where the pass starts, and where the lap before ended.
    now: usize,
    lap_end: usize,
    /// What every frame is after long silence.
    rest: Frame,
}

impl History {
    pub fn new(longest_lag: usize) -> Self {
        let copied = longest_lag.min(PASS);
        // A long lag reads the lap before, which this lap must not have reached yet.
        let lap = if longest_lag > PASS { copied + longest_lag + PASS } else { copied + PASS / 2 };
        let frames = vec![Frame::default(); lap + PASS].into();
        Self { frames, copied, now: copied, lap_end: lap, rest: Frame::default() }
    }

    /// The first `frames` of the pass.
    #[inline(always)]
    pub fn pass(&mut self, frames: usize) -> &mut [Frame] {
        &mut self.frames[self.now..][..frames]
    }

    /// The first `frames` of the pass as it was `lag` frames ago.
    #[inline(always)]
    pub fn delayed(&self, lag: usize, frames: usize) -> &[Frame] {
        let before = if lag <= self.now { 0 } else { self.lap_end - self.copied };
        &self.frames[before + self.now - lag..][..frames]
    }

    /// Makes the pass history.
    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        self.now += frames;
        if self.now + PASS > self.frames.len() {
            self.frames.copy_within(self.now - self.copied..self.now, 0);
            (self.lap_end, self.now) = (self.now, self.copied);
        }
    }

    /// Takes the last frame as the state to return to.
    pub fn mark_rest(&mut self) {
        self.rest = self.frames[self.now.saturating_sub(1)];
    }

    pub fn reset(&mut self) {
        self.frames.fill(self.rest);
    }

    pub fn copy_state_from(&mut self, twin: &Self) {
        self.frames.copy_from_slice(&twin.frames);
        (self.now, self.lap_end) = (twin.now, twin.lap_end);
    }
}
