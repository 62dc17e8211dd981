//! Aligning a recording with any audio that was played.

use std::ops::Range;

use brasa_dsp::measure::{peak, rms};
use brasa_dsp::spectrum::{self, Complex};

use crate::{RATE, Refusal, frames};

/// A true match stands this far over the correlation's RMS. Unrelated audio reaches about 8.
const LEAST_PROMINENCE: f64 = 12.0;
/// The first match is looked for in this much of each recording.
const SEARCH_S: f64 = 80.0;
const PIECE_S: f64 = 2.0;
const MOST_DRIFT: f64 = 3e-4;

/// The cross-spectrum with its magnitude evened out, so that a held note's period does not repeat
/// the peak. Only the band where guitar and gear agree counts.
fn whitened_cross(wet: &[f32], dry: &[f32]) -> Vec<Complex> {
    let size = (wet.len() + dry.len()).next_power_of_two().max(2);
    let mut cross = spectrum::forward(wet, size);
    for (bin, (cross, dry)) in cross.iter_mut().zip(spectrum::forward(dry, size)).enumerate() {
        let hertz = bin as f64 * RATE / size as f64;
        let weight = 1.0 / ((1.0 + (150.0 / hertz).powi(4)) * (1.0 + (hertz / 5000.0).powi(4)));
        *cross *= dry.conj();
        *cross *= weight / (cross.norm() + 1e-20).powf(0.85);
    }
    cross
}

/// How many frames later `wet` is, if it has anything in common with `dry`.
pub fn lag_between(wet: &[f32], dry: &[f32]) -> Option<isize> {
    let [wet, dry] = [wet, dry].map(|it| &it[..it.len().min(frames(SEARCH_S))]);
    let correlation = spectrum::inverse(whitened_cross(wet, dry));
    let top = peak(&correlation);
    let at = correlation.iter().position(|it| it.abs() == top)?;
    let lag = at as isize - if at < wet.len() { 0 } else { correlation.len() as isize };
    (f64::from(top) > LEAST_PROMINENCE * rms(&correlation)).then_some(lag)
}

/// Where the dry signal starts in the wet one, and the wet frames per dry frame.
pub fn align(dry: &[f32], wet: &[f32]) -> Result<(f64, f64), Refusal> {
    let lag = lag_between(wet, dry).ok_or(Refusal::NotTheDry)? as f64;
    let Some((start, step)) = drift(dry, wet, lag, 2.0) else { return Ok((lag, 1.0)) };
    // Drift smears each piece's peak, so it is measured again with most of it taken out.
    let steadied = brasa_dsp::resample::read(wet, start, step, dry.len());
    let (offset, rest) = drift(dry, &steadied, 0.0, 0.0).unwrap_or((0.0, 1.0));
    Ok((start + step * offset, step * rest))
}

/// As `align`, from a rough `lag`, if the two slip apart by more than `least_slip` frames in all.
fn drift(dry: &[f32], wet: &[f32], lag: f64, least_slip: f64) -> Option<(f64, f64)> {
    let length = frames(PIECE_S);
    let count = (dry.len() / length).min(24);
    let reach = (MOST_DRIFT * dry.len() as f64) as usize + 64;
    let piece_lag = |index: usize| {
        let at = index * (dry.len() - length) / (count - 1).max(1);
        let from = usize::try_from(at as isize + lag as isize).ok()?;
        let cross = whitened_cross(wet.get(from..from + length)?, &dry[at..at + length]);
        Some((
            (at + length / 2) as f64,
            spectrum::peak_of(&cross, reach.min(length / 2)).lag_frames,
        ))
    };
    let points: Vec<(f64, f64)> = (0..count).filter_map(piece_lag).collect();
    if points.len() < 4 {
        return None;
    }

    // Distortion moves the peak a little with the playing, so only a clear, straight trend is drift.
    let slopes = (points.iter().enumerate())
        .flat_map(|(index, a)| points[..index].iter().map(move |b| (a.1 - b.1) / (a.0 - b.0)));
    let slope = median(slopes.collect());
    let offset = median(points.iter().map(|(at, lag)| lag - slope * at).collect());
    let scatter =
        median(points.iter().map(|(at, lag)| (lag - offset - slope * at).abs()).collect());
    let slip = slope.abs() * dry.len() as f64;
    (slip > least_slip * scatter.mul_add(7.0, 1.0)).then_some((lag + offset, 1.0 + slope))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The end of the longest silence in the dry signal, if there is one long enough for the gear to
/// have fallen quiet.
pub fn pause(dry: &[f32]) -> Option<Range<usize>> {
    let (mut end, mut longest) = (0, 0..0);
    for run in dry.chunk_by(|a, b| (a.abs() < 1e-5) == (b.abs() < 1e-5)) {
        end += run.len();
        if run[0].abs() < 1e-5 && run.len() > longest.len() {
            longest = end - run.len()..end;
        }
    }
    (longest.len() > frames(0.4)).then(|| longest.end - frames(0.15)..longest.end - frames(0.02))
}
