//! What small changes of the output filter would do to a batch's rows.
//!
//! The filter is solved only between rounds. Held still meanwhile, it would forbid every step that also
//! changes the tone or the delay, though it could undo that for nothing. So these changes are taken out
//! of every residual and every derivative (variable projection).

use brasa_dsp::simd::Aligned;

use super::lane_batch::PANEL;
use super::weighting::ROW_FRAMES;

/// A short filter for the treble and the delay, and one-pole low-passes for the rest.
const TAPS: usize = 8;
const POLES: usize = 12;
pub const FILTER_SLOPES: usize = TAPS + POLES;
/// The low-passes' corners run from 23 Hz to 2.4 kHz.
const LOWEST_SHARE: f32 = 0.012;
const SHARE_RATIO: f32 = 1.45;

/// Laid out as a Jacobian is. `weighted` has what the rows are at every frame, and each lane's stretch
/// begins at one of `starts`.
pub fn filter_slopes(weighted: &[f32], starts: &[usize], row_weights: &[f32]) -> Aligned {
    let lanes = starts.len();
    let shares: [f32; POLES] =
        std::array::from_fn(|pole| LOWEST_SHARE * SHARE_RATIO.powi(pole as i32));
    let mut slopes = Aligned::zeros(FILTER_SLOPES * row_weights.len());
    let mut low_passed = vec![[0.0; POLES]; lanes];
    for (row, weights) in row_weights.chunks_exact(lanes).enumerate() {
        let first = (row / PANEL * FILTER_SLOPES * PANEL + row % PANEL) * lanes;
        for (lane, lows) in low_passed.iter_mut().enumerate() {
            let frame = (starts[lane] + row + 1) * ROW_FRAMES - 1;
            let taps: [f32; TAPS] = std::array::from_fn(|tap| {
                weighted.get((frame + tap).wrapping_sub(TAPS / 2)).copied().unwrap_or(0.0)
            });
            for (low, share) in lows.iter_mut().zip(shares) {
                *low += share * (taps[TAPS / 2] - *low);
            }
            for (column, value) in taps.iter().chain(&*lows).enumerate() {
                slopes[first + column * PANEL * lanes + lane] = weights[lane] * value;
            }
        }
    }
    slopes
}
