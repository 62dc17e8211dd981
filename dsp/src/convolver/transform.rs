//! A Fourier transform made for convolution.
//!
//! 2N real samples are read as N complex ones, first half plus i times second half, and reduced
//! modulo x^N - i. Unlike a real FFT this needs no unpacking pass and has no special bins, and since
//! spectra are only ever multiplied, they stay in whatever order the butterflies leave them. Every
//! pass works on independent groups of four vectors, so it can stop anywhere and go on in a later
//! call.

use std::f64::consts::PI;
use std::ops::Range;

use fearless_simd::prelude::*;

use crate::simd::{Aligned, load, store};

/// A vector of complex numbers. In memory its real lanes come first, then its imaginary ones.
#[derive(Clone, Copy)]
pub struct Complex<S: Simd> {
    pub re: S::f32s,
    pub im: S::f32s,
}

/// The unit of work of every pass.
pub type Group<S> = [Complex<S>; 4];

impl<S: Simd> Complex<S> {
    #[inline(always)]
    pub fn splat(simd: S, [re, im]: [f32; 2]) -> Self {
        Self { re: S::f32s::splat(simd, re), im: S::f32s::splat(simd, im) }
    }

    #[inline(always)]
    pub fn load(simd: S, floats: &[f32], index: usize) -> Self {
        let lanes = S::f32s::LEN;
        let floats = &floats[2 * lanes * index..][..2 * lanes];
        Self { re: load(simd, floats, 0), im: load(simd, floats, lanes) }
    }

    #[inline(always)]
    pub fn store(self, floats: &mut [f32], index: usize) {
        let lanes = S::f32s::LEN;
        let floats = &mut floats[2 * lanes * index..][..2 * lanes];
        store::<S>(self.re, floats, 0);
        store::<S>(self.im, floats, lanes);
    }

    /// `self + a * b`
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Self {
            re: (-a.im).mul_add(b.im, a.re.mul_add(b.re, self.re)),
            im: a.im.mul_add(b.re, a.re.mul_add(b.im, self.im)),
        }
    }
}

#[inline(always)]
pub fn load_group<S: Simd>(simd: S, floats: &[f32], first: usize, stride: usize) -> Group<S> {
    [
        Complex::load(simd, floats, first),
        Complex::load(simd, floats, first + stride),
        Complex::load(simd, floats, first + 2 * stride),
        Complex::load(simd, floats, first + 3 * stride),
    ]
}

#[inline(always)]
pub fn store_group<S: Simd>(group: Group<S>, floats: &mut [f32], first: usize, stride: usize) {
    for (index, vector) in group.into_iter().enumerate() {
        vector.store(floats, first + index * stride);
    }
}

/// Forward, (a + wb, a - wb). Backward, twice its inverse.
#[inline(always)]
fn butterfly<S: Simd, const FORWARD: bool>(
    group: &mut Group<S>,
    (upper, lower): (usize, usize),
    w: Complex<S>,
) {
    let (a, b) = (group[upper], group[lower]);
    if FORWARD {
        let sum = a.add_product(w, b);
        group[upper] = sum;
        group[lower] = Complex { re: a.re.mul_sub(2.0, sum.re), im: a.im.mul_sub(2.0, sum.im) };
    } else {
        let (re, im) = (a.re - b.re, a.im - b.im);
        group[upper] = Complex { re: a.re + b.re, im: a.im + b.im };
        group[lower] = Complex { re: re.mul_add(w.re, im * w.im), im: im.mul_sub(w.re, re * w.im) };
    }
}

/// One sweep over the data, between vectors that lie `stride` apart.
#[derive(Clone, Copy)]
pub struct Pass {
    /// The first node of the tree level that the pass splits.
    first_node: usize,
    /// A power of two.
    stride: usize,
    /// Whether it descends two levels of the tree, or one.
    double: bool,
}

#[derive(Clone)]
pub struct Transform {
    /// What comes before the leaves going forward, and after them in reverse going back.
    pub passes: Box<[Pass]>,
    pub groups: usize,
    /// Node k of the tree splits x^n - w^2 into x^(n/2) - w at node 2k and x^(n/2) + w at 2k + 1.
    node_twiddles: Box<[[f32; 2]]>,
    /// For the levels inside a vector, where each lane has its own: by group, level and pair.
    lane_twiddles: Aligned,
}

impl Transform {
    /// `size` complex points: a power of two, and at least four vectors of `lanes`.
    pub fn new(size: usize, lanes: usize) -> Self {
        let mut angles = vec![PI / 4.0; size];
        for node in 2..size {
            angles[node] = (angles[node / 2] + PI * (node % 2) as f64) / 2.0;
        }
        let twiddles: Vec<_> = angles.iter().map(|a| [a.cos() as f32, a.sin() as f32]).collect();

        let groups = size / (4 * lanes);
        let mut passes = Vec::new();
        let mut first_node = 1;
        while first_node < groups {
            let double = (groups / first_node).ilog2().is_multiple_of(2);
            passes.push(Pass { first_node, stride: groups / first_node, double });
            first_node *= if double { 4 } else { 2 };
        }

        let mut by_lane = Vec::new();
        for node in groups..2 * groups {
            for level in 1..=lanes.ilog2() {
                for (pair, part) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let nodes = &twiddles[(2 * node + pair) << level..][..1 << level];
                    by_lane.extend(nodes.iter().cycle().take(lanes).map(|w| w[part]));
                }
            }
        }
        Self {
            passes: passes.into(),
            groups,
            node_twiddles: twiddles[..4 * groups].into(),
            lane_twiddles: Aligned::from_slice(&by_lane),
        }
    }

    #[inline(always)]
    pub fn run_pass<S: Simd, const FORWARD: bool>(
        &self,
        simd: S,
        pass: Pass,
        data: &mut [f32],
        groups: Range<usize>,
    ) {
        for index in groups {
            let branch = index >> pass.stride.trailing_zeros();
            let first = index + 3 * branch * pass.stride;
            let mut group = load_group(simd, data, first, pass.stride);
            self.split::<S, FORWARD>(simd, &mut group, pass.first_node + branch, pass.double);
            store_group(group, data, first, pass.stride);
        }
    }

    #[inline(always)]
    fn split<S: Simd, const FORWARD: bool>(
        &self,
        simd: S,
        group: &mut Group<S>,
        node: usize,
        double: bool,
    ) {
        let parent = Complex::splat(simd, self.node_twiddles[node]);
        if FORWARD {
            butterfly::<S, true>(group, (0, 2), parent);
            butterfly::<S, true>(group, (1, 3), parent);
        }
        if double {
            let children = &self.node_twiddles[2 * node..][..2];
            butterfly::<S, FORWARD>(group, (0, 1), Complex::splat(simd, children[0]));
            butterfly::<S, FORWARD>(group, (2, 3), Complex::splat(simd, children[1]));
        }
        if !FORWARD {
            butterfly::<S, false>(group, (0, 2), parent);
            butterfly::<S, false>(group, (1, 3), parent);
        }
    }

    #[inline(always)]
    fn leaf_twiddles<S: Simd>(&self, index: usize) -> &[f32] {
        let floats = 4 * S::f32s::LEN * S::f32s::LEN.ilog2() as usize;
        &self.lane_twiddles[index * floats..][..floats]
    }

    /// Finishes the forward transform of group `index`, in registers.
    #[inline(always)]
    pub fn leaf_forward<S: Simd>(&self, simd: S, index: usize, mut group: Group<S>) -> Group<S> {
        self.split::<S, true>(simd, &mut group, self.groups + index, true);
        let twiddles = self.leaf_twiddles::<S>(index);
        for level in 0..S::f32s::LEN.ilog2() as usize {
            for (a, b) in [(0, 1), (2, 3)] {
                (group[a].re, group[b].re) = group[a].re.interleave(group[b].re);
                (group[a].im, group[b].im) = group[a].im.interleave(group[b].im);
                let w = Complex::load(simd, twiddles, 2 * level + a / 2);
                butterfly::<S, true>(&mut group, (a, b), w);
            }
        }
        group
    }

    /// Starts the backward transform, which in all scales by the size.
    #[inline(always)]
    pub fn leaf_backward<S: Simd>(&self, simd: S, index: usize, mut group: Group<S>) -> Group<S> {
        let twiddles = self.leaf_twiddles::<S>(index);
        for level in (0..S::f32s::LEN.ilog2() as usize).rev() {
            for (a, b) in [(0, 1), (2, 3)] {
                let w = Complex::load(simd, twiddles, 2 * level + a / 2);
                butterfly::<S, false>(&mut group, (a, b), w);
                (group[a].re, group[b].re) = group[a].re.deinterleave(group[b].re);
                (group[a].im, group[b].im) = group[a].im.deinterleave(group[b].im);
            }
        }
        self.split::<S, false>(simd, &mut group, self.groups + index, true);
        group
    }
}
