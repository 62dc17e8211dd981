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

fn version_1() -> TestSignal {
    let mut samples = vec![0.0; frames(0.2)];
    let mut add = |part: Vec<f32>, silence_s: f64| {
        let start = samples.len();
        samples.extend(part);
        samples.resize(samples.len() + frames(silence_s), 0.0);
        start..samples.len()
    };
    let first = add(sync_mark(), 0.0).start;
    add(version_mark(1), 0.5);
    let silence = add(Vec::new(), 0.5);
    let sweeps = [(3.0, 0.03, 1.0), (6.0, PEAK, 1.5)].map(|(seconds, amplitude, silence_s)| {
        let sweep = Sweep::new(10.0, 21_000.0, seconds, amplitude);
        PlacedSweep { sweep, span: add(sweep.render(RATE), silence_s) }
    });
    let training_levels_db = (-50.0, -3.2);
    let early = add(playing(frames(9.83), training_levels_db, 101), 0.4);
    let middle = add(sync_mark(), 0.1).start;
    let late = add(playing(frames(14.0), training_levels_db, 102), 0.1);
    let validation = add(playing(frames(5.0), (-30.0, -5.0), 103), 0.4);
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
    fn version_1_never_changes() {
        let samples = version_1().samples;
        let weights = Random::new(7).noise(samples.len());
        let print: f64 = samples.iter().zip(weights).map(|(a, b)| f64::from(a * b)).sum();
        assert!(
            samples.len() == 2_143_662 && (print - 90.515_968).abs() < 1e-3,
            "{} {print}",
            samples.len()
        );
    }
}
