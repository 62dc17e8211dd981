//! Placing playing in its recording, piece by piece.

use brasa_dsp::measure::{energy, peak, rms};
use brasa_dsp::{resample, spectrum};

use super::lag::{Placement, Trend, lag_between, whitened_cross};
use crate::{RATE, Refusal, frames, median};

const MOST_PIECES: usize = 48;
/// As for the whole take, but a piece's correlation has fewer lags to get lucky at.
const LEAST_PROMINENCE: f64 = 12.0;
/// Clocks differ by far less than this.
const MOST_DRIFT: f64 = 6e-4;
/// Clips that were lined up one by one and then joined differ by a few frames.
const LEAST_JUMP: f64 = 8.0;

/// A stretch of the dry signal, and where the recording matches it best.
struct Piece {
    /// The dry frame at its middle.
    at: f64,
    /// From the rough lag.
    lag: f64,
    /// The peak at `lag` over the RMS of the correlation.
    prominence: f64,
    /// Over all lags, with the negative ones wrapped round to the end.
    correlation: Vec<f32>,
}

impl Piece {
    fn is_clear(&self) -> bool {
        self.prominence > LEAST_PROMINENCE
    }

    fn around(&self, lag: f64) -> Vec<f32> {
        let size = self.correlation.len() as isize;
        let at = |offset: isize| {
            self.correlation[(lag.round() as isize + offset).rem_euclid(size) as usize]
        };
        (-1024..1024).map(at).collect()
    }
}

fn piece_frames(dry: &[f32]) -> usize {
    (dry.len() / 10).clamp(frames(0.4), frames(2.0))
}

/// Pieces from all over the part that was both played and recorded, but none from its pauses.
fn pieces(dry: &[f32], wet: &[f32], lag: isize) -> Vec<Piece> {
    let first = (-lag).max(0) as usize;
    let shared = &dry[first..dry.len().min((wet.len() as isize - lag) as usize).max(first)];
    let length = piece_frames(shared);
    let count = (shared.len() / length).min(MOST_PIECES);
    let starts =
        (0..count).map(|index| first + index * (shared.len() - length) / (count - 1).max(1));
    let loudest = starts.clone().map(|at| energy(&dry[at..at + length])).fold(0.0, f64::max);
    let piece = |at: usize| {
        let recorded = &wet[(at as isize + lag) as usize..][..length];
        // Tapered, or the cuts would match each other at no lag.
        let [recorded, played] = [recorded, &dry[at..at + length]].map(|part| {
            let mut part = part.to_vec();
            brasa_dsp::ramp::fade_in(&mut part, length / 16);
            brasa_dsp::ramp::fade_out(&mut part, length / 16);
            part
        });
        let cross = whitened_cross(&recorded, &played);
        let lag = spectrum::peak_of(&cross, length / 2).lag_frames;
        let correlation = spectrum::inverse(cross);
        let mut piece = Piece { at: (at + length / 2) as f64, lag, prominence: 0.0, correlation };
        piece.prominence = f64::from(peak(&piece.around(lag))) / rms(&piece.correlation);

        piece
    };
    starts.filter(|&at| energy(&dry[at..at + length]) > 1e-3 * loudest).map(piece).collect()
}

pub fn place(dry: &[f32], wet: &[f32]) -> Result<Placement, Refusal> {
    // Drift smears the peak of a long take, and less so that of its opening.
    let opening = &dry[..dry.len().min(frames(10.0))];
    let lag = lag_between(wet, dry).or_else(|| lag_between(wet, opening));
    let lag = lag.ok_or(Refusal::NotTheDry)?;
    let rough = pieces(dry, wet, lag);
    let clear: Vec<&Piece> = rough.iter().filter(|piece| piece.is_clear()).collect();
    if let Some(frames) = jump(&clear) {
        return Err(Refusal::Dropout(1e3 * frames / RATE));
    }
    let Some(trend) = trend(&rough) else {
        return Ok(Placement { start: lag as f64, step: None });
    };

    // Distortion moves the peak a little with the playing, so only a clear, straight trend is drift.
    let span = clear[clear.len() - 1].at - clear[0].at;
    let slip = trend.slope.abs() * span;
    let is_drifting = slip > trend.scatter.mul_add(14.0, 2.0);
    // At another speed the pieces match more loosely.
    if trend.slope.abs() > MOST_DRIFT && slip > trend.scatter.mul_add(5.0, 2.0) {
        return Err(Refusal::NotTheDry);
    }
    refuse_stray_stretch(&rough, &trend)?;
    if !is_drifting {
        let is_steady = slip + trend.scatter < 5e-6 * span;
        return Ok(Placement { start: lag as f64, step: is_steady.then_some(1.0) });
    }
    // Drift smears each piece's peak, so it is measured again with most of it taken out.
    let (start, step) = (lag as f64 + trend.offset, 1.0 + trend.slope);
    let steadied = resample::read(wet, start, step, dry.len());
    let (offset, slope) = self::trend(&pieces(dry, &steadied, 0))
        .map_or((0.0, 0.0), |rest| (rest.offset, rest.slope));
    Ok(Placement { start: start + step * offset, step: Some(step * (1.0 + slope)) })
}

fn trend(pieces: &[Piece]) -> Option<Trend> {
    let clear = pieces.iter().filter(|piece| piece.is_clear());
    let points: Vec<(f64, f64)> = clear.map(|piece| (piece.at, piece.lag)).collect();
    (points.len() >= 4).then(|| Trend::new(&points))
}

/// The size in frames of the first step in the lag that lasts.
fn jump(clear: &[&Piece]) -> Option<f64> {
    if clear.len() < 4 {
        return None;
    }
    let slope =
        median(clear.windows(2).map(|two| (two[1].lag - two[0].lag) / (two[1].at - two[0].at)));
    let step = |from: &Piece, to: &Piece| (to.lag - from.lag - slope * (to.at - from.at)).abs();
    // In a room, another echo may take the lead as the notes change, but the first one stays.
    let seen_from =
        |piece: &Piece, other: &Piece| piece.around(other.lag + slope * (piece.at - other.at));
    let has_left = |piece: &Piece, other: &Piece| {
        peak(&seen_from(piece, other)[1022..1027]) < 0.5 * peak(&piece.around(piece.lag))
    };
    // How far all of the correlation has moved, echoes included.
    let shift = |a: &Piece, b: &Piece| {
        let found = spectrum::best_match(&seen_from(b, a), &a.around(a.lag), 1000);
        if has_left(a, b) && has_left(b, a) { found.lag_frames.abs() } else { 0.0 }
    };
    let is_steady = |size: f64, wander: f64| size >= LEAST_JUMP && wander < (0.25 * size).min(24.0);
    let inside = clear.windows(4).find_map(|four| {
        let size = step(four[1], four[2]);
        let wander = step(four[0], four[1]) + step(four[2], four[3]);
        (is_steady(size, wander) && shift(four[0], four[3]) > 0.5 * LEAST_JUMP).then_some(size)
    });
    // An end piece has no neighbour to bear it out, so it must be sharp, and have moved as a whole.
    // The piece next to it may hold some of each side.
    let at_end = |[end, inner, next]: [&Piece; 3]| {
        let size = step(end, inner);
        let has_moved = || {
            let shift = shift(inner, end);
            (shift - size).abs() < 0.25 * size || (shift > 0.0 && size > 1000.0)
        };
        let is_sharp = end.prominence > 2.0 * LEAST_PROMINENCE;
        (is_sharp && is_steady(size, step(inner, next)) && has_moved()).then_some(size)
    };
    let last = clear.len() - 1;
    let ends = [[0, 2, 3], [last, last - 2, last - 3]];
    inside.or_else(|| ends.into_iter().find_map(|end| at_end(end.map(|index| clear[index]))))
}

/// Where most pieces match sharply, a long run that does not is other audio.
fn refuse_stray_stretch(pieces: &[Piece], trend: &Trend) -> Result<(), Refusal> {
    let matches = |piece: &Piece| {
        let near = piece.around(trend.offset + trend.slope * piece.at);
        f64::from(peak(&near)) > 0.6 * LEAST_PROMINENCE * rms(&piece.correlation)
    };
    let runs = pieces.chunk_by(|a, b| matches(a) == matches(b));
    let longest = runs.filter(|run| !matches(&run[0])).max_by_key(|run| run.len());
    match longest {
        Some(run @ [first, .., last]) if run.len() >= (pieces.len() / 4).max(3) => {
            Err(Refusal::PartlyNotTheDry(first.at / RATE, last.at / RATE))
        }
        _ => Ok(()),
    }
}
