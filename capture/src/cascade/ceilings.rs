//! Choosing the input levels that a cascade is held under, so that it does not choke (get quieter as
//! it is driven harder).
//!
//! A fit is only known to be right at the levels of its take. No set of trials finds every way in
//! which it can go wrong above them. So a model that is saturated by then, and has no more level to
//! give, is never taken there.

use std::sync::LazyLock;

use brasa_dsp::measure::{db_to_gain, gain_to_db, rms, scale};
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::{Cascade, LimitedCascade, loudest_rms};
use brasa_dsp::strings;

use crate::analysis::high_passed;
use crate::take::Take;
use crate::{RATE, frames, signal};

/// RMS levels in dBFS, of the whole signal and of its treble.
pub type LevelsDb = [f64; 2];

/// The loudest of a guitar with no boost. A quiet take counts as this loud, or its model would hold
/// ordinary playing down.
const PLAIN_GUITAR_DB: LevelsDb = [-14.0, -14.0];
/// How far past its take a fit is trusted.
const MARGIN_DB: LevelsDb = [3.0, 6.0];
/// A model is saturated if this boost makes it louder by no more than the least rise.
const FIRST_BOOST_DB: f64 = 12.0;
const LEAST_RISE_DB: f64 = 4.0;
/// Any other model is tried with these boosts too, and fails if 50 ms of playing falls this far.
const OTHER_BOOSTS_DB: [f64; 3] = [6.0, 18.0, 24.0];
const MOST_FALL_DB: f64 = 3.0;
const WINDOW_FRAMES: usize = 2400;

/// Long chords, then short strokes of many guitars and basses.
static PLAYING: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let chords = &strings::riff_at_guitar_loudness(RATE)[..frames(3.0)];
    [chords, &signal::playing(frames(3.0), (-15.0, -5.0), 77)].concat()
});

/// The levels up to which a fit to these takes can be trusted.
pub fn known_db<'a>(takes: impl IntoIterator<Item = &'a Take>) -> LevelsDb {
    let mut loudest_db = PLAIN_GUITAR_DB;
    for take in takes {
        let levels = loudest_rms(&take.dry[take.training.clone()], RATE);
        loudest_db = [0, 1].map(|band| loudest_db[band].max(gain_to_db(levels[band].into())));
    }
    [0, 1].map(|band| loudest_db[band] + MARGIN_DB[band])
}

fn boosted(model: &Model, boost_db: f64) -> Vec<f32> {
    let mut dry = PLAYING.clone();
    scale(&mut dry, db_to_gain(boost_db));
    // The thump of a shifting bias is no sound of the note's.
    high_passed(&model.play(&dry, RATE), 60.0)
}

/// How far any 50 ms of `usual` that is within 20 dB of its loudest falls in `driven`.
pub fn fall_db(usual: &[f32], driven: &[f32]) -> f64 {
    let [usual, driven] = [usual, driven].map(|played| {
        played.chunks_exact(WINDOW_FRAMES).map(|window| gain_to_db(rms(window))).collect::<Vec<_>>()
    });
    let loud_db = usual.iter().copied().fold(f64::MIN, f64::max) - 20.0;
    let windows = usual.iter().zip(driven).filter(|(usual, _)| **usual > loud_db);
    windows.map(|(usual, driven)| usual - driven).fold(0.0, f64::max)
}

/// Whether more drive gives it more level, without fail. Such a model is of clean gear, which a
/// player may want to drive far past the take.
fn takes_a_boost(model: &Model) -> bool {
    let (usual, first) = (boosted(model, 0.0), boosted(model, FIRST_BOOST_DB));
    let holds_up = |driven: &[f32]| fall_db(&usual, driven) < MOST_FALL_DB;
    gain_to_db(rms(&first) / rms(&usual)) > LEAST_RISE_DB
        && holds_up(&first)
        && OTHER_BOOSTS_DB.iter().all(|&db| holds_up(&boosted(model, db)))
}

pub fn limited(cascade: Cascade, known_db: LevelsDb) -> LimitedCascade {
    let ceilings_db = cascade.ceilings_rms().map(|rms| gain_to_db(rms.into()));
    let mut limited = LimitedCascade { cascade, ceilings_db };
    if !takes_a_boost(&Model::LimitedCascade(limited.clone())) {
        limited.ceilings_db = [0, 1].map(|band| ceilings_db[band].min(known_db[band]));
    }
    limited
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;
    use brasa_dsp::model::cascade::{POLES, Stage, example};

    use super::*;
    use crate::testing::take_of;

    /// A stage of `gain`, behind a gentle one whose slowly followed power shifts its bias.
    fn sagging(gain: f64, sag_bias: f64, sag_hertz: f64) -> Cascade {
        let plain = |gain: f64| Stage {
            direct: [0.0, gain],
            pole_weights: [[0.0; 2]; POLES],
            sag_gain: 0.0,
            sag_bias: 0.0,
            bias: 0.0,
            charge_hertz: [0.0; 2],
            ..example(0, 1, 1).stages[0]
        };
        let stages = vec![plain(0.3), Stage { sag_bias, sag_hertz, ..plain(gain) }, plain(1.0)];
        Cascade { stages, taps: vec![1.0], rate: RATE }
    }

    /// Chords that ring on, which `PLAYING` does not hold.
    fn other_playing(boost_db: f64) -> Vec<f32> {
        let mut dry = strings::riff_at_guitar_loudness(RATE).split_off(frames(3.0));
        scale(&mut dry, db_to_gain(boost_db));
        dry
    }

    fn worst_fall_db(model: &Model) -> f64 {
        let [usual, driven @ ..] = [0.0, 9.0, 15.0, 21.0, 27.0, 40.0]
            .map(|db| high_passed(&model.play(&other_playing(db), RATE), 60.0));
        driven.iter().map(|driven| fall_db(&usual, driven)).fold(0.0, f64::max)
    }

    #[test]
    fn a_saturated_model_never_hears_more_than_its_take_and_so_does_not_choke() {
        let (known_db, mut random) = (known_db([&take_of(<[f32]>::to_vec)]), Random::new(1));
        for _ in 0..12 {
            let gain = random.between(300.0, 3000.0);
            let cascade = sagging(gain, gain * random.between(-3.0, 3.0), random.between(3.0, 9.0));
            let limited = limited(cascade.clone(), known_db);
            assert!(limited.ceilings_db[0] < -5.0, "{:?}", limited.ceilings_db);
            let [limited, plain] = [Model::LimitedCascade(limited), Model::Cascade(cascade)];
            let fall_db = worst_fall_db(&limited);
            assert!(fall_db < 4.0, "{fall_db} dB");
            let dry = other_playing(0.0);
            assert!(limited.play(&dry, RATE) == plain.play(&dry, RATE));
        }
    }

    #[test]
    fn a_clean_model_may_be_driven_far_past_its_take() {
        let cascade = sagging(3.0, 0.0, 4.0);
        let limited = Model::LimitedCascade(limited(cascade.clone(), PLAIN_GUITAR_DB));
        let dry = other_playing(24.0);
        assert!(limited.play(&dry, RATE) == Model::Cascade(cascade).play(&dry, RATE));
    }
}
