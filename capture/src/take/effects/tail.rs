//! Measuring what sounds on after the dry signal has stopped.

use std::ops::Range;

use brasa_dsp::measure::rms;

use crate::analysis::high_passed;
use crate::frames;
use crate::take::gaps;

/// A speaker has fallen quiet by then, and a model's own filter holds what comes sooner.
const SETTLING_S: f64 = 0.05;
const BLOCK_S: f64 = 0.1;
/// A pause must hold two blocks, to tell a tail from noise. More than the longest adds nothing.
const SHORTEST_PAUSE_S: f64 = 0.28;
const LONGEST_PAUSE_S: f64 = 3.0;
/// The gear's answer may begin this long before the dry signal comes back.
const MARGIN_S: f64 = 0.02;
/// A tail is compared with this much of the sound before it.
const BEFORE_S: f64 = 0.25;
/// An amp's bias and supply settle with a slow thump, which lies under this.
const LOWEST_HERTZ: f64 = 200.0;
/// Noise stays as it is. A tail begins at least this many times stronger than the pause ends.
const LEAST_FALL: f64 = 4.0;

/// The power that follows a stop, over that of the playing, at the pause where that is greatest.
/// `None` if nothing but noise follows any, or the dry signal never stops.
pub fn power_share(dry: &[f32], wet: &[f32]) -> Option<f64> {
    let usual_power = rms(wet).powi(2);
    let shares = gaps::silences(dry)
        .filter(|pause| pause.start >= frames(BEFORE_S) && pause.len() >= frames(SHORTEST_PAUSE_S))
        .filter_map(|pause| share_in(wet, pause, usual_power));
    shares.reduce(f64::max)
}

fn share_in(wet: &[f32], pause: Range<usize>, usual_power: f64) -> Option<f64> {
    let end = (pause.end - frames(MARGIN_S)).min(pause.start + frames(LONGEST_PAUSE_S));
    let audible = high_passed(&wet[pause.start - frames(BEFORE_S)..end], LOWEST_HERTZ);
    let (before, after) = audible.split_at(frames(BEFORE_S));
    let blocks = after[frames(SETTLING_S)..].chunks_exact(frames(BLOCK_S));
    let powers: Vec<f64> = blocks.map(|block| rms(block).powi(2)).collect();
    let quietest = powers.iter().copied().fold(f64::MAX, f64::min);
    // A sweep ends where a speaker passes next to nothing, so the sound before may be no measure.
    let sound = rms(before).powi(2).max(usual_power);
    (powers[0] > LEAST_FALL * quietest).then(|| (powers[0] - quietest) / sound)
}
