//! The choice of instruction set, and what the tuned kernels share.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, dispatch, prelude::*};

thread_local! {
    static FORCED: Cell<Option<Level>> = const { Cell::new(None) };
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    pub name: &'static str,
    level: Level,
}

impl InstructionSet {
    /// Every set that runs here: the best first, the portable one last.
    pub fn available() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            let best = Level::new();
            sets.extend(best.as_avx512().map(|it| Self { name: "AVX-512", level: it.level() }));
            sets.extend(best.as_avx2().map(|it| Self { name: "AVX2", level: it.level() }));
        }
        let name = if cfg!(target_arch = "aarch64") { "NEON" } else { "portable" };
        sets.push(Self { name, level: Level::baseline() });
        sets
    }

    /// Processors that `build` makes use this set for life, in place of the best one.
    pub fn force<T>(self, build: impl FnOnce() -> T) -> T {
        let before = FORCED.replace(Some(self.level));
        let built = build();
        FORCED.set(before);
        built
    }
}

/// The level for a processor that is being set up.
pub fn level() -> Level {
    FORCED.get().unwrap_or_else(Level::new)
}

/// How many `f32` fit in a vector at this level.
pub fn lanes(level: Level) -> usize {
    fn of<S: Simd>(_: S) -> usize {
        S::f32s::LEN
    }
    dispatch!(level, simd => of(simd))
}

/// Sixteen samples on one cache line.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line(pub [f32; 16]);

/// Samples that start on a cache line, so that no vector load straddles two.
#[derive(Clone)]
pub struct Aligned(Box<[Line]>);

impl Aligned {
    /// The length is rounded up to whole lines. Every page is written here, so that the audio
    /// thread takes no page fault.
    pub fn zeros(len: usize) -> Self {
        Self(vec![Line::default(); len.div_ceil(16)].into())
    }

    pub fn from_slice(samples: &[f32]) -> Self {
        let mut aligned = Self::zeros(samples.len());
        aligned[..samples.len()].copy_from_slice(samples);
        aligned
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// The native vector that starts at `samples[at]`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, samples: &[f32], at: usize) -> S::f32s {
    S::f32s::from_slice(simd, &samples[at..at + S::f32s::LEN])
}

#[inline(always)]
pub fn store<S: Simd>(vector: S::f32s, samples: &mut [f32], at: usize) {
    vector.store_slice(&mut samples[at..at + S::f32s::LEN]);
}

/// The hyperbolic tangent within 1e-6: Lambert's continued fraction up to its term 21, which
/// meets 1 to that accuracy before it turns away.
#[inline(always)]
pub fn tanh<S: Simd, V: SimdFloat<S, Element = f32>>(x: V) -> V {
    const TERMS: ([f32; 6], [f32; 6]) = lambert_fraction();
    let x = x.min(7.6).max(-7.6);
    let square = x * x;
    let mut above = square.mul_add(TERMS.0[5], TERMS.0[4]);
    let mut below = square.mul_add(TERMS.1[5], TERMS.1[4]);
    for power in (0..4).rev() {
        above = above.mul_add(square, TERMS.0[power]);
        below = below.mul_add(square, TERMS.1[power]);
    }
    x * above / below
}

/// Numerator and denominator of tanh(x) / x in powers of x squared.
const fn lambert_fraction() -> ([f32; 6], [f32; 6]) {
    // Convergents follow p[n] = (2n + 1) p[n - 1] + x^2 p[n - 2].
    const fn convergent(mut before: [f64; 6], mut last: [f64; 6]) -> [f32; 6] {
        let mut odd = 3.0;
        while odd <= 21.0 {
            let mut next = [odd * last[0]; 6];
            let mut power = 1;
            while power < 6 {
                next[power] = odd * last[power] + before[power - 1];
                power += 1;
            }
            (before, last, odd) = (last, next, odd + 2.0);
        }
        let (mut scaled, mut power) = ([0.0; 6], 0);
        while power < 6 {
            scaled[power] = (last[power] / last[0]) as f32;
            power += 1;
        }
        scaled
    }
    const ONE: [f64; 6] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    (convergent([0.0; 6], ONE), convergent(ONE, ONE))
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::f32x4;

    #[test]
    fn tanh_matches_the_standard_library() {
        for set in InstructionSet::available() {
            for step in -2000..2000 {
                let x = step as f32 / 100.0;
                let got = dispatch!(set.level, simd => tanh(f32x4::splat(simd, x))[0]);
                assert!((got - x.tanh()).abs() < 5e-6, "{x}: {got}");
            }
        }
    }
}
