//! The audio that a network learns from, and the stretches that are drawn from it.

use brasa_dsp::measure::{db_to_gain, rms, scale};
use brasa_dsp::model::Model;
use brasa_dsp::{Random, spectrum};
use rayon::prelude::*;

use super::playing::{Sources, tones};
use super::rows::{FRAMES, SCORED_FRAMES};
use crate::analysis::high_passed;
use crate::take::Take;
use crate::{RATE, frames};

/// The RMS levels of the playing, and what a boost or Drive may add to them.
const PLAYING_DB: [f64; 2] = [-60.0, -13.0];
const BOOST_DB: [f64; 2] = [9.0, 27.0];
/// Targets are scaled to this RMS.
const TARGET_RMS: f64 = 0.125;
/// Levels are compared over 40 ms.
pub const LEVEL_FRAMES: usize = 1920;
/// Of all stretches.
const BOOSTED_SHARE: f64 = 0.06;
const TONES_SHARE: f64 = 0.025;
const PIECE_S: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Playing,
    /// Louder than any take, where only the level is known: no less than that of `wet`, which is the
    /// answer without the boost, and no more than this.
    Boosted {
        most_power: f32,
    },
    Tones,
}

/// What was played, and what a network should make of it.
struct Pair {
    dry: Vec<f32>,
    wet: Vec<f32>,
    kind: Kind,
}

/// One example.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub dry: &'a [f32],
    /// For the end of `dry`.
    pub wet: &'a [f32],
    pub kind: Kind,
    /// Marks a teacher's playing once the take is heard too. The network can then learn from both
    /// without taking on the teacher's errors.
    pub is_tagged: bool,
}

impl Pair {
    /// The part of a take that may be fitted, as late as `teacher` plays it. A network cannot answer
    /// before its input, and the teacher has found how little lateness will do.
    fn of_take(take: &Take, teacher: &Model, gain: f64) -> Self {
        let end = take.training.end;
        let span = take.training.start.max(end.saturating_sub(frames(15.0)))..end;
        let played = teacher.play(&take.dry[span.clone()], RATE);
        let reach = 256.min(span.len() / 4);
        let lag = spectrum::best_match(&played, &take.wet[span], reach).lag_frames.round() as isize;
        // The test signal's sweeps are left out: a loud one is so unlike a guitar that to follow it
        // raises the error on playing by a third.
        let start = take.training.start;
        let padded = |samples: &[f32], lag: isize| {
            let frames = start as isize - FRAMES as isize..end as isize;
            frames
                .map(|at| samples[..end].get((at - lag) as usize).copied().unwrap_or(0.0))
                .collect()
        };
        let mut wet: Vec<f32> = padded(&take.wet, lag);
        scale(&mut wet, gain);
        Self { dry: padded(&take.dry, 0), wet, kind: Kind::Playing }
    }

    /// `place` runs from 0 to 1.
    fn stretch(&self, place: f64) -> Stretch<'_> {
        let end = FRAMES + (place * (self.dry.len() - FRAMES) as f64) as usize;
        Stretch {
            dry: &self.dry[end - FRAMES..end],
            wet: &self.wet[end - SCORED_FRAMES..end],
            kind: self.kind,
            is_tagged: false,
        }
    }
}

pub struct TrainingData {
    /// How much louder every target is than the gear.
    pub gain: f64,
    pub teacher_esr: f64,
    /// `None` where the teacher is the gear itself.
    take: Option<Pair>,
    /// The teacher's answers in pieces: to playing, to boosted playing and to tones.
    taught: [Vec<Pair>; 3],
}

impl TrainingData {
    /// With `seconds` of ordinary playing through `teacher`.
    pub fn new(take: &Take, teacher: &Model, seconds: f64, seed: u64) -> Self {
        let level = rms(&high_passed(&take.wet[take.training.clone()], 10.0));
        let gain = TARGET_RMS / level.max(1e-6);
        let offset = teacher.play(&[0.0], RATE)[0];
        let teach = |dry: &[f32]| {
            let mut wet = teacher.play(dry, RATE);
            wet.iter_mut().for_each(|sample| *sample -= offset);
            scale(&mut wet, gain);
            wet
        };
        let sources = Sources::new(&take.dry[take.training.clone()], seed);
        let playing = |random: &mut Random| {
            let dry = sources.playing(frames(PIECE_S), PLAYING_DB, random);
            Pair { wet: teach(&dry), dry, kind: Kind::Playing }
        };
        let boosted = |random: &mut Random| {
            let Pair { mut dry, wet, .. } = playing(random);
            scale(&mut dry, db_to_gain(random.between(BOOST_DB[0], BOOST_DB[1])));
            let loudest = teach(&dry).chunks(LEVEL_FRAMES).map(rms).fold(0.0, f64::max);
            Pair { dry, wet, kind: Kind::Boosted { most_power: (2.0 * loudest * loudest) as f32 } }
        };
        let toned = |random: &mut Random| {
            let dry = tones(frames(PIECE_S), random);
            Pair { wet: teach(&dry), dry, kind: Kind::Tones }
        };
        let mut seeds = Random::new(seed);
        let mut pieces = |share: f64, piece: &(dyn Fn(&mut Random) -> Pair + Sync)| {
            let count = (share * seconds / PIECE_S).ceil() as usize;
            let seeds: Vec<u64> = (0..count).map(|_| seeds.unit().to_bits()).collect();
            seeds.into_par_iter().map(|seed| piece(&mut Random::new(seed))).collect()
        };
        Self {
            gain,
            teacher_esr: take.training_error(|dry| teacher.play(dry, RATE)),
            take: take.source.is_none().then(|| Pair::of_take(take, teacher, gain)),
            taught: [pieces(1.0, &playing), pieces(0.2, &boosted), pieces(0.1, &toned)],
        }
    }
}

/// One network's way through the data.
pub struct StretchSampler {
    random: Random,
    /// Steps by the golden ratio, which covers the take evenly in any run of steps.
    place_in_take: f64,
}

impl StretchSampler {
    pub fn new(random: Random) -> Self {
        Self { random, place_in_take: 0.0 }
    }

    /// `take_share` of the ordinary stretches come from the take, if there is one.
    pub fn draw<'a>(&mut self, data: &'a TrainingData, take_share: f64) -> Stretch<'a> {
        let (Self { random, place_in_take }, [playing, boosted, tones]) = (self, &data.taught);
        let pieces = match (random.unit(), &data.take) {
            (chance, _) if chance < BOOSTED_SHARE => boosted,
            (chance, _) if chance < BOOSTED_SHARE + TONES_SHARE => tones,
            (_, Some(take)) if random.unit() < take_share => {
                *place_in_take = (*place_in_take + 0.618_033_988_75).fract();
                return take.stretch(*place_in_take);
            }
            _ => playing,
        };
        let stretch = pieces[random.below(pieces.len())].stretch(random.unit());
        Stretch {
            is_tagged: data.take.is_some() && stretch.kind == Kind::Playing && take_share > 0.0,
            ..stretch
        }
    }
}
