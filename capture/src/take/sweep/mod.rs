//! Placing a lone sweep in its recording. Dividing the spectra turns any recording into some
//! response, so the check is that all pitches arrive together.

mod drift;
#[cfg(test)]
mod tests;
mod track;

use std::f64::consts::{PI, TAU};

use brasa_dsp::measure::peak;
use brasa_dsp::resample;
use brasa_dsp::spectrum::{self, Complex};
pub use track::Track;

use super::lag::{Placement, Trend, whitened_cross};
use super::warning::Warning;
use crate::{RATE, Refusal, frames, median, transfer};

const BANDS: usize = 24;
/// Fewer bands than this may agree by chance.
const FEWEST_BANDS: usize = 3;
/// More than clocks differ, and more than a speaker's phase can mimic.
const MOST_DRIFT: f64 = 7e-4;

/// When one band of the sweep was played, and how much later it first arrived, in frames.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    at: f64,
    lag: f64,
    hertz: f64,
}

impl Arrival {
    /// Speakers, springs and rooms delay a band by up to 15 ms and a few cycles.
    fn agrees_with(&self, lag: f64) -> bool {
        (self.lag - lag).abs() < RATE * (0.015 + 4.0 / self.hertz)
    }
}

/// Also returns a warning if there is a click in the sweep.
pub fn place(
    track: &Track,
    dry: &[f32],
    wet: &[f32],
) -> Result<(Placement, Option<Warning>), Refusal> {
    let arrivals = arrivals(track, dry, wet);
    let agreeing = |lag: f64| arrivals.iter().filter(move |arrival| arrival.agrees_with(lag));
    let best = arrivals.iter().max_by_key(|arrival| agreeing(arrival.lag).count());
    let best = best.filter(|_| arrivals.len() >= FEWEST_BANDS).ok_or(Refusal::NotTheDry)?;
    let lag = median(agreeing(best.lag).map(|arrival| arrival.lag));
    let recorded = 0.0..wet.len() as f64;
    let heard = arrivals.iter().filter(|arrival| recorded.contains(&(arrival.at + lag))).count();
    if is_stretched(&arrivals) || agreeing(lag).count() < FEWEST_BANDS.max(heard / 3) {
        return Err(Refusal::WrongSweep);
    }

    let (first, last) = track.frames_between(30.0, 16_000.0);
    let slack = frames(0.02) as f64;
    if first + lag < -slack {
        return Err(Refusal::TooShort("it begins after the sweep does".into()));
    }
    let click = click(track, wet, lag);
    let stops = click.is_some_and(|at| {
        let next_band = at + 0.5 * track.octave_s() * RATE;
        at < last
            && agreeing(lag).all(|arrival| arrival.at < next_band)
            && falls_silent(wet, at + lag, last + lag)
    });
    if last + lag > wet.len() as f64 + slack || stops {
        return Err(Refusal::TooShort("it ends before the sweep does".into()));
    }
    if let Some(frames) = jump(&arrivals, click) {
        return Err(Refusal::Dropout(1e3 * frames / RATE));
    }
    if 3 * agreeing(lag).count() < 2 * arrivals.len() {
        return Err(Refusal::WrongSweep);
    }

    let step = drift::step(track, dry, wet, lag.round());
    if step.is_some_and(|step| (step - 1.0).abs() >= MOST_DRIFT) {
        return Err(Refusal::WrongSweep);
    }
    // The lag is that of the middle of the sweep.
    let middle = median(agreeing(lag).map(|arrival| arrival.at));
    let ratio = step.unwrap_or(1.0);
    let rough = (lag - (ratio - 1.0) * middle).round();
    let cross = whitened_cross(&resample::read(wet, rough, ratio, dry.len()), dry);
    let start = rough + spectrum::peak_of(&cross, frames(0.02)).lag_frames.round();
    Ok((Placement { start, step }, click.map(|at| Warning::Click((at + lag) / RATE))))
}

/// Of bands from 100 Hz to 14 kHz, those that stand over the noise, in order of time.
fn arrivals(track: &Track, dry: &[f32], wet: &[f32]) -> Vec<Arrival> {
    let size = (dry.len() + wet.len()).next_power_of_two();
    let ratio = transfer::divided(dry, wet, size);
    let (first, last) = track.frames_between(100.0, 14_000.0);
    let (from_hertz, to_hertz) = (track.hertz_at(first), track.hertz_at(last));
    let arrival = |band: usize| {
        let hertz = from_hertz * (to_hertz / from_hertz).powf((band as f64 + 0.5) / BANDS as f64);
        let bin = |hertz: f64| ((hertz / RATE * size as f64) as usize).min(size / 2);
        let envelope = envelope(&ratio[bin(0.8 * hertz)..bin(1.2 * hertz)]);
        let (count, top) = (envelope.len(), envelope.iter().copied().fold(0.0, f64::max));
        let noise = median(envelope.iter().copied());
        if top <= 10.0 * noise {
            return None;
        }
        // A room may swell after the first sound. The second harmonic is a whole octave earlier.
        let frames_each = size as f64 / count as f64;
        let reach = ((0.5 * track.octave_s()).min(0.3) * RATE / frames_each) as usize;
        let loudest = envelope.iter().position(|&level| level == top)?;
        // Of several passes, the last is what the user meant.
        let pass = ((track.last_frame() - track.first_frame()) / frames_each) as usize;
        let later = loudest + pass..(wet.len() as f64 / frames_each) as usize;

        let again = later.rev().find(|&at| envelope[at] > 0.7 * top);
        let loudest = count + again.unwrap_or(loudest);
        let level = |at: usize| envelope[at % count];
        let onset = (loudest - reach..=loudest)
            .find(|&at| level(at) > (0.1 * top).max(6.0 * noise) && level(at) >= level(at + 1))?;
        let lag = (onset % count) as f64 * frames_each;
        let lag = if lag < wet.len() as f64 { lag } else { lag - size as f64 };
        Some(Arrival { at: track.frame_at(hertz), lag, hertz })
    };
    (0..BANDS).filter_map(arrival).collect()
}

/// The magnitude over time of these bins alone, at a rate to suit their number.
fn envelope(bins: &[Complex]) -> Vec<f64> {
    let mut shifted = vec![Complex::ZERO; (2 * bins.len()).next_power_of_two() + 1];
    for (index, bin) in bins.iter().enumerate() {
        shifted[index] = bin * (PI * index as f64 / bins.len() as f64).sin().powi(2);
    }
    let turned = spectrum::inverse_f64(shifted.iter().map(|bin| bin * Complex::I).collect());
    spectrum::inverse_f64(shifted).into_iter().zip(turned).map(|(a, b)| a.hypot(b)).collect()
}

/// Whether the lag grows in a straight line with time, which no gear's does.
fn is_stretched(arrivals: &[Arrival]) -> bool {
    let high = arrivals.iter().filter(|arrival| arrival.hertz > 300.0);
    let points: Vec<(f64, f64)> = high.map(|arrival| (arrival.at, arrival.lag)).collect();
    let [first, _, _, _, _, .., last] = points[..] else { return false };
    let trend = Trend::new(&points);
    let slip = trend.slope.abs() * (last.0 - first.0);
    // Where an echo leads in some bands, the line is broken, but most steps along it are alike.
    let slopes = || points.windows(2).map(|two| (two[1].1 - two[0].1) / (two[1].0 - two[0].0));
    let usual = median(slopes());
    let alike = slopes().filter(|slope| (0.5..2.0).contains(&(slope / usual))).count();
    let is_great =
        |slope: f64| slope.abs() > MOST_DRIFT.max(frames(0.003) as f64 / (last.0 - first.0).abs());
    (is_great(trend.slope) && slip > 15.0 * trend.scatter)
        || (is_great(usual) && 3 * alike > 2 * points.len())
}

/// The size in frames of a step in the lag. A small one counts only at a click.
fn jump(arrivals: &[Arrival], click: Option<f64>) -> Option<f64> {
    const SIDE: usize = 3;
    let side = |part: &[Arrival]| {
        let lag = median(part.iter().map(|arrival| arrival.lag));
        (lag, part.iter().map(|arrival| (arrival.lag - lag).abs()).fold(0.0, f64::max))
    };
    // The band between the two sides holds some of each.
    arrivals.windows(2 * SIDE + 1).find_map(|bands| {
        let (before, after) = (side(&bands[..SIDE]), side(&bands[SIDE + 1..]));
        let size = (after.0 - before.0).abs();
        let has_click =
            click.is_some_and(|at| (bands[SIDE - 1].at..bands[SIDE + 1].at).contains(&at));
        let least = frames(if has_click { 0.0005 } else { 0.04 }) as f64;
        (size > least.max(3.0 * before.1.max(after.1))).then_some(size)
    })
}

/// The dry frame of the worst click. A notch that follows the sweep leaves only what is not it.
fn click(track: &Track, wet: &[f32], lag: f64) -> Option<f64> {
    const NEIGHBOURS: usize = 5;
    let block = frames(0.025);
    let first = (track.first_frame() + lag).max(1.0) as usize;
    let last = ((track.last_frame() + lag) as usize).min(wet.len() - 1);
    let notched: Vec<f32> = (first..last)
        .map(|at| {
            let turn = (TAU * track.hertz_at(at as f64 - lag) / RATE).cos() as f32;
            wet[at - 1] - 2.0 * turn * wet[at] + wet[at + 1]
        })
        .collect();
    let peaks: Vec<f64> = notched.chunks_exact(block).map(|part| peak(part).into()).collect();
    let floor = 2e-4 * f64::from(peak(wet));
    let rise = |(index, around): (usize, &[f64])| {
        let [before, after] =
            [&around[..NEIGHBOURS], &around[NEIGHBOURS + 1..]].map(|side| median(side.to_vec()));
        (index + NEIGHBOURS, around[NEIGHBOURS] / before.max(after).max(floor))
    };
    let rises = peaks.windows(2 * NEIGHBOURS + 1).enumerate().map(rise);
    let (index, rise) = rises.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (rise > 6.0).then(|| (first + index * block + block / 2) as f64 - lag)
}

/// Whether the level is 20 dB lower half-way from frame `at` to `end` than just before `at`.
fn falls_silent(wet: &[f32], at: f64, end: f64) -> bool {
    let level = |from: f64| peak(&resample::read(wet, from.round(), 1.0, frames(0.05)));
    level(0.5 * (at + end)) < 0.1 * level(at - frames(0.075) as f64)
}
