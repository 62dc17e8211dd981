//! One network in training.

use brasa_dsp::model::nam::a2::{Size, Trained};
use brasa_dsp::{Random, denormals};
use nalgebra::DMatrix;
use rayon::prelude::*;

use super::loss::{self, Powers};
use super::passes::{self, Passes};
use super::schedule;
use super::soap::Soap;
use super::training_data::{Kind, Stretch, StretchSampler, TrainingData};
use super::weights::Weights;
use crate::Watcher;

/// Stopped sooner than this, a network would be noise. It takes a second or two.
const FEWEST_STEPS: usize = 200;
/// A stretch's gradient is clipped at this many times the usual norm.
const MOST_NORM: f32 = 2.0;
/// The weights are averaged over about this many steps (Polyak averaging).
const AVERAGED_STEPS: f32 = 50.0;

pub struct Student {
    size: Size,
    weights: Weights,
    /// Free of the noise of single steps, and so the best so far whenever training ends.
    averaged: Weights,
    /// One for each stretch of a step, with its gradient.
    workers: Vec<(Box<dyn Passes>, Weights)>,
    optimisers: Vec<Soap>,
    sampler: StretchSampler,
    step: usize,
    steps: usize,
    /// Running means: of a gradient's norm, and of the powers on ordinary playing.
    usual_norm: f32,
    recent: Powers,
}

impl Student {
    pub fn new(size: Size, steps: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let weights = Weights::random(size.channels(), &mut random);
        let worker = |_| (passes::for_size(size), Weights::zeros(size.channels()));
        let optimiser = |(index, matrix): (usize, &DMatrix<f32>)| Soap::new(matrix.shape(), index);
        Self {
            size,
            workers: (0..schedule::MOST_STRETCHES).map(worker).collect(),
            optimisers: weights.0.iter().enumerate().map(optimiser).collect(),
            averaged: weights.clone(),
            weights,
            sampler: StretchSampler::new(random),
            step: 0,
            steps,
            usual_norm: 0.0,
            recent: Powers::default(),
        }
    }

    /// On what it has lately been trained on.
    pub fn recent_esr(&self) -> f32 {
        self.recent.error / self.recent.wanted.max(f32::MIN_POSITIVE)
    }

    /// Goes on until `share` of its steps are done.
    pub fn train_until(&mut self, share: f64, data: &TrainingData, watcher: &Watcher) {
        let wanted = (share * self.steps as f64) as usize;
        while self.step < if watcher.is_stopped() { FEWEST_STEPS } else { wanted } {
            let done = self.step as f64 / self.steps as f64;
            let take_share = schedule::take_share(done, data.teacher_esr);
            let stretches: Vec<Stretch> = (0..schedule::stretches(self.size, done))
                .map(|_| self.sampler.draw(data, take_share))
                .collect();
            let shares = self.differentiate(&stretches);
            self.descend(&shares);
            self.step += 1;
        }
    }

    /// Leaves each stretch's gradient with its worker, and returns how much of it is to count.
    fn differentiate(&mut self, stretches: &[Stretch]) -> Vec<f32> {
        let weights = &self.weights;
        let run = |((passes, gradient), stretch): (&mut (Box<dyn Passes>, Weights), &Stretch)| {
            denormals::flushed(|| {
                let powers = loss::differentiate(
                    passes.forward(weights, stretch.dry, stretch.is_tagged),
                    stretch,
                );
                passes.backward(weights, gradient);
                (gradient.0.iter().map(DMatrix::norm_squared).sum::<f32>().sqrt(), powers)
            })
        };
        let results: Vec<_> = self.workers.par_iter_mut().zip(stretches).map(run).collect();
        let clip = |((norm, powers), stretch): ((f32, Powers), &Stretch)| {
            if !norm.is_finite() {
                return 0.0;
            }
            if self.usual_norm == 0.0 {
                self.usual_norm = norm;
            }
            let clipped = norm.min(MOST_NORM * self.usual_norm);
            if stretch.kind == Kind::Playing {
                self.usual_norm += 0.02 * (clipped - self.usual_norm);
                self.recent.error += 0.002 * (powers.error - self.recent.error);
                self.recent.wanted += 0.002 * (powers.wanted - self.recent.wanted);
            }
            clipped / norm.max(f32::MIN_POSITIVE) / stretches.len() as f32
        };
        results.into_iter().zip(stretches).map(clip).collect()
    }

    fn descend(&mut self, shares: &[f32]) {
        let rate = schedule::rate(self.size, self.step, self.steps);
        let decay = schedule::weight_decay(self.size, self.steps);
        let newest_share = (4.0 / (self.step + 4) as f32).max(AVERAGED_STEPS.recip());
        let gradients: Vec<&Weights> = self.workers.iter().map(|worker| &worker.1).collect();
        let matrices = (&mut self.weights.0, &mut self.averaged.0, &mut self.optimisers);
        let matrices = matrices.into_par_iter().enumerate().with_min_len(6);
        matrices.for_each(|(index, (weights, averaged, optimiser))| {
            let mut sum = DMatrix::zeros(weights.nrows(), weights.ncols());
            for (gradient, share) in gradients.iter().zip(shares).filter(|(_, share)| **share > 0.0)
            {
                sum.zip_apply(&gradient.0[index], |sum, slope| *sum += share * slope);
            }
            denormals::flushed(|| optimiser.step(weights, sum, rate, decay));
            averaged.zip_apply(weights, |mean, weight| *mean += newest_share * (weight - *mean));
        });
    }

    pub fn finish(self, data: &TrainingData) -> Trained {
        let weights = self.averaged.file_order(data.gain.recip() as f32);
        Trained { size: self.size, weights, validation_esr: None }
    }
}
