//! Matrices of eight by eight, times frames.

use fearless_simd::{f32x8, f64x4, prelude::*};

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

/// For each time up to `frames`, gives `finish` the sum of `start(time)` and of each matrix times
/// that frame of its source.
#[inline(always)]
pub fn multiply<S: Simd>(
    simd: S,
    matrices: &[Packed],
    sources: &[&[Frame]],
    frames: usize,
    start: impl Fn(usize) -> f32x8<S>,
    mut finish: impl FnMut(usize, f32x8<S>),
) {
    let mut time = 0;
    while time < frames {
        // Six frames fill the registers. Fewer than four leave the multiply-adds waiting.
        time += match frames - time {
            6 | 10.. => tile::<S, 6>(simd, matrices, sources, time, &start, &mut finish),
            4.. => tile::<S, 4>(simd, matrices, sources, time, &start, &mut finish),
            _ => tile::<S, 1>(simd, matrices, sources, time, &start, &mut finish),
        };
    }
}

/// `T` frames from `time`, whose sums stay in registers. Returns `T`.
#[inline(always)]
fn tile<S: Simd, const T: usize>(
    simd: S,
    matrices: &[Packed],
    sources: &[&[Frame]],
    time: usize,
    start: &impl Fn(usize) -> f32x8<S>,
    finish: &mut impl FnMut(usize, f32x8<S>),
) -> usize {
    let mut sums = [[f32x8::splat(simd, 0.0); 2]; T];
    for (index, [own, _]) in sums.iter_mut().enumerate() {
        *own = start(time + index);
    }
    for (matrix, source) in matrices.iter().zip(sources) {
        let source = &source[time..time + T];
        for (pair, weights) in matrix.0.iter().enumerate() {
            let weights = [weights[0].load(simd), weights[1].load(simd)];
            for (sums, frame) in sums.iter_mut().zip(source) {
                let inputs: f64 = bytemuck::cast([frame.0[2 * pair], frame.0[2 * pair + 1]]);
                let inputs: f32x8<S> = f64x4::splat(simd, inputs).bitcast();
                *sums = [inputs.mul_add(weights[0], sums[0]), inputs.mul_add(weights[1], sums[1])];
            }
        }
    }
    for (index, [own, neighbours]) in sums.into_iter().enumerate() {
        let [a, b, c, d, e, f, g, h] = neighbours.to_array();
        finish(time + index, own + f32x8::load_array(simd, [b, a, d, c, f, e, h, g]));
    }
    T
}
