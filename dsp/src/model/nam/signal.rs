//! A WaveNet's channels over time. Vectors run along time, so any channel count fills every lane.
//!
//! Offsets pass through `u32`, so that the compiler sees that no sum overflows, and drops checks.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use crate::simd::{Aligned, load, store};

/// The most frames in one pass through the layers.
pub const PASS: usize = 128;
/// Frames in a cache line, which the widest vector fills.
const LINE: usize = 16;

/// `T` vectors of time for each of `ROWS` channels: sums that stay in registers.
pub type Tile<S, const ROWS: usize, const T: usize> = [[<S as Simd>::f32s; T]; ROWS];

/// A row per channel, in which a pass and any delayed copy of it lie unbroken. Whole vectors and
/// cache lines are written, so up to a line of junk follows the pass.
///
/// A short history lies ahead of the pass, and slides back after it. A long one would take too long
/// to move, so it is a ring, whose first `PASS` frames are repeated after its end.
#[derive(Clone)]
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
        let at = (row * self.stride + self.now + time) as u32 as usize;
        vectors_of(simd, &self.samples[at..at + T * S::f32s::LEN])
    }

    /// This pass as it was at each of `lags`, for the first `blocks` blocks of `ROWS` channels.
    /// `starts` has a place for each block at each lag.
    #[inline(always)]
    pub fn delayed<'a, const ROWS: usize>(
        &'a self,
        lags: impl Iterator<Item = usize>,
        blocks: usize,
        starts: &'a mut [usize],
    ) -> Delayed<'a, ROWS> {
        let (samples, stride, mut count) = (&*self.samples, self.stride, 0);
        assert!(blocks * ROWS * stride <= samples.len());
        for place in lags.map(|lag| self.place(lag)) {
            assert!(place <= stride - PASS);
            for block in 0..blocks {
                (starts[count], count) = (block * ROWS * stride + place, count + 1);
            }
        }
        Delayed { samples, stride, starts: &starts[..count] }
    }

    /// Where a tile lies in `samples`: its rows start `stride` apart, and the last ends the range.
    #[inline(always)]
    fn span<S: Simd, const ROWS: usize, const T: usize>(
        &self,
        block: usize,
        time: usize,
    ) -> Range<usize> {
        let at = (ROWS * block * self.stride + self.now + time) as u32 as usize;
        at..at + (ROWS - 1) * self.stride as u32 as usize + T * S::f32s::LEN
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
        let rows = &self.samples[self.span::<S, ROWS, T>(block, time)];
        for (row, sums) in tile.iter_mut().enumerate() {
            let vectors = vectors_of::<S, T>(simd, &rows[row * self.stride as u32 as usize..]);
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
        let (span, stride) = (self.span::<S, ROWS, T>(block, time), self.stride as u32 as usize);
        let rows = &mut self.samples[span];
        for (row, sums) in tile.iter().enumerate() {
            for (index, &sum) in sums.iter().enumerate() {
                store::<S>(sum, rows, row * stride + index * S::f32s::LEN);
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

    /// Copies whole cache lines within each row, from the first on.
    #[inline(always)]
    fn copy<S: Simd>(&mut self, simd: S, from: usize, to: usize, frames: usize) {
        let (stride, mut rows) = (self.stride, &mut *self.samples);
        while let Some(row) = rows.split_off_mut(..stride) {
            for line in 0..frames.div_ceil(LINE) {
                let (from, to) =
                    (from as u32 as usize + line * LINE, to as u32 as usize + line * LINE);
                let samples = f32x16::from_slice(simd, &row[from..from + LINE]);
                samples.store_slice(&mut row[to..to + LINE]);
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

/// Blocks of `ROWS` channels, each at some lag. A convolution's inner loop reads them, so their
/// bounds are tested once for the whole pass, when this is made.
pub struct Delayed<'a, const ROWS: usize> {
    samples: &'a [f32],
    stride: usize,
    /// From each, `samples` holds `ROWS` runs of `PASS` frames that start `stride` apart.
    starts: &'a [usize],
}

impl<const ROWS: usize> Delayed<'_, ROWS> {
    /// Gives `each` one row after another: its place in its block, its `T` vectors from `time` frames
    /// into the pass, and its `weights`.
    #[inline(always)]
    pub fn each_row<S: Simd, const T: usize, W>(
        &self,
        simd: S,
        time: usize,
        weights: &[[W; ROWS]],
        mut each: impl FnMut(usize, [S::f32s; T], &W),
    ) {
        let length = T * S::f32s::LEN;
        assert!(time <= PASS - length);
        for (start, weights) in self.starts.iter().zip(weights) {
            for (row, weights) in weights.iter().enumerate() {
                let at = start + row * self.stride + time;
                // SAFETY: it lies within one of the runs that `starts` promises.
                let samples = unsafe { self.samples.get_unchecked(at..at + length) };
                each(row, vectors_of(simd, samples), weights);
            }
        }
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
