//! The first tick's worth of taps in direct form, for calls that bring only part of a tick.

use fearless_simd::prelude::*;

use super::{Route, TICK};
use crate::simd::load;

#[derive(Clone)]
pub struct Head {
    pub input: usize,
    pub output: usize,
    /// Last tap first, so that taps and samples run the same way.
    reversed: [f32; TICK],
}

impl Head {
    pub fn new(route: &Route) -> Self {
        let tap = |index: usize| route.taps.get(TICK - 1 - index).copied().unwrap_or(0.0);
        Self { input: route.input, output: route.output, reversed: std::array::from_fn(tap) }
    }

    /// Adds to `output` the frames from `offset` of the tick that starts at `ring[tick_start]`.
    #[inline(always)]
    pub fn add<S: Simd>(
        &self,
        simd: S,
        ring: &[f32],
        tick_start: usize,
        offset: usize,
        output: &mut [f32],
    ) {
        let lanes = S::f32s::LEN;
        // The last vector may read past the tick, into lanes that are thrown away.
        let mut window = [0.0; 2 * TICK + 16];
        let tick_before = tick_start.wrapping_sub(TICK) & (ring.len() - 1);
        window[..TICK].copy_from_slice(&ring[tick_before..][..TICK]);
        window[TICK..2 * TICK].copy_from_slice(&ring[tick_start..][..TICK]);

        for (index, output) in output.chunks_mut(lanes).enumerate() {
            let samples = &window[offset + 1 + index * lanes..][..TICK - 1 + lanes];
            let mut sums = [S::f32s::splat(simd, 0.0); 4];
            for first in (0..TICK).step_by(4) {
                for (tap, sum) in (first..).zip(&mut sums) {
                    *sum = load(simd, samples, tap).mul_add(self.reversed[tap], *sum);
                }
            }
            let sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
            for (output, sum) in output.iter_mut().zip(sum.as_slice()) {
                *output += sum;
            }
        }
    }
}
