//! Following the partials of a chord, and turning each one's phase.
//!
//! A resonator for each partial is driven by the error between the signal and the sum of them all, so
//! in the steady state each holds its own partial and nothing of the others (Peceli, 1986). What they
//! do not hold passes untouched, so nothing is ever late or lost.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

pub const PARTIALS: usize = 32;
/// A resonator follows what lies within this of it, as it was played.
const HALF_WIDTH_HERTZ: f32 = 5.0;
/// A peak that is this near a resonator is that one's partial.
const NEAR_HERTZ: f32 = 4.0;
/// A resonator whose peak has gone dies away with this time constant, and is free after so many spectra.
const DYING_S: f32 = 0.015;
const DYING_SPECTRA: u8 = 3;

/// A complex number for each resonator.
#[derive(Clone, Copy)]
struct Phasors {
    re: [f32; PARTIALS],
    im: [f32; PARTIALS],
}

impl Phasors {
    const ZERO: Self = Self { re: [0.0; PARTIALS], im: [0.0; PARTIALS] };

    fn set(&mut self, index: usize, (re, im): (f32, f32)) {
        (self.re[index], self.im[index]) = (re, im);
    }

    /// One of them, plus `offset`, turned by `cycles`.
    fn turned(&self, index: usize, offset: f32, cycles: f32) -> (f32, f32) {
        let (re, im) = (self.re[index] + offset, self.im[index]);
        let (sin, cos) = (TAU * cycles).sin_cos();
        (re * cos - im * sin, re * sin + im * cos)
    }

    #[inline(always)]
    fn vectors<S: Simd>(&self, simd: S, first: usize) -> (f32x16<S>, f32x16<S>) {
        (
            f32x16::from_slice(simd, &self.re[first..first + 16]),
            f32x16::from_slice(simd, &self.im[first..first + 16]),
        )
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Life {
    Free,
    Following,
    Dying { spectra_left: u8 },
}

/// Where the resonators are tuned. The two sides of a splice share it.
#[derive(Clone, Copy)]
pub struct Tuning {
    lives: [Life; PARTIALS],
    /// In the input, in cycles per frame.
    frequencies: [f32; PARTIALS],
    /// What each is multiplied by in a frame of output.
    steps: Phasors,
    /// The share of the error that each takes in.
    gains: [f32; PARTIALS],
}

impl Tuning {
    pub const NONE: Self = Self {
        lives: [Life::Free; PARTIALS],
        frequencies: [0.0; PARTIALS],
        steps: Phasors::ZERO,
        gains: [0.0; PARTIALS],
    };

    pub fn is_empty(&self) -> bool {
        self.lives == [Life::Free; PARTIALS]
    }

    /// Follows the `peaks` of a new spectrum, when the line is read at `ratio`.
    pub fn update(
        &mut self,
        peaks: impl Iterator<Item = f32>,
        ratio: f32,
        rate: f32,
        sides: [&mut Partials; 2],
    ) {
        let mut is_found = [false; PARTIALS];
        let mut is_new = [false; PARTIALS];
        for peak in peaks.filter(|peak| peak * ratio < 0.25) {
            let is_near = |index: &usize| {
                self.lives[*index] != Life::Free
                    && (self.frequencies[*index] - peak).abs() * rate < NEAR_HERTZ
            };
            let free = || self.lives.iter().position(|&life| life == Life::Free);
            let Some(index) = (0..PARTIALS).find(is_near).or_else(free) else { continue };
            if !std::mem::replace(&mut is_found[index], true) {
                is_new[index] = self.lives[index] == Life::Free;
                self.lives[index] = Life::Following;
                self.frequencies[index] = peak;
            }
        }
        for (index, is_found) in is_found.into_iter().enumerate() {
            self.lives[index] = match self.lives[index] {
                life if is_found => life,
                Life::Free | Life::Dying { spectra_left: 0 } => Life::Free,
                Life::Following => Life::Dying { spectra_left: DYING_SPECTRA },
                Life::Dying { spectra_left } => Life::Dying { spectra_left: spectra_left - 1 },
            };
            self.tune(index, ratio, rate);
        }
        for side in sides {
            for index in (0..PARTIALS).filter(|&index| is_new[index]) {
                side.held.set(index, (0.0, 0.0));
                side.corrections.set(index, (0.0, 0.0));
            }
        }
    }

    fn tune(&mut self, index: usize, ratio: f32, rate: f32) {
        let (kept, gain) = match self.lives[index] {
            Life::Free => (0.0, 0.0),
            Life::Following => (1.0, 2.0 * TAU * HALF_WIDTH_HERTZ * ratio / rate),
            Life::Dying { .. } => (1.0 - (DYING_S * rate).recip(), 0.0),
        };
        let (sin, cos) = (TAU * self.frequencies[index] * ratio).sin_cos();
        self.steps.set(index, (kept * cos, kept * sin));
        self.gains[index] = gain;
    }
}

/// The resonators of one side of a splice.
#[derive(Clone, Copy)]
pub struct Partials {
    held: Phasors,
    /// The turn of each one's phase, less 1.
    corrections: Phasors,
}

/// Of one frame.
pub struct Followed {
    /// The sum of the partials.
    pub sum: f32,
    /// What to add to the signal to turn them.
    pub correction: f32,
}

impl Partials {
    pub const NONE: Self = Self { held: Phasors::ZERO, corrections: Phasors::ZERO };

    /// For a place in the line that is `frames` newer. Each partial is further on there, and is turned
    /// back by as much.
    pub fn spliced(&self, tuning: &Tuning, frames: f64) -> Self {
        let mut new = Self::NONE;
        for index in (0..PARTIALS).filter(|&index| tuning.lives[index] != Life::Free) {
            let cycles = (f64::from(tuning.frequencies[index]) * frames).fract() as f32;
            new.held.set(index, self.held.turned(index, 0.0, cycles));
            let (re, im) = self.corrections.turned(index, 1.0, -cycles);
            new.corrections.set(index, (re - 1.0, im));
        }
        new
    }

    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, simd: S, tuning: &Tuning, sample: f32) -> Followed {
        let (mut sums, mut corrections) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
        for first in (0..PARTIALS).step_by(16) {
            let ((re, im), (by_re, by_im)) =
                (self.held.vectors(simd, first), self.corrections.vectors(simd, first));
            sums += re;
            corrections += re.mul_sub(by_re, im * by_im);
        }
        let sum = sums.reduce_sum();
        for first in (0..PARTIALS).step_by(16) {
            let ((re, im), (cos, sin)) =
                (self.held.vectors(simd, first), tuning.steps.vectors(simd, first));
            let re = f32x16::from_slice(simd, &tuning.gains[first..first + 16])
                .mul_add(sample - sum, re);
            re.mul_sub(cos, im * sin).store_slice(&mut self.held.re[first..first + 16]);
            re.mul_add(sin, im * cos).store_slice(&mut self.held.im[first..first + 16]);
        }
        Followed { sum, correction: corrections.reduce_sum() }
    }
}
