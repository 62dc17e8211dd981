//! The test signal. Takes of it must stay usable, so a released version never changes: a new one
//! gets the next number, and keeps the sync mark and the place of the version mark.

mod playing;
mod sweep;

use std::ops::Range;
use std::sync::LazyLock;

use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{peak, scale};
use brasa_dsp::ramp::{fade_in, fade_out};
use brasa_dsp::{Processor, Random};
pub(crate) use playing::playing;
pub use sweep::{Sweep, linear};

use crate::{RATE, frames};

pub const VERSION: u64 = 1;
/// The short signal has the next number.
pub const SHORT_VERSION: u64 = 2;
/// The peak of the whole signal: -3.1 dBFS.
pub const PEAK: f64 = 0.7;

/// A sweep, and the frames that hold it and the silence after it.
#[derive(Clone, Debug)]
pub struct PlacedSweep {
    pub sweep: Sweep,
    pub span: Range<usize>,
}

/// The signal at `RATE`, and where its parts are.
pub struct TestSignal {
    pub samples: Vec<f32>,
    /// Where the sync mark starts: at the beginning, in the middle and at the end. The outer two
    /// give the clock's drift, and the middle one checks it.
    pub marks: [usize; 3],
    pub silence: Range<usize>,
    /// Quiet, then loud.
    pub sweeps: [PlacedSweep; 2],
    /// Playing, with the middle mark among it.
    pub training: Range<usize>,
    pub validation: Range<usize>,
}

/// Noise in the band that every speaker passes. Even clipped to a square it keeps 80% of its
/// correlation.
fn noise_burst(seed: u64, seconds: f64) -> Vec<f32> {
    let mut burst = Random::new(seed).noise(frames(seconds));
    let band = [Section::high_pass(300.0, RATE), Section::low_pass(4000.0, RATE)];
    Chain::new([band[0], band[1], band[1]]).process(&mut burst);
    fade_in(&mut burst, frames(0.005));
    fade_out(&mut burst, frames(0.005));
    let gain = 0.25 / f64::from(peak(&burst));
    scale(&mut burst, gain);
    burst
}

pub fn sync_mark() -> Vec<f32> {
    noise_burst(0, 0.5)
}

/// Follows the first sync mark directly.
pub fn version_mark(version: u64) -> Vec<f32> {
    noise_burst(version, 0.25)
}

pub fn test_signal() -> &'static TestSignal {
    static SIGNAL: LazyLock<TestSignal> = LazyLock::new(version_1);
    &SIGNAL
}

/// For all takes of a model with knobs but one.
pub fn short_signal() -> &'static TestSignal {
    static SIGNAL: LazyLock<TestSignal> = LazyLock::new(version_2);
    &SIGNAL
}

pub(crate) fn of_version(version: u64) -> Option<&'static TestSignal> {
    match version {
        VERSION => Some(test_signal()),
        SHORT_VERSION => Some(short_signal()),
        _ => None,
    }
}

fn version_1() -> TestSignal {
    build(VERSION, [(3.0, 1.0), (6.0, 1.5)], [9.83, 14.0, 5.0])
}

fn version_2() -> TestSignal {
    build(SHORT_VERSION, [(1.5, 0.3), (1.0, 0.5)], [4.0, 4.5, 2.5])
}

/// `sweeps_s` are each sweep's length and that of the silence after it. `playing_s` is the playing
/// before the middle mark, after it, and for validation.
fn build(version: u64, sweeps_s: [(f64, f64); 2], playing_s: [f64; 3]) -> TestSignal {
    let mut samples = vec![0.0; frames(0.2)];
    let mut add = |part: Vec<f32>, silence_s: f64| {
        let start = samples.len();
        samples.extend(part);
        samples.resize(samples.len() + frames(silence_s), 0.0);
        start..samples.len()
    };
    let first = add(sync_mark(), 0.0).start;
    add(version_mark(version), 0.5);
    let silence = add(Vec::new(), 0.5);
    let sweeps =
        [(sweeps_s[0], 0.03), (sweeps_s[1], PEAK)].map(|((seconds, silence_s), amplitude)| {
            let sweep = Sweep::new(10.0, 21_000.0, seconds, amplitude);
            PlacedSweep { sweep, span: add(sweep.render(RATE), silence_s) }
        });
    let training_levels_db = (-50.0, -3.2);
    let early = add(playing(frames(playing_s[0]), training_levels_db, 100 * version + 1), 0.4);
    let middle = add(sync_mark(), 0.1).start;
    let late = add(playing(frames(playing_s[1]), training_levels_db, 100 * version + 2), 0.1);
    let validation = add(playing(frames(playing_s[2]), (-30.0, -5.0), 100 * version + 3), 0.4);
    let last = add(sync_mark(), 0.2).start;
    TestSignal {
        samples,
        marks: [first, middle, last],
        silence,
        sweeps,
        training: early.start..late.end,
        validation,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lasts_45_s_at_most_and_peaks_near_minus_3_db() {
        let samples = &test_signal().samples;
        assert!(samples.len() <= frames(45.0) && (0.69..0.71).contains(&peak(samples)));
    }

    /// If this fails, the takes that users have recorded no longer match: undo the change.
    #[test]
    fn no_version_ever_changes() {
        for (signal, length, wanted) in
            [(version_1(), 2_143_662, 90.515_968), (version_2(), 875_755, 60.167_211)]
        {
            let (samples, weights) = (&signal.samples, Random::new(7).noise(signal.samples.len()));
            let print: f64 = samples.iter().zip(weights).map(|(a, b)| f64::from(a * b)).sum();
            assert!(
                samples.len() == length && (print - wanted).abs() < 1e-3,
                "{} {print}",
                samples.len()
            );
        }
    }
}
