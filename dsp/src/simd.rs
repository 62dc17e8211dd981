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
            sets.extend(best.as_avx512().map(|simd| Self { name: "AVX-512", level: simd.level() }));
            sets.extend(best.as_avx2().map(|simd| Self { name: "AVX2", level: simd.level() }));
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

/// AVX-512 and NEON have 32 vector registers, and the others 16.
#[doc(hidden)]
pub const fn has_32_registers<S: Simd>() -> bool {
    S::f32s::LEN == 16 || cfg!(target_arch = "aarch64")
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

/// The hyperbolic tangent within 5e-6: a minimax rational function up to 6.6, and flat beyond.
#[inline(always)]
pub fn tanh<S: Simd, V: SimdFloat<S, Element = f32>>(x: V) -> V {
    let x = x.min(6.6).max(-6.6);
    let square = x * x;
    let above = square.mul_add(4.2158013e-06, 0.002337409).mul_add(square, 0.12370394);
    let below = square.mul_add(0.00014891004, 0.021354808).mul_add(square, 0.4570328);
    above.mul_add(square * x, x) / below.mul_add(square, 1.0)
}

/// `a tanh(b v) + c v`, in place.
#[inline(always)]
pub fn tanh_linear<S: Simd>(simd: S, [a, b, c]: [f32; 3], samples: &mut [f32]) {
    let (vectors, rest) = samples.as_chunks_mut::<16>();
    let mut last = [0.0; 16];
    last[..rest.len()].copy_from_slice(rest);
    for vector in vectors.iter_mut().chain((!rest.is_empty()).then_some(&mut last)) {
        let volts = fearless_simd::f32x16::load_array(simd, *vector);
        tanh(volts * b).mul_add(a, volts * c).store_array(vector);
    }
    rest.copy_from_slice(&last[..rest.len()]);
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
