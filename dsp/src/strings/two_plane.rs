//! A digital waveguide string that vibrates in two planes, after Valeira and Eisencraft (2007).

use std::f64::consts::{PI, TAU};

use crate::delay::Delay;
use crate::filter::{Section, State};

/// The loop gain of each plane at `REFERENCE_HERTZ`, and how hard it is plucked.
const PLANES: [(f64, f64); 2] = [(0.992_75, 0.24), (0.945, 0.75)];
const REFERENCE_HERTZ: f64 = 195.6;
const PLUCK_POSITION: f64 = 1.0 / 7.0;

/// The force on the bridge. It peaks near 1 and dies away quickly at first, then slowly.
pub fn pluck(hertz: f64, frames: usize, rate: f64) -> Vec<f32> {
    let period = rate / hertz;
    // Higher notes pass the filter more often, so each pass must take less.
    let loss = Section::first_order(TAU * 900.0 * hertz.sqrt(), [0.0, 1.0], rate);
    let radians = TAU / period;
    let rest = period + loss.response(hertz, rate).arg() / radians;
    let whole = (rest - 0.5).floor().max(1.0);
    // An all-pass whose delay at the fundamental is exactly what is still missing.
    let missing = rest - whole;
    let all_pass =
        (0.5 * radians * (1.0 - missing)).sin() / (0.5 * radians * (1.0 + missing)).sin();

    let mut output = vec![0.0; frames];
    for (gain, level) in PLANES {
        // The same decay in seconds at every pitch.
        let gain = gain.powf(REFERENCE_HERTZ / hertz);
        let mut line = Delay::new(whole as usize);
        let (mut loss_state, mut all_pass_state) = (State::default(), 0.0);
        for (frame, output) in output.iter_mut().enumerate() {
            let back = gain * loss.tick(&mut loss_state, line.at(whole as usize - 1).into());
            let tuned = all_pass * back + all_pass_state;
            all_pass_state = back - all_pass * tuned;
            let force = tuned + level * released_force(frame as f64 / period, hertz);
            line.push(force as f32);
            *output += force as f32;
        }
    }
    output
}

/// One period of the force after the string leaves the pick: a pulse with no mean, whose edges
/// take 0.1 ms. `phase` is in periods.
fn released_force(phase: f64, hertz: f64) -> f64 {
    let edge = (1e-4 * hertz).min(PLUCK_POSITION);
    let step = |at: f64| 0.5 - 0.5 * (PI * ((phase - at) / edge).clamp(0.0, 1.0)).cos();
    (step(0.0) - step(PLUCK_POSITION)) - PLUCK_POSITION * (step(0.0) - step(1.0))
}
