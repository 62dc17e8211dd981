//! Matrices of eight by eight, times frames.

use fearless_simd::{Avx2, f32x8, f64x4, prelude::*, u64x4};

use super::history::{CHANNELS, Frame};

/// Weights by output, then input.
pub type Matrix = [[f32; CHANNELS]; CHANNELS];

/// A matrix, laid out so that one load of two inputs serves two multiply-adds. The pair is repeated
/// across a vector, so each lane sees one of the two. The first vector of weights is for the lane's
/// own output, and the second for its neighbour's.
#[derive(Clone, Copy)]
pub struct Packed([[Frame; 2]; CHANNELS / 2]);

impl Packed {
    pub fn new(matrix: &Matrix) -> Self {
        let weights = |pair: usize, neighbour: usize| {
            Frame(std::array::from_fn(|lane| matrix[lane ^ neighbour][2 * pair + lane % 2]))
        };
        Self(std::array::from_fn(|pair| [weights(pair, 0), weights(pair, 1)]))
    }
}

/// Fills `sums`: each frame is that of `starts`, plus each matrix times that frame of its source.
///
/// Inlined into a layer, its sums were not all kept in registers.
#[inline(never)]
pub fn multiply(
    simd: Avx2,
    matrices: &[Packed],
    sources: &[&[Frame]],
    starts: &[Frame],
    sums: &mut [Frame],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut time = 0;
            while time < sums.len() {
                // Six frames fill the registers. Fewer than four leave the multiply-adds waiting.
                time += match sums.len() - time {
                    6 | 10.. => tile::<6>(simd, matrices, sources, starts, sums, time),
                    4.. => tile::<4>(simd, matrices, sources, starts, sums, time),
                    _ => tile::<1>(simd, matrices, sources, starts, sums, time),
                };
            }
        },
    );
}

/// `multiply` for `T` frames from `time`. Returns `T`.
#[inline(always)]
fn tile<const T: usize>(
    simd: Avx2,
    matrices: &[Packed],
    sources: &[&[Frame]],
    starts: &[Frame],
    sums: &mut [Frame],
    time: usize,
) -> usize {
    let (starts, sums) = (&starts[time..][..T], &mut sums[time..][..T]);
    let mut own = [f32x8::splat(simd, 0.0); T];
    let mut neighbours = own;
    for index in 0..T {
        own[index] = starts[index].load(simd);
    }
    for (matrix, source) in matrices.iter().zip(sources) {
        let source = &source[time..time + T];
        for (pair, weights) in matrix.0.iter().enumerate() {
            let weights = [weights[0].load(simd), weights[1].load(simd)];
            for (index, Frame(frame)) in source.iter().enumerate() {
                let inputs: f64 = bytemuck::cast([frame[2 * pair], frame[2 * pair + 1]]);
                let inputs: f32x8<Avx2> = f64x4::splat(simd, inputs).bitcast();
                own[index] = inputs.mul_add(weights[0], own[index]);
                neighbours[index] = inputs.mul_add(weights[1], neighbours[index]);
            }
        }
    }
    for index in 0..T {
        let pairs: u64x4<Avx2> = neighbours[index].bitcast();
        let swapped: f32x8<Avx2> = ((pairs << 32) | (pairs >> 32)).bitcast();
        sums[index].store(own[index] + swapped);
    }
    T
}
