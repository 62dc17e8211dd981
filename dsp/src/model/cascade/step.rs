//! One sample of one stage. Playback runs it with a stage in each lane, and fitting with a stretch
//! of audio in each, so both compute the very same thing.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::{
    EDGE_S, KNEE, LARGEST_WEIGHT, LEAK_HERTZ, LOOP_HERTZ, POLE_HERTZ, POLES, SAG_HERTZ, Stage,
};

/// Keeps any chain of gains finite. Real drives stay far under it.
const LARGEST_DRIVE: f32 = 1e4;

/// A stage at one rate, as a flat array so that it can be moved between lanes and differenced.
pub type Coefficients<T> = [T; COEFFICIENTS];
/// Where things are in `Coefficients`.
pub mod at {
    /// Two weights.
    pub const DIRECT: usize = 0;
    /// The share of the envelope that is kept, then the share of the power that is let in.
    pub const ENVELOPE: usize = 2;
    pub const SAG_GAIN: usize = 4;
    pub const SAG_BIAS: usize = 5;
    pub const BIAS: usize = 6;
    /// Lower, then upper, as is `CHARGE`.
    pub const KNEES: usize = 7;
    pub const CHARGE: usize = 9;
    pub const CHARGE_KEPT: usize = 11;
    /// The clipper's output and its charging current with no drive, which are taken off both.
    pub const REST: usize = 12;
    /// The square of the edge's time in samples.
    pub const EDGE: usize = 14;
    /// For each pole, the share of its state that is kept, then two weights.
    pub const POLES: usize = 15;
}
pub const COEFFICIENTS: usize = at::POLES + 3 * POLES;

/// A stage's memory. All zeros is rest.
pub type State<T> = [T; STATES];
/// Where things are in `State`, after the poles.
pub mod slot {
    pub const ENVELOPE: usize = super::POLES;
    pub const CHARGE: usize = ENVELOPE + 1;
    /// The charge a sample ago. Using it lets two samples overlap in the processor's pipeline.
    pub const LATE_CHARGE: usize = CHARGE + 1;
    /// The drive a sample ago, before the charge was taken off.
    pub const DRIVE: usize = LATE_CHARGE + 1;
}
pub const STATES: usize = slot::DRIVE + 1;

impl Stage {
    pub fn coefficients(&self, rate: f64) -> Coefficients<f64> {
        // Unlike `clamp`, this also takes NaN into the range.
        let held = |value: f64, [low, high]: [f64; 2]| value.max(low).min(high);
        let weight = |value| held(value, [-LARGEST_WEIGHT, LARGEST_WEIGHT]);
        let radians = |hertz, range| TAU * held(hertz, range) / rate;
        let mut c = [0.0; COEFFICIENTS];
        for side in 0..2 {
            c[at::DIRECT + side] = weight(self.direct[side]);
            c[at::KNEES + side] = held(self.knees[side], KNEE);
            c[at::CHARGE + side] = 0.5 * radians(self.charge_hertz[side], LOOP_HERTZ);
        }
        for (pole, weights) in self.pole_weights.iter().enumerate() {
            // The bilinear one-pole, with what passes at once moved into the direct weights.
            let half = 0.5 * radians(self.pole_hertz[pole], POLE_HERTZ);
            let at_once = half / (1.0 + half);
            c[at::POLES + 3 * pole] = 1.0 - 2.0 * at_once;
            for side in 0..2 {
                c[at::POLES + 3 * pole + 1 + side] =
                    2.0 * at_once * (1.0 - at_once) * weight(weights[side]);
                c[at::DIRECT + side] += at_once * weight(weights[side]);
            }
        }
        c[at::EDGE] = (held(self.edge_s, EDGE_S) * rate).powi(2);
        c[at::ENVELOPE] = (-radians(self.sag_hertz, SAG_HERTZ)).exp();
        c[at::ENVELOPE + 1] = 1.0 - c[at::ENVELOPE];
        c[at::CHARGE_KEPT] = (-radians(self.leak_hertz, LEAK_HERTZ)).exp();
        [c[at::SAG_GAIN], c[at::SAG_BIAS], c[at::BIAS]] =
            [self.sag_gain, self.sag_bias, self.bias].map(weight);
        let [below, above] = [c[at::BIAS] + 1.0, c[at::BIAS] - 1.0];
        let (lower, upper) =
            (below.hypot(c[at::KNEES].sqrt()), above.hypot(c[at::KNEES + 1].sqrt()));
        c[at::REST] = 0.5 * (lower - upper);
        c[at::REST + 1] = c[at::CHARGE] * (below - lower) + c[at::CHARGE + 1] * (above + upper);
        c
    }
}

/// What a step computed on the way, which fitting differentiates.
#[derive(Clone, Copy)]
pub struct Step<V> {
    pub filtered: V,
    pub drive: V,
    /// How far the drive moved in this sample.
    pub slew: V,
    /// The biased drive's distance from the lower and the upper bend.
    pub distances: [V; 2],
    /// Their absolute values, rounded off by the knees. Half their difference is the clipper.
    pub roots: [V; 2],
    pub output: V,
    current: V,
}

#[inline(always)]
fn clip<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    [filtered, drive, slew]: [V; 3],
    charge: V,
) -> Step<V> {
    // The charge comes last in each sum, since the next sample but one waits for this path.
    let (below, above) =
        (drive + (c[at::BIAS] + 1.0) - charge, drive + (c[at::BIAS] - 1.0) - charge);
    let widening = c[at::EDGE] * slew;
    let lower = below.mul_add(below, widening.mul_add(slew, c[at::KNEES])).sqrt();
    let upper = above.mul_add(above, widening.mul_add(slew, c[at::KNEES + 1])).sqrt();
    let current = c[at::CHARGE].mul_add(below - lower, c[at::CHARGE + 1] * (above + upper));
    Step {
        filtered,
        drive: drive - charge,
        slew,
        distances: [below, above],
        roots: [lower, upper],
        output: (lower - upper).mul_sub(0.5, c[at::REST]),
        current: current - c[at::REST + 1],
    }
}

/// Works the rest values out again in single precision, so that silence gives exactly silence.
#[inline(always)]
pub fn settle<S: Simd, V: SimdFloat<S, Element = f32>>(simd: S, c: &mut Coefficients<V>) {
    let zero = V::splat(simd, 0.0);
    (c[at::REST], c[at::REST + 1]) = (zero, zero);
    let rest = clip(c, [zero; 3], zero);
    (c[at::REST], c[at::REST + 1]) = (rest.output, rest.current);
}

/// The filter alone, which is linear and so also carries derivatives.
#[inline(always)]
pub fn filter<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    state: &mut State<V>,
    [drive, output]: [V; 2],
) -> V {
    let mut remembered = state[0];
    for &pole in &state[1..POLES] {
        remembered += pole;
    }
    for (pole, state) in state[..POLES].iter_mut().enumerate() {
        let at = at::POLES + 3 * pole;
        *state = c[at].mul_add(*state, c[at + 1].mul_add(drive, c[at + 2] * output));
    }
    c[at::DIRECT + 1].mul_add(output, c[at::DIRECT].mul_add(drive, remembered))
}

/// The half of a step that comes before the clipper: the filter's output, the drive, and its slew.
#[inline(always)]
pub fn prepare<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    state: &mut State<V>,
    input: [V; 2],
) -> [V; 3] {
    let (filtered, envelope) = (filter(c, state, input), state[slot::ENVELOPE]);
    let sag = (-filtered).mul_add(c[at::SAG_GAIN], c[at::SAG_BIAS]);
    let drive = envelope.mul_add(sag, filtered).min(LARGEST_DRIVE).max(-LARGEST_DRIVE);
    state[slot::ENVELOPE] =
        c[at::ENVELOPE].mul_add(envelope, c[at::ENVELOPE + 1] * input[1] * input[1]);
    [filtered, drive, drive - std::mem::replace(&mut state[slot::DRIVE], drive)]
}

/// The other half. The two share no state, so either may run some samples ahead.
#[inline(always)]
pub fn finish<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    state: &mut State<V>,
    [filtered, drive, slew]: [V; 3],
) -> Step<V> {
    let (charge, late_charge) = (state[slot::CHARGE], state[slot::LATE_CHARGE]);
    let step = clip(c, [filtered, drive, slew], late_charge);
    (state[slot::CHARGE], state[slot::LATE_CHARGE]) =
        (c[at::CHARGE_KEPT].mul_add(charge, step.current), charge);
    step
}

#[inline(always)]
pub fn step<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    state: &mut State<V>,
    input: [V; 2],
) -> Step<V> {
    let prepared = prepare(c, state, input);
    finish(c, state, prepared)
}
