//! A WaveNet's channels over time. Vectors run along time, so any channel count fills every lane.

use fearless_simd::prelude::*;

use crate::simd::{Aligned, load, store};

/// The most frames in one pass through the layers.
pub const PASS: usize = 128;
/// Frames in a cache line, which the widest vector fills.
const LINE: usize = 16;

/// `T` vectors of time for each of `ROWS` channels: sums that stay in registers.
pub type Tile<S, const ROWS: usize, const T: usize> = [[<S as Simd>::f32s; T]; ROWS];

/// A row per channel, in which a pass and any delayed copy of it lie unbroken. Whole vectors are
/// written, so up to a vector of junk follows the pass.
///
/// A short history lies ahead of the pass, and slides back after it. A long one would take too long
/// to move, so it is a ring, whose first `PASS` frames are repeated after its end.
pub struct Signal {
    stride: usize,
    /// Zero for a history that slides.
    ring_frames: usize,
    /// Where the pass starts.
    now: usize,
    samples: Aligned,
    /// Each channel's value after long silence.
    rest: Vec<f32>,
}

impl Signal {
    pub fn new(rows: usize, history_frames: usize) -> Self {
        let history_frames = history_frames.next_multiple_of(LINE);
        let (now, ring_frames, frames) = match history_frames {
            ..=PASS => (history_frames, 0, history_frames + PASS),
            _ => (0, history_frames + PASS + LINE, history_frames + 3 * PASS + LINE),
        };
        // An odd number of cache lines keeps the rows out of each other's cache sets.
        let stride = frames | LINE;
        Self {
            stride,
            ring_frames,
            now,
            samples: Aligned::zeros(rows * stride),
            rest: vec![0.0; rows],
        }
    }

    #[inline(always)]
    pub fn first_channel(&mut self, frames: usize) -> &mut [f32] {
        &mut self.samples[self.now..][..frames]
    }

    #[inline(always)]
    fn place(&self, lag: usize) -> usize {
        if lag <= self.now { self.now - lag } else { self.now + self.ring_frames - lag }
    }

    /// `T` vectors of `row`, from `time` frames into the pass.
    #[inline(always)]
    pub fn vectors<S: Simd, const T: usize>(
        &self,
        simd: S,
        row: usize,
        time: usize,
    ) -> [S::f32s; T] {
        // Through `u32`, the compiler sees that the slice's end cannot overflow, and drops a check.
        let at = (row * self.stride + self.now + time) as u32 as usize;
        vectors_of(simd, &self.samples[at..at + T * S::f32s::LEN])
    }

    /// Gives `each` the `vectors` of one row after another as they were `lag` frames ago, with that
    /// row's `weights`. This is the inner loop, so its bounds are tested once for all rows.
    #[inline(always)]
    pub fn each_row<S: Simd, const T: usize, W>(
        &self,
        simd: S,
        (lag, time): (usize, usize),
        weights: &[W],
        mut each: impl FnMut([S::f32s; T], &W),
    ) {
        let (stride, length) = (self.stride, T * S::f32s::LEN);
        let Some(last) = weights.len().checked_sub(1) else { return };
        let rows = &self.samples[self.place(lag) + time..][..last * stride + length];
        for (row, weights) in weights.iter().enumerate() {
            // SAFETY: `row` is at most `last`, and `rows` ends with the last one's vectors.
            each(
                vectors_of(simd, unsafe {
                    rows.get_unchecked(row * stride..row * stride + length)
                }),
                weights,
            );
        }
    }

    /// Adds to `tile` the channels from `ROWS * block`, `time` frames into the pass.
    #[inline(always)]
    pub fn add_to<S: Simd, const ROWS: usize, const T: usize>(
        &self,
        simd: S,
        tile: &mut Tile<S, ROWS, T>,
        block: usize,
        time: usize,
    ) {
        for (row, sums) in tile.iter_mut().enumerate() {
            let vectors = self.vectors::<S, T>(simd, ROWS * block + row, time);
            for (sum, vector) in sums.iter_mut().zip(vectors) {
                *sum += vector;
            }
        }
    }

    #[inline(always)]
    pub fn store<S: Simd, const ROWS: usize, const T: usize>(
        &mut self,
        tile: &Tile<S, ROWS, T>,
        block: usize,
        time: usize,
    ) {
        let (lanes, stride, start) = (S::f32s::LEN, self.stride, self.now + time);
        let samples = &mut *self.samples;
        for (row, sums) in tile.iter().enumerate() {
            let at = ((ROWS * block + row) * stride + start) as u32 as usize;
            let samples = &mut samples[at..at + T * lanes];
            for (index, &sum) in sums.iter().enumerate() {
                store::<S>(sum, samples, index * lanes);
            }
        }
    }

    #[inline(always)]
    pub fn clear<S: Simd>(&mut self, simd: S, frames: usize) {
        for time in (0..frames).step_by(S::f32s::LEN) {
            for row in 0..self.rest.len() {
                self.store::<S, 1, 1>(&[[S::f32s::splat(simd, 0.0)]], row, time);
            }
        }
    }

    /// Copies whole vectors within each row, from the first on.
    #[inline(always)]
    fn copy<S: Simd>(&mut self, simd: S, from: usize, to: usize, frames: usize) {
        let (stride, samples) = (self.stride, &mut *self.samples);
        for vector in 0..frames.div_ceil(S::f32s::LEN) {
            for row in 0..self.rest.len() {
                let at = row * stride + vector * S::f32s::LEN;
                store::<S>(load(simd, samples, at + from), samples, at + to);
            }
        }
    }

    /// Call it between writing a pass and reading it delayed.
    #[inline(always)]
    pub fn publish<S: Simd>(&mut self, simd: S, frames: usize) {
        let Self { now, ring_frames, .. } = *self;
        if ring_frames > 0 && now < PASS {
            self.copy(simd, now, now + ring_frames, frames.min(PASS - now));
        } else if ring_frames > 0 && now + frames > ring_frames {
            self.copy(simd, ring_frames, 0, now + frames - ring_frames);
        }
    }

    /// Makes the pass history.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, frames: usize) {
        if self.ring_frames == 0 {
            self.copy(simd, frames, 0, self.now);
        } else {
            self.now += frames;
            self.now -= if self.now >= self.ring_frames { self.ring_frames } else { 0 };
        }
    }

    /// Takes the last frame as the state to return to.
    pub fn mark_rest(&mut self) {
        let last = self.place((self.now + self.ring_frames).min(1));
        self.rest = self.samples.chunks(self.stride).map(|row| row[last]).collect();
    }

    pub fn reset(&mut self) {
        let rows = self.samples.chunks_mut(self.stride);
        rows.zip(&self.rest).for_each(|(row, &rest)| row.fill(rest));
    }

    pub fn copy_state_from(&mut self, twin: &Self) {
        self.samples.copy_from_slice(&twin.samples);
        self.now = twin.now;
    }
}

#[inline(always)]
fn vectors_of<S: Simd, const T: usize>(simd: S, samples: &[f32]) -> [S::f32s; T] {
    let mut vectors = [S::f32s::splat(simd, 0.0); T];
    for (index, vector) in vectors.iter_mut().enumerate() {
        *vector = load(simd, samples, index * S::f32s::LEN);
    }
    vectors
}
