//! Forward-mode derivatives of a stage's step, along the path that the signal took.

use brasa_dsp::model::cascade::POLES;
use brasa_dsp::model::cascade::step::{Coefficients, State, at, filter, slot, step};
use fearless_simd::prelude::*;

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

/// From a change in the filter's output, and in the sag besides, to the stage's two results.
#[inline(always)]
fn through_clipper<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    slopes: &Slopes<V>,
    change: &mut State<V>,
    filtered: V,
    besides: Option<V>,
) -> [V; 2] {
    let sag = slopes.drive_by_envelope * change[slot::ENVELOPE];
    let mut sagged = slopes.drive_by_filtered.mul_add(filtered, sag);
    if let Some(besides) = besides {
        sagged += besides;
    }
    let (drive, slew) = (sagged - change[slot::LATE_CHARGE], sagged - change[slot::DRIVE]);
    (change[slot::DRIVE], change[slot::LATE_CHARGE]) = (sagged, change[slot::CHARGE]);
    let charge = c[at::CHARGE_KEPT].mul_add(change[slot::CHARGE], slopes.current_by_slew * slew);
    change[slot::CHARGE] = slopes.current_by_drive.mul_add(drive, charge);
    [drive, slopes.output_by_drive.mul_add(drive, slopes.output_by_slew * slew)]
}

/// Carries a change in the stage before through this one.
#[inline(always)]
pub fn carry<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    slopes: &Slopes<V>,
    change: &mut State<V>,
    input: [V; 2],
) -> [V; 2] {
    let filtered = filter(c, change, input);
    let results = through_clipper(c, slopes, change, filtered, None);
    change[slot::ENVELOPE] =
        c[at::ENVELOPE].mul_add(change[slot::ENVELOPE], slopes.envelope_by_output * input[1]);
    results
}

/// Starts a change in this stage, whose coefficients move by `d`.
#[inline(always)]
pub fn seed<S: Simd, V: SimdFloat<S, Element = f32>>(
    c: &Coefficients<V>,
    d: &Coefficients<f32>,
    slopes: &Slopes<V>,
    was: &Operands<V>,
    change: &mut State<V>,
) -> [V; 2] {
    let ([drive, output], envelope) = (was.input, was.state[slot::ENVELOPE]);
    let mut filtered = drive.mul_add(d[at::DIRECT], output * d[at::DIRECT + 1]);
    for (pole, change) in change[..POLES].iter_mut().enumerate() {
        let at = at::POLES + 3 * pole;
        let fed = was.state[pole].mul_add(d[at], drive.mul_add(d[at + 1], output * d[at + 2]));
        filtered += *change;
        *change = c[at].mul_add(*change, fed);
    }
    let sag = was.filtered.mul_add(-d[at::SAG_GAIN], d[at::SAG_BIAS]);
    let [drive, clipped] = through_clipper(c, slopes, change, filtered, Some(envelope * sag));

    let fed = envelope.mul_add(d[at::ENVELOPE], output * output * d[at::ENVELOPE + 1]);
    change[slot::ENVELOPE] = c[at::ENVELOPE].mul_add(change[slot::ENVELOPE], fed);
    let lower = was.roots_by_knees[0] * was.slew_squared.mul_add(d[at::EDGE], d[at::KNEES]);
    let upper = was.roots_by_knees[1] * was.slew_squared.mul_add(d[at::EDGE], d[at::KNEES + 1]);
    let mut current = slopes.current_by_drive.mul_sub(d[at::BIAS], d[at::REST + 1]);
    current = was.overshoots[0]
        .mul_add(d[at::CHARGE], was.overshoots[1].mul_add(d[at::CHARGE + 1], current));
    current = c[at::CHARGE + 1].mul_add(upper, (-c[at::CHARGE]).mul_add(lower, current));
    change[slot::CHARGE] += was.state[slot::CHARGE].mul_add(d[at::CHARGE_KEPT], current);
    let shifted = slopes.output_by_drive.mul_sub(d[at::BIAS], d[at::REST]);
    [drive, (lower - upper).mul_add(0.5, clipped + shifted)]
}
