//! What a trip along a spring does to a click.

use std::f64::consts::TAU;

use crate::spectrum::{self, Complex};

/// What the filter needs ahead of its first arrival.
const LEAD_S: f64 = 0.002;

/// A helical spring carries the bass faster than the treble, and little above `top_hertz`, so each
/// trip along it is a rising chirp (Valimaki, Parker and Abel, 2010). The top arrives `spread_s` later.
///
/// Returns the filter's taps, and by how many frames it delays the bass.
pub fn chirp(top_hertz: f64, spread_s: f64, rate: f64) -> (Vec<f32>, usize) {
    let frames = (4.0 * spread_s * rate) as usize;
    let top_hertz = top_hertz.min(0.25 * rate);
    let size = 2 * frames.next_power_of_two();
    let bin = |index: usize| {
        let hertz = index as f64 * rate / size as f64;
        let share = hertz / top_hertz;
        // The delay grows with the square of the frequency, and this is its integral.
        let turns = hertz * (LEAD_S + spread_s * share * share / 3.0);
        Complex::from_polar((-0.5 * share.powi(6)).exp(), -TAU * turns)
    };
    let mut taps = spectrum::inverse((0..=size / 2).map(bin).collect());
    taps.truncate(frames * 3 / 4);
    (taps, (LEAD_S * rate) as usize)
}
