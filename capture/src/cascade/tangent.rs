//! Forward-mode derivatives of a stage's step, along the path that the signal took.

use brasa_dsp::model::cascade::step::{Coefficients, State, at, filter, slot, step};
use fearless_simd::prelude::*;

use super::parameters::{Parameter, Part};

/// How one step answers a small change in what it is given.
#[derive(Clone, Copy)]
pub struct Slopes<V> {
    drive_by_filtered: V,
    drive_by_envelope: V,
    envelope_by_output: V,
    output_by_drive: V,
    current_by_drive: V,
    output_by_slew: V,
    current_by_slew: V,
}

/// What a step's coefficients were multiplied with.
#[derive(Clone, Copy)]
pub struct Operands<V> {
    input: [V; 2],
    state: State<V>,
    filtered: V,
    /// Twice how far the drive went past the lower and the upper bend.
    overshoots: [V; 2],
    roots_by_knees: [V; 2],
    slew_squared: V,
}

/// Runs a step, and returns its drive and output with what `carry` and `seed` need.
#[inline(always)]
pub fn record<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    state: &mut State<V>,
    input: [V; 2],
) -> ([V; 2], Slopes<V>, Operands<V>) {
    let before = *state;
    let done = step(c, state, input);
    let ([below, above], [lower, upper]) = (done.distances, done.roots);
    let (over_lower, over_upper) = (lower.recip(), upper.recip());
    let (lower_slope, upper_slope) = (below * over_lower, above * over_upper);
    let widening = c[at::EDGE] * done.slew;
    let slopes = Slopes {
        output_by_slew: widening * (over_lower - over_upper) * 0.5,
        current_by_slew: widening * (c[at::CHARGE + 1] * over_upper - c[at::CHARGE] * over_lower),
        drive_by_filtered: -(c[at::SAG_GAIN] * before[slot::ENVELOPE]) + 1.0,
        drive_by_envelope: c[at::SAG_BIAS] - c[at::SAG_GAIN] * done.filtered,
        envelope_by_output: c[at::ENVELOPE + 1] * input[1] * 2.0,
        output_by_drive: (lower_slope - upper_slope) * 0.5,
        current_by_drive: c[at::CHARGE] * (-lower_slope + 1.0)
            + c[at::CHARGE + 1] * (upper_slope + 1.0),
    };
    let operands = Operands {
        input,
        state: before,
        slew_squared: done.slew * done.slew,
        filtered: done.filtered,
        overshoots: [below - lower, above + upper],
        roots_by_knees: [over_lower * 0.5, over_upper * 0.5],
    };
    ([done.drive, done.output], slopes, operands)
}

/// From a change in the drive, before the charge is taken off it, to the stage's two results.
/// `charging` is what changes the current besides.
#[inline(always)]
fn through_clipper<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    slopes: &Slopes<V>,
    change: &mut State<V>,
    sagged: V,
    charging: Option<V>,
) -> [V; 2] {
    let (drive, slew) = (sagged - change[slot::LATE_CHARGE], sagged - change[slot::DRIVE]);
    (change[slot::DRIVE], change[slot::LATE_CHARGE]) = (sagged, change[slot::CHARGE]);
    let mut current = slopes.current_by_slew * slew;
    if let Some(charging) = charging {
        current += charging;
    }
    // The charge comes last in the sum, since the next step waits for it.
    current = slopes.current_by_drive.mul_add(drive, current);
    change[slot::CHARGE] = c[at::CHARGE_KEPT].mul_add(change[slot::CHARGE], current);
    [drive, slopes.output_by_drive.mul_add(drive, slopes.output_by_slew * slew)]
}

/// Carries a change in the stage before through this one, in place.
#[inline(always)]
pub fn carry<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    slopes: &[Slopes<V>],
    change: &mut State<V>,
    signal: &mut [[V; 2]],
) {
    // Copies can stay in registers.
    let (c, mut local) = (&{ *c }, *change);
    for (pair, slopes) in signal.iter_mut().zip(slopes) {
        let (filtered, envelope) = (filter(c, &mut local, *pair), local[slot::ENVELOPE]);
        let sagged =
            slopes.drive_by_filtered.mul_add(filtered, slopes.drive_by_envelope * envelope);
        local[slot::ENVELOPE] =
            c[at::ENVELOPE].mul_add(envelope, slopes.envelope_by_output * pair[1]);
        *pair = through_clipper(c, slopes, &mut local, sagged, None);
    }
    *change = local;
}

/// Writes to `signal` the change that starts in this stage when `parameter` moves.
#[inline(always)]
pub fn seed<S: Simd, V: SimdFloat<S, Element = f32>>(
    simd: S,
    c: &Coefficients<V>,
    parameter: &Parameter,
    slopes: &[Slopes<V>],
    operands: &[Operands<V>],
    change: &mut State<V>,
    signal: &mut [[V; 2]],
) {
    let (d, mut local) = (parameter.slopes, *change);
    let steps = signal.iter_mut().zip(slopes).zip(operands);
    match parameter.part {
        Part::Filter(pole) => {
            let at = at::POLES + 3 * pole;
            // Only one pole changes. Kept in the first slot whichever it is, it stays in a register.
            for ((pair, slopes), was) in steps {
                let [drive, output] = was.input;
                let filtered =
                    drive.mul_add(d[at::DIRECT], output.mul_add(d[at::DIRECT + 1], local[0]));
                let fed = drive.mul_add(d[at + 1], output * d[at + 2]);
                local[0] = c[at].mul_add(local[0], was.state[pole].mul_add(d[at], fed));
                let sagged = slopes.drive_by_filtered * filtered;
                *pair = through_clipper(c, slopes, &mut local, sagged, None);
            }
        }
        Part::Sag => {
            for ((pair, slopes), was) in steps {
                let (output, envelope) = (was.input[1], was.state[slot::ENVELOPE]);
                let sag = was.filtered.mul_add(-d[at::SAG_GAIN], d[at::SAG_BIAS]);
                let sagged =
                    slopes.drive_by_envelope.mul_add(local[slot::ENVELOPE], envelope * sag);
                let fed = envelope.mul_add(d[at::ENVELOPE], output * output * d[at::ENVELOPE + 1]);
                local[slot::ENVELOPE] = c[at::ENVELOPE].mul_add(local[slot::ENVELOPE], fed);
                *pair = through_clipper(c, slopes, &mut local, sagged, None);
            }
        }
        Part::Clipper => {
            for ((pair, slopes), was) in steps {
                let [charging, clipped] = clipper_change(c, &d, slopes, was);
                let unchanged = V::splat(simd, 0.0);
                let [drive, output] =
                    through_clipper(c, slopes, &mut local, unchanged, Some(charging));
                *pair = [drive, output + clipped];
            }
        }
    }
    *change = local;
}

/// How the charge and the output change at the same drive, when the coefficients move by `d`.
#[inline(always)]
fn clipper_change<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    d: &Coefficients<f32>,
    slopes: &Slopes<V>,
    was: &Operands<V>,
) -> [V; 2] {
    let lower = was.roots_by_knees[0] * was.slew_squared.mul_add(d[at::EDGE], d[at::KNEES]);
    let upper = was.roots_by_knees[1] * was.slew_squared.mul_add(d[at::EDGE], d[at::KNEES + 1]);
    let mut current = slopes.current_by_drive.mul_sub(d[at::BIAS], d[at::REST + 1]);
    current = was.overshoots[0]
        .mul_add(d[at::CHARGE], was.overshoots[1].mul_add(d[at::CHARGE + 1], current));
    current = c[at::CHARGE + 1].mul_add(upper, (-c[at::CHARGE]).mul_add(lower, current));
    let shifted = slopes.output_by_drive.mul_sub(d[at::BIAS], d[at::REST]);
    [
        was.state[slot::CHARGE].mul_add(d[at::CHARGE_KEPT], current),
        (lower - upper).mul_add(0.5, shifted),
    ]
}
