//! Fitting the cascade: keep the best of several random starts (the race), add stages to it while
//! they lower the error, then refine.

mod batch;
mod ceilings;
mod descent;
mod filter_slopes;
mod goal;
pub mod knobs;
mod lane_batch;
mod marquardt;
mod output;
mod parameters;
mod schedule;
mod screening;
mod search;
mod shapes;
mod tangent;
mod tone;
mod training_data;
mod weighting;

use brasa_dsp::Random;
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::{Cascade, Stage};
#[doc(hidden)]
pub use ceilings::fall_db;
pub use schedule::Effort;

use crate::take::Take;
use crate::{RATE, Watcher};
use schedule::Phase;
use search::{GOOD_ENOUGH, Search};
use training_data::TrainingData;

/// Seconds of playing for the race, and for everything after it.
const RACE_S: f64 = 10.0;
const MOST_S: f64 = 30.0;
/// How far the work has come when the race ends, and when the last stage has settled.
const RACED: f32 = 0.25;
const GROWN: f32 = 0.55;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub effort: Effort,
    pub seed: u64,
}

pub fn capture(take: &Take, options: &Options, watcher: &Watcher) -> Model {
    Model::Cascade(finished_by(options.effort.schedule().finish, take, options, watcher))
}

/// As [`capture`], and held under the input levels that the take leaves unknown.
#[doc(hidden)]
pub fn capture_limited(take: &Take, options: &Options, watcher: &Watcher) -> Model {
    let cascade = finished_by(options.effort.schedule().finish, take, options, watcher);
    Model::LimitedCascade(ceilings::limited(cascade, ceilings::known_db([take])))
}

/// A quick capture with a third of its finish, for when even that takes too long.
pub(crate) fn sketch(take: &Take, seed: u64, watcher: &Watcher) -> Model {
    let finish = Phase { rounds: 1, ..Effort::Quick.schedule().finish[0] };
    Model::Cascade(finished_by(&[finish], take, &Options { effort: Effort::Quick, seed }, watcher))
}

fn finished_by(finish: &[Phase], take: &Take, options: &Options, watcher: &Watcher) -> Cascade {
    let (stages, data) = fit_stages(take, options, finish, watcher);
    let taps = data.output_filter(&stages, options.effort.filter_taps());
    Cascade { stages, taps, rate: RATE }
}

/// By the effort's schedule, but with `finish` for its last phases.
fn fit_stages(
    take: &Take,
    options: &Options,
    finish: &[Phase],
    watcher: &Watcher,
) -> (Vec<Stage>, TrainingData) {
    let (effort, mut random) = (options.effort, Random::new(options.seed));
    let search = Search { schedule: effort.schedule(), taps: effort.filter_taps(), watcher };
    let race_data = TrainingData::new(take, RACE_S, false);
    let mut fit = watcher.within(0.0..RACED, || search.race(&race_data, &mut random));

    let data = TrainingData::new(take, MOST_S, true);
    let turns = effort.greatest_depth() - fit.depth() + 1;
    let progress = |turn: usize| RACED + (GROWN - RACED) * turn as f32 / turns as f32;
    for turn in 0..turns {
        let start = match turn {
            0 => Some(fit.clone()),
            _ if fit.error < GOOD_ENOUGH || watcher.is_stopped() => break,
            _ => search.deepen(&fit, &data, &mut random),
        };
        let Some(start) = start else { continue };
        let settle = || search.refine(start, &data, search.schedule.settling, &mut random, true);
        let settled = watcher.within(progress(turn)..progress(turn + 1), settle);
        if turn == 0 || settled.error < fit.error {
            fit = settled;
        }
    }
    let progress = |index: usize| GROWN + (0.99 - GROWN) * index as f32 / finish.len() as f32;
    for (index, &phase) in finish.iter().enumerate().take_while(|_| !watcher.is_stopped()) {
        let refine = || search.refine(fit, &data, phase, &mut random, true);
        fit = watcher.within(progress(index)..progress(index + 1), refine);
    }
    (fit.descent.stages, data)
}

#[cfg(test)]
mod tests {
    use brasa_dsp::measure::{gain_to_db, rms, sine};

    use super::*;
    use crate::analysis::{Spectrum, high_passed};
    use crate::signal::test_signal;
    use crate::testing::{recording, speaker, take_of};

    fn rig(dry: &[f32]) -> Vec<f32> {
        speaker(&dry.iter().map(|x| 0.3 * (8.0 * x + 0.3).tanh()).collect::<Vec<_>>())
    }

    #[test]
    fn slow_follows_a_rig_with_a_speaker_the_same_way_on_any_number_of_threads() {
        let (take, options) = (take_of(rig), Options { effort: Effort::Quick, seed: 5 });
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            match pool.install(|| capture(&take, &options, &Watcher::default())) {
                Model::Cascade(cascade) => cascade,
                _ => unreachable!(),
            }
        });
        assert!(one == three);
        let [wanted, got] = take.validation_pair(|dry| Model::Cascade(one).play(dry, RATE));
        assert!(crate::score::esr(&wanted, &got) < 1e-3);
        // Against the device itself, since the take is aligned to the speaker's peak.
        let lag =
            brasa_dsp::spectrum::best_match(&got, &rig(&take.dry)[take.validation], 200).lag_frames;
        assert!(lag < 12.0, "{lag} frames late");
    }

    #[test]
    fn slow_a_nearly_clean_preamp_has_its_own_gain_at_both_ends_of_the_band() {
        let preamp = |dry: &[f32]| {
            dry.iter().map(|x| (1.5 * x + 0.1).tanh() - 0.1f32.tanh()).collect::<Vec<_>>()
        };
        let options = Options { effort: Effort::Quick, seed: 0 };
        let model = capture(&take_of(preamp), &options, &Watcher::default());
        for (hertz, most_db) in
            [(20.0, 1.0), (31.0, 0.5), (1000.0, 0.1), (15_000.0, 0.5), (18_000.0, 0.5)]
        {
            let tone = sine(hertz, 0.1, 96_000, RATE);
            let error_db =
                gain_to_db(rms(&model.play(&tone, RATE)[48_000..]) / rms(&preamp(&tone)[48_000..]));
            assert!(error_db.abs() < most_db, "{hertz} Hz: {error_db} dB");
        }
    }

    #[test]
    fn slow_treble_that_cannot_be_matched_wave_for_wave_keeps_its_level() {
        // Its fizz comes back in a new phase every few milliseconds, which no model can follow.
        let fizzy = |dry: &[f32]| {
            let clipped: Vec<f32> = dry.iter().map(|x| 0.3 * (60.0 * x).tanh()).collect();
            let fizz = (0..3).fold(clipped.clone(), |fizz, _| high_passed(&fizz, 7000.0));
            let wobble = sine(190.0, 1.5, dry.len(), RATE);
            (0..dry.len()).map(|at| clipped[at] + wobble[at] * fizz[at]).collect::<Vec<_>>()
        };
        // Playing alone: at this gain the quiet sweep would hold most of the treble, and set its level.
        let dry = test_signal().samples[test_signal().training.clone()].to_vec();
        let take = Take::of_pair(&recording(dry.clone()), &recording(fizzy(&dry))).unwrap();
        let model =
            capture(&take, &Options { effort: Effort::Quick, seed: 0 }, &Watcher::default());
        let [wanted, got] = take.validation_pair(|dry| model.play(dry, RATE));
        let [wanted_db, got_db] =
            [wanted, got].map(|audio| Spectrum::of_signal(&audio, RATE).band_db(13_000.0, 0.5));
        assert!((wanted_db - got_db).abs() < 1.0, "{wanted_db} dB against {got_db}");
    }

    #[test]
    fn slow_stopped_at_once_it_still_gives_a_model_that_beats_silence() {
        let (take, watcher) = (take_of(rig), Watcher::default());
        watcher.stop();
        let model = capture(&take, &Options::default(), &watcher);
        assert!(take.validate(|dry| model.play(dry, RATE)) < 0.7);
    }
}
