//! Silences: those that were played, and those that a recorder put in.

use std::ops::Range;

use brasa_dsp::measure::{peak, rms};

use super::recording::{Recording, level};
use super::warning::Warning;
use crate::{RATE, frames, median};

/// The first run of digital silence that cuts into the sound while `dry` plays on. Frame 0 of `dry`
/// lies at `start` in the recording, and each further one `step` later, in frames at `RATE`.
pub fn first(recording: &Recording, dry: &[f32], start: f64, step: f64) -> Option<Warning> {
    let (samples, millisecond) = (&recording.samples, (recording.rate / 1e3) as usize);
    let (loud_wet, loud_dry) = (0.01 * peak(samples), 0.01 * peak(dry));
    let dry_frame = |at: usize| {
        (((at as f64 * RATE / recording.rate - start) / step).max(0.0) as usize).min(dry.len())
    };
    let (mut end, mut gaps) = (0, Vec::new());
    for run in samples.chunk_by(|a, b| *a == 0.0 && *b == 0.0) {
        let from = end;
        end += run.len();
        if run.len() < millisecond / 2 || from == 0 {
            continue;
        }
        let edges =
            [from.saturating_sub(millisecond)..from, end..samples.len().min(end + millisecond)];
        let is_abrupt = edges.into_iter().any(|edge| peak(&samples[edge]) > loud_wet);
        // The edges are left out, since the gear may answer a little sooner or later.
        let margin = (run.len() / 4).min(5 * millisecond);
        if is_abrupt && peak(&dry[dry_frame(from + margin)..dry_frame(end - margin)]) > loud_dry {
            let at_s = from as f64 / recording.rate;
            gaps.push(Warning::Gap { at_s, length_ms: 1e3 * run.len() as f64 / recording.rate });
        }
    }
    // Crossover distortion falls silent in every cycle.
    let is_rare = gaps.len() <= 5 * dry.len().div_ceil(frames(1.0));
    gaps.first().copied().filter(|_| is_rare)
}

/// As `first`, for a gap that holds the interface's noise, as when the player drops out. `dry` must
/// be playing.
pub fn first_in_noise(
    recording: &Recording,
    dry: &[f32],
    start: f64,
    step: f64,
) -> Option<Warning> {
    const BLOCK_S: f64 = 0.01;
    /// A gated fuzz falls silent far more often.
    const MOST_GAPS: usize = 8;
    let block = frames(BLOCK_S);
    let played: Vec<f64> = dry.chunks_exact(block).map(rms).collect();
    let loud = 0.1 * played.iter().copied().fold(0.0, f64::max);
    // The time and the recorded level of each block in the midst of loud playing.
    let recorded = |(index, around): (usize, &[f64])| {
        let at_s = (start + step * ((index + 1) * block) as f64) / RATE;
        let [from, to] = [at_s, at_s + BLOCK_S].map(|seconds| (seconds * recording.rate) as usize);
        let is_loud = at_s >= 0.0 && around.iter().all(|&level| level > loud);
        recording.samples.get(from..to).filter(|_| is_loud).map(|part| (at_s, level(part)))
    };
    let blocks: Vec<(f64, f64)> = played.windows(3).enumerate().filter_map(recorded).collect();
    blocks.first()?;
    // 34 dB under the usual level.
    let dead = 0.02 * median(blocks.iter().map(|block| block.1));
    let runs = blocks.chunk_by(|a, b| (a.1 < dead) == (b.1 < dead));
    let gaps: Vec<_> = runs.filter(|run| run[0].1 < dead).collect();
    let gap = gaps.first().filter(|_| gaps.len() <= MOST_GAPS)?;
    let (at_s, end_s) = (gap[0].0, gap[gap.len() - 1].0 + BLOCK_S);
    Some(Warning::Gap { at_s, length_ms: 1e3 * (end_s - at_s) })
}

/// Each run of digital silence in the dry signal, however short.
pub fn silences(dry: &[f32]) -> impl Iterator<Item = Range<usize>> {
    let is_silent = |sample: &f32| sample.abs() < 1e-5;
    let mut end = 0;
    dry.chunk_by(move |a, b| is_silent(a) == is_silent(b)).filter_map(move |run| {
        end += run.len();
        is_silent(&run[0]).then(|| end - run.len()..end)
    })
}

/// The end of the longest silence in the dry signal, if there is one long enough for the gear to
/// have fallen quiet.
pub fn pause(dry: &[f32]) -> Option<Range<usize>> {
    let longest =
        silences(dry).reduce(|best, run| if run.len() > best.len() { run } else { best })?;
    (longest.len() > frames(0.4)).then(|| longest.end - frames(0.15)..longest.end - frames(0.02))
}

/// The end of the silence before the dry signal's first sound, which no echo can reach.
pub fn lead_in(dry: &[f32]) -> Option<Range<usize>> {
    let opening = silences(dry).next().filter(|run| run.start == 0 && run.len() > frames(0.04))?;
    Some(opening.end.saturating_sub(frames(0.15))..opening.end - frames(0.02))
}
