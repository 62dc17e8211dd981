//! Fitting the cascade: keep the best of several random starts (the race), add stages to it while
//! they lower the error, then refine.

mod descent;
pub mod knobs;
mod lane_batch;
mod marquardt;
mod output;
mod parameters;
mod schedule;
mod shapes;
mod tangent;
mod tone;
mod training_data;

use brasa_dsp::Random;
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::{Cascade, Stage};
pub use schedule::Effort;

use crate::take::Take;
use crate::{RATE, Watcher};
use schedule::{Phase, Schedule};
use training_data::TrainingData;

/// Seconds of playing for the race, and for everything after it.
const RACE_S: f64 = 10.0;
const MOST_S: f64 = 30.0;
/// Starts spread their total gain over this range: from a clean amp to a lead channel.
const GAINS: [f64; 2] = [3.0, 3000.0];
/// An error of -40 dB needs no further stage.
const GOOD_ENOUGH: f64 = 1e-4;
/// A stage must lower the error by this share.
const STAGE_PRICE: f64 = 0.01;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub effort: Effort,
    pub seed: u64,
}

#[derive(Clone)]
struct Fit {
    stages: Vec<Stage>,
    damping: f64,
    error: f64,
}

impl Fit {
    fn new(stages: Vec<Stage>, damping: f64) -> Self {
        Self { stages, damping, error: f64::MAX }
    }

    fn depth(&self) -> usize {
        self.stages.len() - 1
    }

    fn progress_line(&self) -> String {
        let model = match self.depth() {
            0 => "a filter alone".into(),
            1 => "1 stage".into(),
            depth => format!("{depth} stages"),
        };
        format!("fitting {model}, ESR {:.4}", self.error.min(9.0))
    }
}

fn keep_best(fits: &mut Vec<Fit>, count: usize) {
    let cost = |fit: &Fit| {
        fit.error.max(GOOD_ENOUGH) * (1.0 + STAGE_PRICE * fit.depth() as f64) + 1e-3 * fit.error
    };
    fits.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    fits.truncate(count.max(1));
}

struct Search<'a> {
    schedule: Schedule,
    taps: usize,
    random: Random,
    watcher: &'a Watcher,
}

impl Search<'_> {
    /// Leaves in `fit` the best that it has been on the whole training data, since a round can suit its
    /// batch at the cost of the rest. Progress moves across `progress`.
    fn refine(&mut self, fit: &mut Fit, data: &TrainingData, phase: Phase, progress: [f32; 2]) {
        let mut latest = fit.clone();
        fit.error = f64::MAX;
        for round in 0..=phase.rounds {
            let mut goal = data.goal(&latest.stages, phase.oversampling, self.taps);
            if goal.error < fit.error {
                *fit = Fit { error: goal.error, ..latest.clone() };
            }
            let done =
                progress[0] + (progress[1] - progress[0]) * round as f32 / phase.rounds as f32;
            self.watcher.report(done, fit.progress_line());
            if round == phase.rounds || self.watcher.is_stopped() {
                break;
            }
            if goal.error > 1.2 * fit.error {
                latest = Fit { damping: 10.0 * latest.damping, ..fit.clone() };
                goal = data.goal(&latest.stages, phase.oversampling, self.taps);
            }
            latest.damping = (3.0 * latest.damping).min(0.1);
            let mut batch = goal.batch(phase.batch_s, &mut self.random);
            batch.descend(&mut latest.stages, &mut latest.damping, phase.iterations, self.watcher);
        }
    }

    fn race(&mut self, data: &TrainingData) -> Fit {
        let mut fits = Vec::new();
        for &(depth, count) in self.schedule.starts {
            // Few stages cannot hold much gain.
            let span = (GAINS[1] / GAINS[0]).powf((depth as f64 / 5.0).min(1.0));
            let gain = |index: usize| GAINS[0] * span.powf((index as f64 + 0.5) / count as f64);
            fits.extend(
                (0..count).map(|index| {
                    Fit::new(shapes::start(depth, gain(index), &mut self.random), 0.1)
                }),
            );
        }
        for (heat, (from, to, kept)) in
            self.schedule.heats.into_iter().zip([(0.0, 0.1, 3), (0.1, 0.17, 1)])
        {
            let share = (to - from) / fits.len() as f32;
            for (index, fit) in fits.iter_mut().enumerate() {
                self.refine(
                    fit,
                    data,
                    heat,
                    [index, index + 1].map(|round| from + share * round as f32),
                );
            }
            keep_best(&mut fits, kept);
        }
        fits.swap_remove(0)
    }

    /// `fit` with the best of several new stages, if that beats going on without one.
    fn deepen(&mut self, fit: &Fit, data: &TrainingData) -> Option<Fit> {
        let Phase { oversampling, batch_s, iterations, .. } = self.schedule.trial;
        let mut batch =
            data.goal(&fit.stages, oversampling, self.taps).batch(batch_s, &mut self.random);
        let first = self.random.below(fit.stages.len());
        let mut deeper = |index: usize| {
            let place = (first + index) % fit.stages.len();
            Fit::new(shapes::deepened(&fit.stages, place, data, &mut self.random), 1e-3)
        };
        let mut fits: Vec<Fit> = (0..self.schedule.candidates).map(&mut deeper).collect();
        let mut unchanged = Fit::new(fit.stages.clone(), 1e-3);
        while fits.len() > 1 {
            for fit in fits.iter_mut().chain([&mut unchanged]) {
                batch.descend(&mut fit.stages, &mut fit.damping, iterations, self.watcher);
                fit.error = batch.error(&fit.stages);
            }
            let third = fits.len() / 3;
            keep_best(&mut fits, third);
        }
        fits.pop().filter(|grown| grown.error < (1.0 - STAGE_PRICE) * unchanged.error)
    }
}

pub fn capture(take: &Take, options: &Options, watcher: &Watcher) -> Model {
    finished_by(options.effort.schedule().finish, take, options, watcher)
}

/// A quick capture with a third of its finish, for when even that takes too long.
pub(crate) fn sketch(take: &Take, seed: u64, watcher: &Watcher) -> Model {
    let finish = Phase { rounds: 1, ..Effort::Quick.schedule().finish[0] };
    finished_by(&[finish], take, &Options { effort: Effort::Quick, seed }, watcher)
}

fn finished_by(finish: &[Phase], take: &Take, options: &Options, watcher: &Watcher) -> Model {
    let (stages, data) = fit_stages(take, options, finish, watcher);
    let taps = data.output_filter(&stages, options.effort.filter_taps());
    Model::Cascade(Cascade { stages, taps, rate: RATE })
}

/// By the effort's schedule, but with `finish` for its last phases.
fn fit_stages(
    take: &Take,
    options: &Options,
    finish: &[Phase],
    watcher: &Watcher,
) -> (Vec<Stage>, TrainingData) {
    let (effort, random) = (options.effort, Random::new(options.seed));
    let mut search =
        Search { schedule: effort.schedule(), taps: effort.filter_taps(), random, watcher };
    let mut fit = search.race(&TrainingData::new(take, RACE_S, false));

    let data = TrainingData::new(take, MOST_S, true);
    let (settling, turns) = (search.schedule.settling, effort.greatest_depth() - fit.depth() + 1);
    let progress = |turn: usize| 0.17 + 0.35 * turn as f32 / turns as f32;
    for turn in 0..turns {
        if turn > 0 {
            if fit.error < GOOD_ENOUGH || watcher.is_stopped() {
                break;
            }
            let Some(deeper) = search.deepen(&fit, &data) else { continue };
            fit = deeper;
        }
        search.refine(&mut fit, &data, settling, [turn, turn + 1].map(progress));
    }
    for (index, &phase) in finish.iter().enumerate().take_while(|_| !watcher.is_stopped()) {
        let progress =
            [index, index + 1].map(|phase| 0.52 + 0.47 * phase as f32 / finish.len() as f32);
        // A short take's rounds are quicker, so it has time for more.
        let rounds = (phase.rounds as f64 * (MOST_S / data.seconds()).clamp(1.0, 2.0)) as usize;
        search.refine(&mut fit, &data, Phase { rounds, ..phase }, progress);
    }
    (fit.stages, data)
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
