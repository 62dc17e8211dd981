//! Finding the test signal in a recording, by its sync marks.

use brasa_dsp::convolver::Convolver;
use brasa_dsp::measure::{energy, error_ratio, peak};
use brasa_dsp::{Processor, resample, spectrum};

use crate::analysis::high_passed;
use crate::signal::{self, TestSignal, VERSION, sync_mark, test_signal, version_mark};
use crate::{RATE, Refusal, frames};

/// Other sounds correlate with a mark up to about 0.07.
const LEAST_CORRELATION: f32 = 0.09;
/// Clocks differ by far less than this, so a greater difference is an edit or a dropout.
const MOST_DRIFT: f64 = 5e-4;
/// The same mark comes back this differently at most from gear that does not change.
const MOST_VARIATION: f64 = 0.01;
const HIGHEST_VERSION: u64 = 16;

pub struct Found {
    pub signal: &'static TestSignal,
    /// Where frame 0 of the signal lies in the recording.
    pub start: f64,
    /// Recorded frames per played frame.
    pub step: f64,
    pub is_varying: bool,
}

/// A first mark, and a last one about where its signal ends.
#[derive(Clone, Copy)]
struct Pass {
    signal: &'static TestSignal,
    first: usize,
    last: usize,
    /// From the first mark to the last, as played.
    span: usize,
}

/// The last pass that is not the echo of another. Passes that were really played cannot overlap.
/// Of those that do, one with a false start or a wrong last mark has the wrong length.
fn last_played(passes: &[Pass]) -> Option<Pass> {
    let latest = passes.last()?;
    let slip = |pass: &Pass| pass.last.abs_diff(pass.first + pass.span);
    let is_original =
        |pass: &&Pass| pass.last > latest.first && slip(pass) <= slip(latest) + frames(0.002);
    passes.iter().find(is_original).copied()
}

/// For each frame, how well `mark` matches if it starts there: 0 to 1, whatever the level.
fn correlation(recording: &[f32], mark: &[f32]) -> Vec<f32> {
    let mut products = recording.to_vec();
    Convolver::new(&mark.iter().rev().copied().collect::<Vec<_>>()).process(&mut products);
    let (length, mark_energy) = (mark.len(), energy(mark));
    // Rounding in digital silence must not look like a match.
    let floor = 1e-8 * f64::from(peak(recording)).powi(2) * length as f64;
    let mut window_energy = energy(&recording[..recording.len().min(length - 1)]);
    let windows = recording.windows(length).zip(products.iter().skip(length - 1));
    let normalise = |(window, product): (&[f32], &f32)| {
        window_energy += f64::from(window[length - 1]).powi(2);
        let value = product.abs() / ((window_energy.max(0.0) + floor) * mark_energy).sqrt() as f32;
        window_energy -= f64::from(window[0]).powi(2);
        value
    };
    windows.map(normalise).collect()
}

/// Each place where the mark is, with its correlation.
fn peaks(correlation: &[f32]) -> Vec<(usize, f32)> {
    let mut peaks: Vec<(usize, f32)> = Vec::new();
    for (at, &value) in
        correlation.iter().enumerate().filter(|(_, value)| **value > LEAST_CORRELATION)
    {
        match peaks.last_mut() {
            Some(last) if at - last.0 < frames(0.5) => {
                *last = if value > last.1 { (at, value) } else { *last }
            }
            _ => peaks.push((at, value)),
        }
    }
    peaks
}

/// In a silence, even a faint echo of a mark correlates well. It is 20 dB down, and within 3 s.
fn without_echoes(peaks: &[(usize, f32)], recording: &[f32], length: usize) -> Vec<(usize, f32)> {
    let power = |&(at, value): &(usize, f32)| {
        energy(&recording[at..at + length]) * f64::from(value).powi(2)
    };
    let is_echo = |later: &(usize, f32)| {
        let before = later.0.saturating_sub(frames(3.0))..later.0;
        peaks.iter().any(|peak| before.contains(&peak.0) && power(peak) > 100.0 * power(later))
    };
    peaks.iter().copied().filter(|peak| !is_echo(peak)).collect()
}

fn version_after(recording: &[f32], mark_end: usize) -> Option<u64> {
    let around = recording.get(mark_end - 50..mark_end + version_mark(VERSION).len() + 50)?;
    let scores = (1..=HIGHEST_VERSION)
        .map(|version| (version, peak(&correlation(around, &version_mark(version)))));
    scores
        .filter(|score| score.1 > LEAST_CORRELATION)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|score| score.0)
}

pub fn find(recording: &[f32]) -> Result<Found, Refusal> {
    let mark = sync_mark();
    let recording = high_passed(recording, 200.0);
    let peaks = peaks(&correlation(&recording, &high_passed(&mark, 200.0)));
    let peaks = without_echoes(&peaks, &recording, mark.len());
    let starts: Vec<_> = peaks
        .iter()
        .filter_map(|&(at, _)| Some((at, version_after(&recording, at + mark.len())?)))
        .collect();

    // After a false start or a second pass, the last complete one is what the user meant.
    let nearest =
        |wanted: usize| peaks.iter().map(|peak| peak.0).min_by_key(|at| at.abs_diff(wanted));
    let whole_pass = |&(first, version): &(usize, u64)| {
        let signal = signal::of_version(version)?;
        let span = signal.marks[2] - signal.marks[0];
        let last = nearest(first + span)?;
        (last.abs_diff(first + span) < frames(1.0)).then_some(Pass { signal, first, last, span })
    };
    let passes: Vec<Pass> = starts.iter().filter_map(whole_pass).collect();
    let Some(Pass { signal, first, last, span }) = last_played(&passes) else {
        // Checked last, since a spring reverb's ringing can pass for any version mark.
        if let Some(&(_, version)) =
            starts.iter().find(|start| signal::of_version(start.1).is_none())
        {
            return Err(Refusal::NewerSignal(version));
        }
        let (has, needs) =
            (recording.len() as f64 / RATE, test_signal().samples.len() as f64 / RATE);
        return Err(match starts.last() {
            Some(_) => Refusal::TooShort("it ends before the test signal does".into()),
            None if has < needs - 1.0 => {
                Refusal::TooShort(format!("it lasts {has:.1} s, and the test signal {needs:.1} s"))
            }
            None if peaks.iter().any(|peak| peak.1 > 2.0 * LEAST_CORRELATION) => {
                Refusal::TooShort("it begins after the test signal does".into())
            }
            None => Refusal::NotTheSignal,
        });
    };

    // The marks come back alike, so matching them to each other is exact whatever the gear does.
    let cut = |at: f64| resample::read(&recording, at, 1.0, mark.len());
    let reference = cut(first as f64);
    let locate = |near: usize| {
        let at = near as f64 + spectrum::best_match(&cut(near as f64), &reference, 500).lag_frames;
        // What was already sounding before the mark is noise or decay, and no change in the gear.
        let before =
            &recording[near.saturating_sub(frames(0.06))..near.saturating_sub(frames(0.01))];
        let noise = energy(before) * mark.len() as f64 / before.len().max(1) as f64;
        (at, error_ratio(&reference, &cut(at)) - 3.0 * noise / energy(&reference))
    };
    let (last, last_variation) = locate(last);
    let slip = last - (first + span) as f64;
    let middle_share = (signal.marks[1] - signal.marks[0]) as f64 / span as f64;
    let expected = first as f64 + middle_share * (span as f64 + slip);
    let (middle, middle_variation) = locate(nearest(expected as usize).unwrap_or(first));
    let is_varying = last_variation.max(middle_variation) > MOST_VARIATION;

    // A chorus moves the marks by itself, but not by this much.
    let tolerance = if is_varying { frames(0.02) as f64 } else { 0.5 };
    if (middle - expected).abs() > tolerance || slip.abs() > MOST_DRIFT * span as f64 {
        return Err(Refusal::Dropout(1e3 * slip.abs().max((middle - expected).abs()) / RATE));
    }
    // With one clock, keep the recorded samples as they are.
    let step = if slip.abs() < 0.05 { 1.0 } else { 1.0 + slip / span as f64 };
    let mark_centre = 0.5 * mark.len() as f64;
    let start = first as f64 + mark_centre - step * (signal.marks[0] as f64 + mark_centre);
    Ok(Found { signal, start, step, is_varying })
}
