//! An analogue section under the bilinear transform.

use std::f64::consts::{PI, SQRT_2};

use crate::decibels::db_to_gain;
use crate::spectrum::Complex;

/// The charges of a section's integrators. A first-order section uses only the first.
pub type State = [f64; 2];

/// A state-variable filter with trapezoidal integrators. Unlike a biquad it stays accurate far
/// below the sample rate, and quiet while its coefficients move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// The integrators' gain: the tangent of half the corner's angle.
    gain: f64,
    /// One over Q. `None` makes the section first-order.
    damping: Option<f64>,
    /// The shares of the high-pass, band-pass and low-pass outputs.
    mix: [f64; 3],
    /// Solves the zero-delay feedback loop; derived from `gain` and `damping`.
    loop_gain: f64,
}

impl Section {
    /// Passes its input unchanged.
    pub const WIRE: Self = Self { gain: 0.0, damping: None, mix: [1.0, 0.0, 1.0], loop_gain: 1.0 };

    fn new(gain: f64, damping: Option<f64>, mix: [f64; 3]) -> Self {
        let loop_gain = 1.0 / (1.0 + gain * damping.map_or(1.0, |damping| damping + gain));
        Self { gain, damping, mix, loop_gain }
    }

    /// (high s + low) / (s + 1), with s = 1 at `radians_per_s` and no pre-warping, so that the
    /// corner may lie beyond half the rate.
    pub fn first_order(radians_per_s: f64, [high, low]: [f64; 2], rate: f64) -> Self {
        Self::new(radians_per_s / (2.0 * rate), None, [high, 0.0, low])
    }

    /// (s + zero) / (s + pole), both in radians per second.
    pub fn zero_pole(zero: f64, pole: f64, rate: f64) -> Self {
        Self::first_order(pole, [1.0, zero / pole], rate)
    }

    /// (high s^2 + band s + low) / (s^2 + damping s + 1), with s = 1 exactly at `hertz`.
    pub fn second_order(hertz: f64, damping: f64, mix: [f64; 3], rate: f64) -> Self {
        Self::new((PI * (hertz / rate).min(0.49)).tan(), Some(damping), mix)
    }

    pub fn low_pass(hertz: f64, rate: f64) -> Self {
        Self::second_order(hertz, SQRT_2, [0.0, 0.0, 1.0], rate)
    }

    pub fn high_pass(hertz: f64, rate: f64) -> Self {
        Self::second_order(hertz, SQRT_2, [1.0, 0.0, 0.0], rate)
    }

    /// A peak or dip whose cut mirrors its boost.
    pub fn bell(hertz: f64, q: f64, db: f64, rate: f64) -> Self {
        let root = db_to_gain(db / 2.0);
        Self::second_order(hertz, 1.0 / (q * root), [1.0, root / q, 1.0], rate)
    }

    /// Half of `db` is reached at `hertz`.
    pub fn low_shelf(hertz: f64, db: f64, rate: f64) -> Self {
        let root = db_to_gain(db / 2.0);
        Self::second_order(hertz / root.sqrt(), SQRT_2, [1.0, SQRT_2 * root, root * root], rate)
    }

    /// Half of `db` is reached at `hertz`.
    pub fn high_shelf(hertz: f64, db: f64, rate: f64) -> Self {
        let root = db_to_gain(db / 2.0);
        Self::second_order(hertz * root.sqrt(), SQRT_2, [root * root, SQRT_2 * root, 1.0], rate)
    }

    pub fn order(&self) -> usize {
        if self.damping.is_some() { 2 } else { 1 }
    }

    /// The section `share` of the way to `other`, which has the same order.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let between = |from: f64, to: f64| from + share * (to - from);
        Self::new(
            between(self.gain, other.gain),
            self.damping.zip(other.damping).map(|(from, to)| between(from, to)),
            std::array::from_fn(|index| between(self.mix[index], other.mix[index])),
        )
    }

    #[inline(always)]
    pub fn tick(&self, state: &mut State, input: f64) -> f64 {
        let Some(damping) = self.damping else {
            let across = input - state[0];
            let high = across * self.loop_gain;
            state[0] += across * (2.0 * self.gain * self.loop_gain);
            return self.mix[2] * input + (self.mix[0] - self.mix[2]) * high;
        };
        let high = (input - state[1] - (damping + self.gain) * state[0]) * self.loop_gain;
        let band = state[0] + self.gain * high;
        let low = state[1] + self.gain * band;
        *state = [state[0] + 2.0 * self.gain * high, state[1] + 2.0 * self.gain * band];
        self.mix[0] * high + self.mix[1] * band + self.mix[2] * low
    }

    pub fn response(&self, hertz: f64, rate: f64) -> Complex {
        let (s, g) = (Complex::new(0.0, (PI * hertz / rate).tan()), self.gain);
        let [high, band, low] = self.mix;
        match self.damping {
            None => (high * s + low * g) / (s + g),
            Some(damping) => {
                (high * s * s + band * g * s + low * g * g) / (s * s + damping * g * s + g * g)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::gain_to_db;
    use crate::spectrum;

    #[test]
    fn ticking_gives_the_transfer_function() {
        let sections = [
            Section::bell(700.0, 0.8, -9.0, 48e3),
            Section::high_shelf(3000.0, 6.0, 48e3),
            Section::zero_pole(300.0, 9000.0, 48e3),
        ];
        for section in sections {
            let mut state = State::default();
            let taps: Vec<f64> =
                (0..4800).map(|n| section.tick(&mut state, f64::from(n == 0))).collect();
            for (index, bin) in spectrum::forward(&taps, 4800).iter().enumerate().take(2000) {
                assert!((bin - section.response(10.0 * index as f64, 48e3)).norm() < 1e-9);
            }
        }
    }

    #[test]
    fn shapes_have_their_stated_gains() {
        let db = |section: Section, hertz| gain_to_db(section.response(hertz, 48e3).norm());
        assert!((db(Section::bell(700.0, 0.8, -9.0, 48e3), 700.0) + 9.0).abs() < 1e-9);
        assert!((db(Section::low_shelf(120.0, 8.0, 48e3), 120.0) - 4.0).abs() < 0.01);
        assert!((db(Section::high_shelf(1000.0, 8.0, 48e3), 23e3) - 8.0).abs() < 0.01);
        assert!((db(Section::low_pass(5000.0, 48e3), 5000.0) + 3.01).abs() < 0.01);
    }
}
