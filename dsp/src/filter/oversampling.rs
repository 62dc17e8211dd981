//! Running a nonlinearity at a higher rate, through minimum-phase filters of little delay.

use std::f64::consts::PI;

use super::{BlockFilter, Section};
use crate::decibels::db_to_gain;
use crate::simd::Aligned;
use crate::spectrum::Complex;

pub const MOST_OVERSAMPLING: usize = 8;
const LOWEST_INNER_RATE: f64 = 176_400.0;
const ORDER: usize = 14;
const STOP_DB: f64 = 96.0;
/// The same at every host rate from 44.1 kHz up, so that the phase is too.
const STOP_HERTZ: f64 = 27_000.0;
const CHUNK_FRAMES: usize = 64;

/// The power of two that takes `rate` to 176.4 kHz or more, up to `MOST_OVERSAMPLING`.
pub fn oversampling_factor(rate: f64) -> usize {
    ((LOWEST_INNER_RATE / rate).ceil() as usize).next_power_of_two().min(MOST_OVERSAMPLING)
}

/// An inverse Chebyshev low-pass at `inner_rate`, for a host at `rate`: flat to 17 kHz, 3 dB down
/// at 20 kHz.
pub fn anti_alias_sections(rate: f64, inner_rate: f64) -> Vec<Section> {
    inverse_chebyshev::<{ ORDER / 2 }>(stop_hertz(rate), STOP_DB, inner_rate).into()
}

fn stop_hertz(rate: f64) -> f64 {
    STOP_HERTZ * (rate / 44_100.0).min(1.0)
}

/// A low-pass of `N` second-order sections, which is `stop_db` down from `stop_hertz` on.
#[doc(hidden)]
pub fn inverse_chebyshev<const N: usize>(stop_hertz: f64, stop_db: f64, rate: f64) -> [Section; N] {
    let warped_stop = (PI * stop_hertz / rate).tan();
    let spread = db_to_gain(stop_db).asinh() / (2 * N) as f64;
    let section = |index: usize| {
        let angle = PI * (2 * index + 1) as f64 / (4 * N) as f64;
        let pole = Complex::new(spread.sinh() * angle.sin(), spread.cosh() * angle.cos()).inv();
        let hertz = (warped_stop * pole.norm()).atan() * rate / PI;
        let high = (pole.norm() * angle.cos()).powi(2);
        Section::second_order(hertz, 2.0 * pole.re / pole.norm(), [high, 0.0, 1.0], rate)
    };
    std::array::from_fn(|index| section(N - 1 - index))
}

#[derive(Clone)]
pub struct Oversampler {
    factor: usize,
    up: BlockFilter,
    down: BlockFilter,
    fast: Aligned,
}

impl Oversampler {
    /// `before` and `after` run at the inner rate, on either side of the nonlinearity, at no cost
    /// beyond their order, which may be 2 each.
    pub fn new(rate: f64, factor: usize, before: &[Section], after: &[Section]) -> Self {
        let low_pass = anti_alias_sections(rate, rate * factor as f64);
        Self::with_filters(factor, &[&low_pass, before].concat(), &[after, &low_pass].concat())
    }

    /// Its filters stop only 60 dB, and so turn the phase of the treble half as far. That is for a
    /// nonlinearity with no fitted filter behind it to turn the phase back.
    #[doc(hidden)]
    pub fn gentle(rate: f64, factor: usize) -> Self {
        let low_pass = inverse_chebyshev::<5>(stop_hertz(rate), 60.0, rate * factor as f64);
        Self::with_filters(factor, &low_pass, &low_pass)
    }

    fn with_filters(factor: usize, up: &[Section], down: &[Section]) -> Self {
        Self {
            factor,
            up: BlockFilter::upsampling(up, factor),
            down: BlockFilter::downsampling(down, factor),
            fast: Aligned::zeros(CHUNK_FRAMES * factor),
        }
    }

    /// The most samples that `process` hands to its closure at once.
    pub const MOST_SAMPLES: usize = CHUNK_FRAMES * MOST_OVERSAMPLING;

    #[inline]
    pub fn process(&mut self, samples: &mut [f32], mut at_inner_rate: impl FnMut(&mut [f32])) {
        for chunk in samples.chunks_mut(CHUNK_FRAMES) {
            let fast = &mut self.fast[..chunk.len() * self.factor];
            self.up.process(chunk, fast);
            at_inner_rate(fast);
            self.down.process(fast, chunk);
        }
    }

    pub fn reset(&mut self) {
        self.up.reset();
        self.down.reset();
    }

    pub fn copy_state_from(&mut self, twin: &Self) {
        self.up.copy_state_from(&twin.up);
        self.down.copy_state_from(&twin.down);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::gain_to_db;

    #[test]
    fn meets_its_ripple_rejection_and_delay() {
        for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
            let inner_rate = rate * oversampling_factor(rate) as f64;
            let sections = anti_alias_sections(rate, inner_rate);
            let at = |hertz: i32| -> Complex {
                sections.iter().map(|section| section.response(hertz.into(), inner_rate)).product()
            };
            assert!(
                (0..17_000).step_by(100).all(|hertz| gain_to_db(at(hertz).norm()).abs() < 0.05)
            );
            assert!(
                (27_000..88_000).step_by(100).all(|hertz| gain_to_db(at(hertz).norm()) < -95.9)
            );
            assert!(-at(1000).arg() / (2.0 * PI * 1000.0) < 60e-6);
        }
    }
}
