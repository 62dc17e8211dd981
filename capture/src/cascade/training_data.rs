//! The audio that a cascade is fitted to, and the goal that it sets for the stages.
//!
//! The output filter is too long to carry every derivative through. So it is solved apart, and the
//! true residual is backpropagated through it. The stages' target is their own present output,
//! behind a short filter of about the same gain, plus that correction. This has the true gradient.

use std::f64::consts::TAU;

use brasa_dsp::convolver::Convolver;
use brasa_dsp::filter::{BlockFilter, anti_alias_sections, oversampling_factor};
use brasa_dsp::measure::{energy, error_ratio, rms};
use brasa_dsp::model::cascade::{Pipeline, Stage};
use brasa_dsp::ramp::{fade_in, fade_out};
use brasa_dsp::simd::{self, Aligned};
use brasa_dsp::spectrum::{self, Complex};
use brasa_dsp::{Processor, Random, denormals};
use rayon::prelude::*;

use super::descent::Batch;
use super::lane_batch::{LaneBatch, OVERLAP, PANEL, ROW_FRAMES, Weighting, low_share};
use super::output::{Correlations, LEAD};
use super::tone::Bands;
use crate::analysis::{Spectrum, high_passed};
use crate::signal::PlacedSweep;
use crate::take::Take;
use crate::{RATE, frames};

/// Stretches of audio in a batch, whatever the width of the vectors.
const STRETCHES: usize = 64;
const WARM_UP_ROWS: usize = 20 * PANEL;
/// A stretch's first rows count less, since its derivatives start from nothing.
const FADE_IN_ROWS: usize = 96;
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
    wet: Vec<f32>,
    lowest_hertz: f64,
    /// Above `LOWEST_HERTZ`, for the output filter.
    whole_wet: Vec<f32>,
    /// What the recording holds while nothing is played.
    noise: Bands,
}

fn convolved(mut samples: Vec<f32>, taps: &[f32], advance: usize) -> Vec<f32> {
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
        if let Some(PlacedSweep { sweep, span }) = take.sweeps.first().filter(|_| has_sweep) {
            add(span.start..span.start + sweep.render(RATE).len() + frames(0.05));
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
            noise: noise_in(take),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.wet.len() as f64 / RATE
    }

    fn dry(&self, factor: usize) -> &[f32] {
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
    fn decimated(&self, drive: &[f32], factor: usize, lowest_hertz: f64) -> Vec<f32> {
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
        gains.corrected(&wanted, &played(&filter), &self.noise).over(&gains).treble().shape(&filter)
    }

    /// What `stages` should do at `factor` times the rate, behind the best output filter of `taps`.
    pub fn goal(&self, stages: &[Stage], factor: usize, taps: usize) -> Goal<'_> {
        let drive = self.drive(stages, factor);
        let slow = self.decimated(&drive, factor, self.lowest_hertz);
        let (filter, skipped) = Correlations::new(&slow, &self.wet, taps).prompt_filter();
        let filter = [vec![0.0; skipped], filter].concat();
        let played = convolved(slow, &filter, LEAD);
        let residual: Vec<f32> =
            self.wet.iter().zip(&played).map(|(wanted, got)| wanted - got).collect();

        let short = short_filter(&filter, factor);
        let (back, advance) = adjoint_filter(&filter, &short, factor);
        let correction = convolved(residual.clone(), &back, advance);
        Goal {
            data: self,
            stages: stages.to_vec(),
            factor,
            weighting: Weighting::new(&short),
            corrections: correction.into_iter().skip(ROW_FRAMES - 1).step_by(ROW_FRAMES).collect(),
            row_weights: row_weights(&residual),
            error: error_ratio(&self.wet, &played),
            filter,
        }
    }
}

/// The filter that takes the drive down to the take's rate.
fn decimation(factor: usize) -> impl Fn(f64) -> Complex {
    let rate = RATE * factor as f64;
    let sections = if factor > 1 { anti_alias_sections(RATE, rate) } else { Vec::new() };
    move |hertz| sections.iter().map(|section| section.response(hertz, rate)).product()
}

/// A few taps, at the stages' rate, with the broad shape of `filter`.
fn short_filter(filter: &[f32], factor: usize) -> Vec<f32> {
    let (shape, down, bins) =
        (Spectrum::of_response(filter, RATE), decimation(factor), 128 * factor);
    let magnitude = |bin: usize| {
        let hertz = bin as f64 * 0.5 * RATE * factor as f64 / bins as f64;
        let db = shape.band_db(hertz.clamp(300.0, 14_000.0), 1.0);
        brasa_dsp::measure::db_to_gain(db) * down(hertz).norm().max(0.01)
            / (1.0 + (hertz / 16e3).powi(8)).sqrt()
    };
    let mut magnitudes: Vec<f64> = (0..=bins).map(magnitude).collect();
    let floor = 0.003 * magnitudes.iter().copied().fold(0.0, f64::max);
    magnitudes.iter_mut().for_each(|magnitude| *magnitude = magnitude.max(floor));
    let mut taps = spectrum::from_magnitudes(&magnitudes);
    taps.truncate(OVERLAP * ROW_FRAMES * factor);
    fade_out(&mut taps, OVERLAP * ROW_FRAMES * factor / 2);
    taps
}

/// The filter from the true residual to the rows, and how many frames early it starts. Its gain is
/// never over 1, so that the stages do not overshoot where the long filter has a peak.
fn adjoint_filter(filter: &[f32], short: &[f32], factor: usize) -> (Vec<f32>, usize) {
    let size = (filter.len() + 512).next_power_of_two();
    let (shorts, down) = (spectrum::forward(short, size * factor), decimation(factor));
    let bin = |(index, (long, short)): (usize, (&Complex, &Complex))| {
        let turn = TAU * index as f64 / size as f64;
        let long =
            long * down(index as f64 * RATE / size as f64) * Complex::cis(turn * LEAD as f64);
        long.conj() * short / (long.norm_sqr().max(short.norm_sqr()) + 1e-30)
    };
    let mut taps = spectrum::inverse(
        spectrum::forward(filter, size).iter().zip(&shorts).enumerate().map(bin).collect(),
    );
    let advance = size - 256 - LEAD;
    taps.rotate_right(advance);
    (taps, advance)
}

/// Passages with a large error count less. Otherwise a few loud ones, or ones that no cascade can
/// follow, would decide the fit, and quiet playing would not count.
fn row_weights(residual: &[f32]) -> Vec<f32> {
    const BLOCK_ROWS: usize = 256;
    let overall = rms(residual).powi(2) + 1e-30;
    let weight = |block: &[f32]| (rms(block).powi(2) / overall + 0.5).powf(-0.25) as f32;
    let blocks: Vec<f32> = residual.chunks(BLOCK_ROWS * ROW_FRAMES).map(weight).collect();
    (0..residual.len() / ROW_FRAMES).map(|row| blocks[row / BLOCK_ROWS]).collect()
}

pub struct Goal<'a> {
    data: &'a TrainingData,
    stages: Vec<Stage>,
    factor: usize,
    weighting: Weighting,
    /// What should be added to each row that `stages` give.
    corrections: Vec<f32>,
    row_weights: Vec<f32>,
    /// The error-to-signal ratio, on this training data, of `stages`.
    pub error: f64,
    /// The output filter behind which they have that error.
    filter: Vec<f32>,
}

impl Goal<'_> {
    /// In the midrange. Unlike the output's level it does not depend on the playing, which takes may
    /// not share.
    pub fn filter_gain(&self) -> f64 {
        let spectrum = Spectrum::of_response(&self.filter, RATE);
        let levels_db =
            [250.0, 500.0, 1000.0, 2000.0, 4000.0].map(|hertz| spectrum.band_db(hertz, 1.0));
        brasa_dsp::measure::db_to_gain(levels_db.iter().sum::<f64>() / levels_db.len() as f64)
    }

    /// `seconds` in all, in a stretch from each part of the training data, or the whole if it is shorter.
    pub fn batch(&self, seconds: f64, random: &mut Random) -> Batch {
        self.batch_of(STRETCHES, seconds, random)
    }

    /// As `batch`, in this many stretches: a multiple of 16, which fills the widest vector.
    pub fn batch_of(&self, stretches: usize, seconds: f64, random: &mut Random) -> Batch {
        let share = self.corrections.len() / stretches;
        let rows = (frames(seconds) / ROW_FRAMES / stretches)
            .min(share + FADE_IN_ROWS)
            .next_multiple_of(PANEL);
        let start = |part: usize| (part * share + random.below(share + 1)).saturating_sub(rows / 2);
        let mut starts: Vec<usize> = (0..stretches).map(start).collect();
        if rows >= share {
            starts = (0..stretches).map(|part| part * share).collect();
        }
        starts.iter_mut().for_each(|start| *start = (*start).min(self.corrections.len() - rows));

        let (lanes, steps) = (simd::lanes(simd::level()), self.factor * ROW_FRAMES);
        let dry = self.data.dry(self.factor);
        let lane_batch = |starts: &[usize]| {
            let interleaved = |signal: &[f32], per_row: usize, rows_early: usize, rows: usize| {
                let mut all = Aligned::zeros(rows * per_row * lanes);
                for (time, vector) in all.chunks_exact_mut(lanes).enumerate() {
                    for (lane, start) in vector.iter_mut().zip(starts) {
                        let at = (start * per_row + time).wrapping_sub(rows_early * per_row);
                        *lane = signal.get(at).copied().unwrap_or(0.0);
                    }
                }
                all
            };
            let mut row_weights = interleaved(&self.row_weights, 1, 0, rows);
            fade_in(&mut row_weights, FADE_IN_ROWS * lanes);
            LaneBatch {
                rate: RATE * self.factor as f64,
                weighting: self.weighting.clone(),
                low_share: low_share(self.data.lowest_hertz),
                warm_up: interleaved(dry, steps, WARM_UP_ROWS, WARM_UP_ROWS),
                input: interleaved(dry, steps, 0, rows),
                targets: interleaved(&self.corrections, 1, 0, rows),
                row_weights,
                jacobian: Aligned::zeros(0),
            }
        };
        let scale = rms(&self.data.wet).powi(2) * (rows * stretches) as f64;
        Batch::new(starts.par_chunks(lanes).map(lane_batch).collect(), &self.stages, scale)
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::Model;
    use brasa_dsp::model::cascade::example;

    use super::*;
    use crate::testing::take_of;

    #[test]
    fn stages_that_are_right_are_asked_for_no_change_however_slow_their_sag() {
        let mut gear = example(2, 1, 1);
        gear.stages[0].direct[1] = 30.0;
        (gear.stages[1].sag_hertz, gear.stages[1].sag_gain) = (0.0, 1.0);
        (gear.stages[1].sag_bias, gear.stages[1].leak_hertz) = (2.0, 0.0);
        let take = take_of(|dry| Model::Cascade(gear.clone()).play(dry, RATE));
        let data = TrainingData::new(&take, 10.0, false);
        let goal = data.goal(&gear.stages, 4, 2048);
        let asked = goal.batch(2.0, &mut Random::new(1)).error(&gear.stages);
        assert!(asked < goal.error, "{asked} in a batch, and {} in the whole take", goal.error);
    }
}
