//! A delay of fixed length that is read and written in blocks.

use std::ops::Range;

use crate::simd::Aligned;

pub struct Ring {
    samples: Aligned,
    /// The delay. `samples` may be a little longer.
    pub frames: usize,
    oldest: usize,
}

impl Ring {
    pub fn new(frames: usize) -> Self {
        Self { samples: Aligned::zeros(frames), frames, oldest: 0 }
    }

    /// Where the oldest `count` frames are: up to the end, and on from the start.
    #[inline(always)]
    fn oldest(&self, count: usize) -> [Range<usize>; 2] {
        let end = self.frames.min(self.oldest + count);
        [self.oldest..end, 0..self.oldest + count - end]
    }

    /// Copies out the oldest frames. `block` is no longer than the ring.
    #[inline(always)]
    pub fn read(&self, block: &mut [f32]) {
        let [first, wrapped] = self.oldest(block.len());
        let (start, rest) = block.split_at_mut(first.len());
        start.copy_from_slice(&self.samples[first]);
        if !rest.is_empty() {
            rest.copy_from_slice(&self.samples[wrapped]);
        }
    }

    /// Replaces the frames that `read` gave.
    #[inline(always)]
    pub fn write(&mut self, block: &[f32]) {
        let [first, wrapped] = self.oldest(block.len());
        let (start, rest) = block.split_at(first.len());
        self.oldest = if first.end == self.frames { wrapped.end } else { first.end };
        self.samples[first].copy_from_slice(start);
        if !rest.is_empty() {
            self.samples[wrapped].copy_from_slice(rest);
        }
    }

    /// Delays a block of any length in place.
    #[inline(always)]
    pub fn delay(&mut self, mut block: &mut [f32]) {
        while !block.is_empty() {
            let [first, _] = self.oldest(block.len());
            let (start, rest) = block.split_at_mut(first.len());
            self.oldest = if first.end == self.frames { 0 } else { first.end };
            self.samples[first].swap_with_slice(start);
            block = rest;
        }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}
