//! Taking the error of measurement out of the takes' tones.
//!
//! Beyond the takes, a spline through every one of them magnifies their errors. What a tone stack
//! leaves unexplained is largely such error, so it is smoothed (a smoothing spline), by as much as
//! best foretells each take from the others (leave-one-out cross-validation).

use std::f64::consts::LN_10;

use brasa_dsp::model::cascade::knobs::{
    Anchor, BANDS, KnobCascade, ToneStack, band_hertz, band_importance,
};
use nalgebra::DMatrix;

const DB_PER_NEPER: f64 = 20.0 / LN_10;
/// What roughness may cost against a miss. The first is next to nothing.
const PRICES: [f64; 7] = [1e-4, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0];
/// No take's tone moves by more than this ESR, which is about a quarter of a decibel.
const MOST_MOVED: f64 = 1e-3;

/// A row for each take. Each band has a column of nepers, and then one of radians.
fn unexplained(model: &KnobCascade, stack: &ToneStack) -> DMatrix<f64> {
    let frequencies = ToneStack::angular_frequencies();
    let row = |anchor: &Anchor| {
        let bands = anchor.tone.into_iter().zip(stack.response(&anchor.travels, &frequencies));
        bands
            .flat_map(|([db, radians], own)| [db / DB_PER_NEPER - own.ln().re, radians - own.arg()])
    };
    DMatrix::from_row_iterator(model.anchors.len(), 2 * BANDS, model.anchors.iter().flat_map(row))
}

/// About the ESR that one take's row of `changes` would cause.
fn esr(changes: &DMatrix<f64>, take: usize) -> f64 {
    let importance = |band: usize| band_importance(band_hertz(band));
    let squares = (0..2 * BANDS).map(|at| importance(at / 2) * changes[(take, at)].powi(2));
    squares.sum::<f64>() / (0..BANDS).map(importance).sum::<f64>()
}

/// Does nothing to a model without a tone stack.
pub fn remove(model: &mut KnobCascade) {
    let Some(stack) = &model.tone_stack else { return };
    let (count, tones) = (model.anchors.len(), unexplained(model, stack));
    let (roughness, identity) =
        (super::roughness(&model.spline(), count), DMatrix::identity(count, count));
    let tried = |price: f64| {
        let change = (&identity + price * &roughness).try_inverse()? - &identity;
        let changes = &change * &tones;
        let left_out = (0..count).map(|take| esr(&changes, take) / change[(take, take)].powi(2));
        let left_out: f64 = left_out.sum();
        (0..count).all(|take| esr(&changes, take) <= MOST_MOVED).then_some((left_out, changes))
    };
    let best = PRICES.into_iter().filter_map(tried).min_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, changes)) = best else { return };
    for (anchor, row) in model.anchors.iter_mut().zip(changes.row_iter()) {
        for (band, [db, radians]) in anchor.tone.iter_mut().enumerate() {
            *db += DB_PER_NEPER * row[2 * band];
            *radians += row[2 * band + 1];
        }
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::cascade::knobs::example;

    use super::*;

    /// How far the last take's level is from the stack's afterwards, if it was `error_db` before.
    fn left_db(error_db: f64) -> f64 {
        let (mut model, stack) = (example(3), ToneStack::textbook(true, [0, 1, 2].map(Some)));
        model.anchors.push(Anchor { travels: vec![0.4, 0.6, 0.5], ..model.anchors[0].clone() });
        for anchor in &mut model.anchors {
            let response = stack.response(&anchor.travels, &ToneStack::angular_frequencies());
            anchor.tone = response.map(|gain| [20.0 * gain.norm().log10(), gain.arg()]);
        }
        let true_db = model.anchors[7].tone[9][0];
        model.anchors[7].tone.iter_mut().for_each(|[db, _]| *db += error_db);
        model.tone_stack = Some(stack);
        remove(&mut model);
        model.anchors[7].tone[9][0] - true_db
    }

    #[test]
    fn a_small_error_in_one_take_is_mostly_removed_and_a_large_difference_is_kept() {
        assert!(left_db(0.3).abs() < 0.15, "{}", left_db(0.3));
        assert!(left_db(3.0) > 2.7, "{}", left_db(3.0));
    }
}
