//! The cascade: saturating stages in series, each behind a filter of its own, then one long filter.

mod headroom;
#[doc(hidden)]
pub mod knobs;
mod limiter;
mod pipeline;
pub mod step;

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use limiter::{Levels, Limiter};
pub use pipeline::Pipeline;
use serde::{Deserialize, Serialize};

use crate::convolver::Convolver;
use crate::filter::{Oversampler, oversampling_factor};
use crate::measure::db_to_gain;
use crate::{Processor, resample};

/// One-pole low-passes per stage.
pub const POLES: usize = 4;
/// The last stage only filters, so this is one more than the greatest depth.
pub const MOST_STAGES: usize = 16;

// Every value is held to its range as it is used, which makes any file stable.
pub const POLE_HERTZ: [f64; 2] = [3.0, 20_000.0];
pub const KNEE: [f64; 2] = [0.01, 4.0];
/// The charging loop is two samples late, and this keeps it far slower than that.
pub const LOOP_HERTZ: [f64; 2] = [0.01, 1500.0];
pub const LEAK_HERTZ: [f64; 2] = [3.0, 1500.0];
pub const SAG_HERTZ: [f64; 2] = [3.0, 2000.0];
/// The shortest edge is about half a sample at the oversampled rate.
pub const EDGE_S: [f64; 2] = [2e-6, 1e-4];
pub const LARGEST_WEIGHT: f64 = 1e4;

/// A stage's two inputs are the previous stage's drive (its clipper's input) and output, in that
/// order; `direct` and each of `pole_weights` weigh those two. The first stage is given silence and
/// the input. Values are in hertz and seconds, so a stage is the same at any rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    pub direct: [f64; 2],
    pub pole_hertz: [f64; POLES],
    pub pole_weights: [[f64; 2]; POLES],
    /// The power of the previous stage's output, smoothed at this corner, lowers the gain and moves
    /// the bias, as a sagging supply does.
    pub sag_hertz: f64,
    pub sag_gain: f64,
    pub sag_bias: f64,
    /// The clipper bends at -1 and 1, and rests here.
    pub bias: f64,
    /// The softness of the lower and the upper bend.
    pub knees: [f64; 2],
    /// The knees widen by how far the drive moves in this time, so that at any gain the output's
    /// edges last at least that long. This stands for slew limiting, and keeps aliasing down.
    pub edge_s: f64,
    /// What overshoots the lower and the upper bend charges a capacitor this quickly, which pushes
    /// the drive back, as grid current does.
    pub charge_hertz: [f64; 2],
    pub leak_hertz: f64,
}

impl Stage {
    /// The same stage, with its filter's output `gain` times as strong.
    #[doc(hidden)]
    #[must_use]
    pub fn driven_by(mut self, gain: f64) -> Self {
        let weights = self.pole_weights.as_flattened_mut().iter_mut().chain(&mut self.direct);
        weights.for_each(|weight| *weight *= gain);
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cascade {
    /// From 1 to `MOST_STAGES`. The last one's drive is the result.
    pub stages: Vec<Stage>,
    /// The output filter, which also holds a speaker if the rig had one.
    pub taps: Vec<f32>,
    pub rate: f64,
}

impl Cascade {
    /// How many stages saturate.
    pub fn depth(&self) -> usize {
        self.stages.len() - 1
    }

    /// The RMS input levels at which it begins to choke. Measuring takes some tens of milliseconds,
    /// and each channel of each rig asks, so the last few answers are kept.
    #[doc(hidden)]
    pub fn ceilings_rms(&self) -> Levels {
        const KEPT: usize = 32;
        static MEASURED: Mutex<VecDeque<(Cascade, Levels)>> = Mutex::new(VecDeque::new());
        let measured = || MEASURED.lock().unwrap_or_else(PoisonError::into_inner);
        let known = measured().iter().find(|(cascade, _)| cascade == self).map(|known| known.1);
        known.unwrap_or_else(|| {
            // Aliasing changes no level, so it needs less oversampling.
            let ceilings =
                headroom::measure(&mut Player::with(self, [f32::MAX; 2], headroom::RATE, 2));
            let mut measured = measured();
            measured.truncate(KEPT - 1);
            measured.push_front((self.clone(), ceilings));
            ceilings
        })
    }
}

/// A cascade with the ceilings that its capture chose for its input. A plain one has them measured
/// as it is loaded, with no knowledge of its take.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct LimitedCascade {
    pub cascade: Cascade,
    /// RMS levels in dBFS, of the whole signal and of its treble.
    pub ceilings_db: [f64; 2],
}

/// The lowest ceilings that would leave `samples` as they are.
#[doc(hidden)]
pub fn loudest_rms(samples: &[f32], rate: f64) -> Levels {
    Limiter::loudest_rms(samples, rate)
}

pub struct Player {
    limiter: Limiter,
    oversampler: Oversampler,
    pipeline: Pipeline,
    filter: Convolver,
}

impl Player {
    pub fn new(cascade: &Cascade, rate: f64) -> Self {
        Self::with(cascade, cascade.ceilings_rms(), rate, oversampling_factor(rate))
    }

    pub(super) fn of_limited(limited: &LimitedCascade, rate: f64) -> Self {
        let ceilings_rms = limited.ceilings_db.map(|db| db_to_gain(db) as f32);
        Self::with(&limited.cascade, ceilings_rms, rate, oversampling_factor(rate))
    }

    fn with(cascade: &Cascade, ceilings_rms: Levels, rate: f64, factor: usize) -> Self {
        Self {
            limiter: Limiter::new(ceilings_rms, rate),
            oversampler: Oversampler::new(rate, factor, &[], &[]),
            pipeline: Pipeline::new(&cascade.stages, rate * factor as f64),
            filter: Convolver::new(&resample::response(&cascade.taps, cascade.rate, rate, 0.0)),
        }
    }
}

impl Processor for Player {
    fn process(&mut self, samples: &mut [f32]) {
        self.limiter.process(samples);
        self.oversampler.process(samples, |fast| self.pipeline.process(fast));
        self.filter.process(samples);
    }

    fn reset(&mut self) {
        self.limiter.reset();
        self.oversampler.reset();
        self.pipeline.reset();
        self.filter.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.limiter.copy_state_from(&twin.limiter);
        self.oversampler.copy_state_from(&twin.oversampler);
        self.pipeline.copy_state_from(&twin.pipeline);
        self.filter.copy_state_from(&twin.filter);
    }

    fn tail_frames(&self) -> usize {
        self.filter.tail_frames()
    }
}

/// A random cascade, for tests and benchmarks. Its cost depends only on its size.
#[doc(hidden)]
pub fn example(depth: usize, taps: usize, seed: u64) -> Cascade {
    let mut random = crate::Random::new(seed);
    let mut stage = || Stage {
        direct: [random.between(0.0, 0.2), random.between(1.0, 2.0)],
        pole_hertz: [20.0, 200.0, 1500.0, 6000.0].map(|hertz| hertz * random.between(0.7, 1.4)),
        pole_weights: [-0.8, -0.3, 0.3, 0.8]
            .map(|weight| [0.05 * weight, weight * random.between(0.5, 1.0)]),
        sag_hertz: 20.0,
        sag_gain: random.between(0.0, 0.2),
        sag_bias: random.between(-0.2, 0.2),
        bias: random.between(-0.5, 0.5),
        knees: [random.between(0.1, 1.0), random.between(0.1, 1.0)],
        edge_s: 5e-6,
        charge_hertz: [1.0, random.between(10.0, 200.0)],
        leak_hertz: 30.0,
    };
    let taps = (0..taps).map(|at| 0.05 * 0.7f32.powi(at.min(60) as i32)).collect();
    Cascade { stages: (0..=depth).map(|_| stage()).collect(), taps, rate: 48_000.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{gain_to_db, rms};

    /// A gentle stage, then one of high gain whose gain and bias follow the first one's power.
    fn sagging(sag_gain: f64, sag_bias: f64) -> Cascade {
        let plain = |gain: f64| Stage {
            direct: [0.0, gain],
            pole_weights: [[0.0; 2]; POLES],
            sag_hertz: 4.0,
            sag_gain: 0.0,
            sag_bias: 0.0,
            bias: 0.0,
            charge_hertz: [0.0; 2],
            ..example(0, 1, 1).stages[0]
        };
        let stages = vec![plain(0.3), Stage { sag_gain, sag_bias, ..plain(300.0) }, plain(1.0)];
        Cascade { stages, taps: vec![1.0], rate: 48e3 }
    }

    fn play(mut player: Player, drive_db: f64) -> Vec<f32> {
        let mut riff = crate::strings::riff_at_guitar_loudness(48e3)[..144_000].to_vec();
        crate::measure::scale(&mut riff, db_to_gain(drive_db));
        player.process(&mut riff);
        riff
    }

    /// How far the level of any 50 ms falls, without DC, as the drive rises by up to 48 dB.
    fn worst_fall_db(player: impl Fn() -> Player) -> f64 {
        let levels = |drive_db: i32| -> Vec<f64> {
            let played = play(player(), drive_db.into());
            let slopes: Vec<f32> = played.windows(2).map(|pair| pair[1] - pair[0]).collect();
            slopes.chunks_exact(2400).map(|window| gain_to_db(rms(window))).collect()
        };
        let usual = levels(0);
        let falls = |drive_db| {
            usual
                .iter()
                .zip(levels(drive_db))
                .map(|(usual, driven)| usual - driven)
                .collect::<Vec<_>>()
        };
        (6..=48).step_by(6).flat_map(falls).fold(0.0, f64::max)
    }

    #[test]
    fn a_model_that_would_choke_does_not_and_is_untouched_below_that() {
        for cascade in [sagging(0.0, 1500.0), sagging(0.5, -1500.0)] {
            let (bare, guarded) =
                (|| Player::with(&cascade, [f32::MAX; 2], 48e3, 4), || Player::new(&cascade, 48e3));
            let falls_db = [worst_fall_db(bare), worst_fall_db(guarded)];
            assert!(falls_db[0] > 20.0 && falls_db[1] < 6.0, "{falls_db:?}");
            assert!(play(guarded(), -6.0) == play(bare(), -6.0));
        }
    }

    #[test]
    fn a_model_that_chokes_on_treble_alone_is_held_down_only_there() {
        let mut cascade = sagging(0.0, 400.0);
        (cascade.stages[0].direct[1], cascade.stages[0].pole_hertz[0]) = (3.0, 4000.0);
        cascade.stages[0].pole_weights[0][1] = -3.0;
        let [whole, treble] = cascade.ceilings_rms();
        let level_db = |hertz: f64, amplitude: f32| {
            let mut tone = crate::measure::sine(hertz, amplitude.into(), 24_000, 48e3);
            Player::new(&cascade, 48e3).process(&mut tone);
            gain_to_db(rms(&tone[12_000..]
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .collect::<Vec<_>>()))
        };
        assert!(whole > 3.0 * treble, "{whole} {treble}");
        assert!(level_db(2000.0, 4.0) > level_db(2000.0, 0.02) - 6.0);
    }

    #[test]
    fn a_fuzz_that_gates_muted_notes_is_untouched_by_a_plain_guitar() {
        // Its bias follows the peaks and lingers, so what is left of a muted note is cut off.
        let mut cascade = sagging(0.0, 0.0);
        let fuzz = &mut cascade.stages[1];
        (fuzz.direct[1], fuzz.charge_hertz, fuzz.leak_hertz) = (1000.0, [0.0, 300.0], 3.0);
        let [whole, _] = cascade.ceilings_rms();
        assert!(gain_to_db(whole.into()) > -15.5, "held down from an RMS of {whole}");
    }

    #[test]
    fn a_model_that_never_chokes_saturates_on_untouched() {
        let cascade = sagging(0.0, 0.0);
        assert!(
            play(Player::new(&cascade, 48e3), 30.0)
                == play(Player::with(&cascade, [f32::MAX; 2], 48e3, 4), 30.0)
        );
    }
}
