//! The audio that a cascade is fitted to, and its output filter.

use brasa_dsp::convolver::Convolver;
use brasa_dsp::filter::{BlockFilter, anti_alias_sections, oversampling_factor};
use brasa_dsp::measure::{energy, rms};
use brasa_dsp::model::cascade::{Pipeline, Stage};
use brasa_dsp::ramp::{fade_in, fade_out};
use brasa_dsp::{Processor, denormals};
use rayon::prelude::*;

use super::output::Correlations;
use super::tone::Bands;
use super::weighting::ROW_FRAMES;
use crate::analysis::high_passed;
use crate::signal::PlacedSweep;
use crate::take::Take;
use crate::{RATE, frames};

const PIECE_S: f64 = 2.0;
/// Low enough that a model is held to its gear's rumble, and high enough to leave out DC.
const LOWEST_HERTZ: f64 = 10.0;
/// Playing alone says nothing of the gear down there, and to chase its rumble costs accuracy above.
/// So without a sweep the stages are fitted from here up, and only the output filter lower.
const LOWEST_PLAYED_HERTZ: f64 = 30.0;
const TONE_ROUNDS: usize = 2;

pub struct TrainingData {
    /// At a quarter, a half and the whole of the rate to which playback oversamples it.
    dry: [Vec<f32>; 3],
    /// Above `lowest_hertz`, for the stages.
    pub wet: Vec<f32>,
    pub lowest_hertz: f64,
    /// Above `LOWEST_HERTZ`, for the output filter.
    whole_wet: Vec<f32>,
    /// The frames before this one hold the sweep.
    playing_start: usize,
    /// What the recording holds while nothing is played.
    noise: Bands,
}

pub fn convolved(mut samples: Vec<f32>, taps: &[f32], advance: usize) -> Vec<f32> {
    samples.resize(samples.len() + advance, 0.0);
    Convolver::new(taps).process(&mut samples);
    samples.split_off(advance)
}

/// The noise at the end of the longest pause, where the gear has fallen quiet. Zero with no pause.
fn noise_in(take: &Take) -> Bands {
    let (mut end, mut longest) = (0, 0..0);
    for run in take.dry.chunk_by(|a, b| (a.abs() < 1e-5) == (b.abs() < 1e-5)) {
        end += run.len();
        if run[0].abs() < 1e-5 && run.len() > longest.len() {
            longest = end - run.len()..end;
        }
    }
    let quiet = (longest.start + frames(0.4)).max(longest.end.saturating_sub(frames(0.5)))
        ..longest.end.saturating_sub(frames(0.05));
    Bands::of(&high_passed(take.wet.get(quiet).unwrap_or_default(), LOWEST_HERTZ))
}

impl TrainingData {
    /// The take's training part. Of a longer one than `most_s`, pieces from all over it, so that time
    /// and memory do not grow with the take. With `has_sweep`, the take's quiet sweep comes first.
    pub fn new(take: &Take, most_s: f64, has_sweep: bool) -> Self {
        let (training, piece) = (take.training.clone(), frames(PIECE_S));
        let lowest_hertz = if take.sweeps.is_empty() { LOWEST_PLAYED_HERTZ } else { LOWEST_HERTZ };
        let [mut dry, mut wet, mut whole_wet] = [(); 3].map(|()| Vec::new());
        let mut add = |span: std::ops::Range<usize>| {
            let run_up = span.start.min(frames(0.1));
            let [heard, whole] = [lowest_hertz, LOWEST_HERTZ]
                .map(|hertz| high_passed(&take.wet[span.start - run_up..span.end], hertz));
            let parts = [&take.dry[span], &heard[run_up..], &whole[run_up..]];
            for (all, part) in [&mut dry, &mut wet, &mut whole_wet].into_iter().zip(parts) {
                let start = all.len();
                all.extend(part);
                fade_in(&mut all[start..], frames(0.002));
                fade_out(&mut all[start..], frames(0.002));
            }
        };
        // No playing reaches the ends of the band, and the quiet sweep does.
        let mut playing_start = 0;
        if let Some(PlacedSweep { sweep, span }) = take.sweeps.first().filter(|_| has_sweep) {
            playing_start = sweep.render(RATE).len() + frames(0.05);
            add(span.start..span.start + playing_start);
        }
        if training.len() <= frames(most_s) {
            add(training);
        } else {
            // A cut does least harm where the gear is quiet.
            let level = |at: &usize| energy(&take.wet[*at..training.end.min(at + 480)]);
            let quietest = |from: usize| {
                let candidates = (from..(training.end - 480).min(from + piece / 4)).step_by(240);
                candidates
                    .min_by(|a, b| level(a).total_cmp(&level(b)))
                    .map_or(from, |frame| frame + 240)
            };
            let starts = (training.start..training.end - piece).step_by(piece);
            let mut starts: Vec<usize> = starts.collect();
            let loudness = |at: &usize| rms(&take.dry[*at..at + piece]);
            let loudest = starts.iter().map(loudness).fold(0.0, f64::max);
            starts.retain(|start| loudness(start) >= 0.01 * loudest);
            let count = starts.len().min((most_s / PIECE_S) as usize);
            (0..count)
                .map(|index| starts[index * starts.len() / count])
                .for_each(|start| add(quietest(start)..quietest(start + piece)));
        }
        // Long enough for one stretch, however short the take.
        let length = dry.len().max(frames(1.0)).next_multiple_of(ROW_FRAMES);
        [&mut dry, &mut wet, &mut whole_wet].into_iter().for_each(|all| all.resize(length, 0.0));

        let factor = oversampling_factor(RATE);
        let mut fast = vec![0.0; factor * length];
        let mut up =
            BlockFilter::upsampling(&anti_alias_sections(RATE, RATE * factor as f64), factor);
        denormals::flushed(|| up.process(&dry, &mut fast));
        let thinned = |step: usize| fast.iter().skip(step - 1).step_by(step).copied().collect();
        Self {
            dry: [thinned(4), thinned(2), fast],
            wet,
            lowest_hertz,
            whole_wet,
            playing_start,
            noise: noise_in(take),
        }
    }

    pub fn dry(&self, factor: usize) -> &[f32] {
        &self.dry[factor.ilog2() as usize]
    }

    /// The last stage's drive at `factor` times the rate.
    pub fn drive(&self, stages: &[Stage], factor: usize) -> Vec<f32> {
        let (dry, warm_up) = (self.dry(factor), factor * frames(0.3));
        let (mut drive, share) = (dry.to_vec(), dry.len().div_ceil(4));
        drive.par_chunks_mut(share).enumerate().for_each(|(index, part)| {
            let mut pipeline = Pipeline::new(stages, RATE * factor as f64);
            let mut before = dry[(index * share).saturating_sub(warm_up)..index * share].to_vec();
            denormals::flushed(|| {
                [&mut before, part].into_iter().for_each(|samples| pipeline.process(samples))
            });
        });
        drive
    }

    /// What reaches the output filter, above `lowest_hertz`.
    pub fn decimated(&self, drive: &[f32], factor: usize, lowest_hertz: f64) -> Vec<f32> {
        let mut slow = drive[..self.wet.len()].to_vec();
        if factor > 1 {
            let mut down =
                BlockFilter::downsampling(&anti_alias_sections(RATE, RATE * factor as f64), factor);
            denormals::flushed(|| down.process(drive, &mut slow));
        }
        high_passed(&slow, lowest_hertz)
    }

    /// The output filter for `stages` as playback runs them, which gives each band the gear's level.
    pub fn output_filter(&self, stages: &[Stage], taps: usize) -> Vec<f32> {
        let factor = oversampling_factor(RATE);
        let (slow, wet) =
            (self.decimated(&self.drive(stages, factor), factor, LOWEST_HERTZ), &self.whole_wet);
        let (mut filter, skipped) = Correlations::new(&slow, wet, taps).prompt_filter();
        let (wanted, mut gains) = (Bands::of(wet), Bands::FLAT);
        let played = |filter: &[f32]| Bands::of(&convolved(slow.clone(), filter, 0));
        for _ in 0..TONE_ROUNDS {
            gains = gains.corrected(&wanted, &played(&filter), &self.noise);
            filter =
                Correlations::new(&slow, &gains.apply(wet), taps).solve(skipped, filter.len()).0;
        }
        // Least squares leaves ripple at the top, where it cannot undo the oversampler's phase
        // without latency. There the level can be set directly, at little cost to the waveform.
        let got = convolved(slow, &filter, 0);
        let correction_from = |start: usize| {
            let [wanted, got] = [wet, &got].map(|all| Bands::of(&all[start..]));
            Bands::FLAT.corrected(&wanted, &got, &self.noise)
        };
        // The sweep measures the treble more exactly, but gear may distort it unlike playing.
        let by_playing = correction_from(self.playing_start);
        correction_from(0).where_close_to(&by_playing).treble().shape(&filter)
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::measure::sine;
    use brasa_dsp::model::Model;
    use brasa_dsp::model::cascade::{Cascade, POLES, example};

    use super::*;
    use crate::analysis::Spectrum;
    use crate::testing::recording;

    #[test]
    fn fizz_of_which_a_third_can_be_matched_keeps_its_level() {
        // Mostly bass, as a guitar is.
        let mut dry: Vec<f32> = brasa_dsp::Random::new(1).noise(frames(8.0));
        (1..dry.len()).for_each(|at| dry[at] = 0.98 * dry[at - 1] + 0.02 * dry[at]);
        let fizz = (0..3).fold(dry.clone(), |fizz, _| high_passed(&fizz, 9000.0));
        let wobble = sine(190.0, 3.5, dry.len(), RATE);
        let wet = (0..dry.len()).map(|at| dry[at] + wobble[at] * fizz[at]).collect();
        let take = Take::of_pair(&recording(dry), &recording(wet)).unwrap();
        let plain = example(0, 1, 1).stages[0];
        let stages = vec![Stage { direct: [0.0, 1.0], pole_weights: [[0.0; 2]; POLES], ..plain }];
        let taps = TrainingData::new(&take, 10.0, false).output_filter(&stages, 1024);
        let model = Model::Cascade(Cascade { stages, taps, rate: RATE });
        let [wanted, got] = take.validation_pair(|dry| model.play(dry, RATE));
        let [wanted_db, got_db] =
            [wanted, got].map(|audio| Spectrum::of_signal(&audio, RATE).band_db(15_000.0, 0.3));
        assert!((wanted_db - got_db).abs() < 1.0, "{wanted_db} dB against {got_db}");
    }
}
