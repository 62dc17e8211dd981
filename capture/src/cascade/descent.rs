//! Levenberg-Marquardt on one batch of audio.

use brasa_dsp::measure::energy;
use brasa_dsp::model::cascade::Stage;
use brasa_dsp::{denormals, simd};
use fearless_simd::{Level, dispatch};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::lane_batch::{LaneBatch, Pass};
use super::marquardt::{self, Linearised};
use super::parameters::{self, Parameter};
use crate::Watcher;

/// Lane batches are summed in a fixed order, so the result does not depend on the number of threads.
pub struct Batch {
    level: Level,
    lane_batches: Vec<LaneBatch>,
    /// The loss of a model that is silent.
    pub scale: f64,
}

pub fn loss(passes: &[Pass]) -> f64 {
    let sum: f64 = passes.iter().map(|pass| energy(&pass.residuals)).sum();
    if sum.is_finite() { sum } else { f64::MAX }
}

impl Batch {
    /// The lane batches' targets come as corrections to what `stages` give.
    pub fn new(mut lane_batches: Vec<LaneBatch>, stages: &[Stage], scale: f64) -> Self {
        let level = simd::level();
        lane_batches.par_iter_mut().for_each(|lane_batch| {
            denormals::flushed(
                || dispatch!(level, simd => lane_batch.add_to_targets(simd, stages)),
            );
        });
        Self { level, lane_batches, scale }
    }

    pub fn passes(&self, stages: &[Stage], from: Option<&[Pass]>) -> Vec<Pass> {
        let pass = |(index, lane_batch): (usize, &LaneBatch)| {
            let from = from.map(|passes| &passes[index]);
            denormals::flushed(
                || dispatch!(self.level, simd => lane_batch.pass(simd, stages, from)),
            )
        };
        self.lane_batches.par_iter().enumerate().map(pass).collect()
    }

    /// At which the stages run.
    pub fn rate(&self) -> f64 {
        self.lane_batches[0].rate
    }

    /// The loss against that of silence.
    pub fn error(&self, stages: &[Stage]) -> f64 {
        loss(&self.passes(stages, None)) / self.scale
    }

    pub fn gradient(&self, passes: &[Pass], size: usize) -> DVector<f64> {
        let part = |(lane_batch, pass): (&LaneBatch, &Pass)| {
            denormals::flushed(
                || dispatch!(self.level, simd => lane_batch.gradient(simd, &pass.residuals)),
            )
        };
        let parts: Vec<Vec<f64>> = self.lane_batches.par_iter().zip(passes).map(part).collect();
        DVector::from_fn(size, |at, _| parts.iter().map(|part| part[at]).sum())
    }

    pub fn curvature(
        &mut self,
        stages: &[Stage],
        parameters: &[Parameter],
        passes: &[Pass],
    ) -> DMatrix<f64> {
        let level = self.level;
        let part = |(lane_batch, pass): (&mut LaneBatch, &Pass)| {
            denormals::flushed(
                || dispatch!(level, simd => lane_batch.differentiate(simd, stages, parameters, pass)),
            )
        };
        let parts: Vec<Vec<f64>> = self.lane_batches.par_iter_mut().zip(passes).map(part).collect();
        let (size, columns) = (parameters.len(), parameters.len().next_multiple_of(4));
        DMatrix::from_fn(size, size, |a, b| {
            parts.iter().map(|part| part[a.max(b) * columns + a.min(b)]).sum()
        })
    }

    /// Improves `stages`, and leaves in `damping` what suited the last step.
    pub fn descend(
        &mut self,
        stages: &mut Vec<Stage>,
        damping: &mut f64,
        iterations: usize,
        watcher: &Watcher,
    ) {
        for _ in (0..iterations).take_while(|_| !watcher.is_stopped()) {
            let (parameters, passes) =
                (parameters::list(stages, self.rate()), self.passes(stages, None));
            let curvature = self.curvature(stages, &parameters, &passes);
            let floor = |at: usize| self.scale * parameters[at].kind.least_stiffness();
            let stiffness =
                DVector::from_fn(parameters.len(), |at, _| curvature[(at, at)] + floor(at));
            let start = &(stages.clone(), passes);
            let problem = Problem { batch: self, start, curvature, stiffness };
            let Some((moved, _)) = marquardt::step(&problem, start, loss(&start.1), damping) else {
                return;
            };
            *stages = moved;
        }
    }
}

struct Problem<'a> {
    batch: &'a Batch,
    start: &'a (Vec<Stage>, Vec<Pass>),
    curvature: DMatrix<f64>,
    /// What the damping multiplies.
    stiffness: DVector<f64>,
}

impl Linearised for Problem<'_> {
    type Point = (Vec<Stage>, Vec<Pass>);

    fn solver(&self, damping: f64) -> Option<impl Fn(&DVector<f64>) -> DVector<f64>> {
        let factors =
            (&self.curvature + DMatrix::from_diagonal(&(&self.stiffness * damping))).cholesky()?;
        Some(move |right: &DVector<f64>| factors.solve(right))
    }

    fn curvature_times(&self, step: &DVector<f64>) -> DVector<f64> {
        &self.curvature * step
    }

    fn try_step(&self, step: &DVector<f64>) -> (f64, Self::Point) {
        let moved = parameters::moved(&self.start.0, step.as_slice());
        let passes = self.batch.passes(&moved, Some(&self.start.1));
        (loss(&passes), (moved, passes))
    }

    fn gradient_at(&self, (_, passes): &Self::Point) -> DVector<f64> {
        self.batch.gradient(passes, self.stiffness.len())
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;
    use brasa_dsp::model::cascade::example;
    use brasa_dsp::simd::InstructionSet;

    use super::*;
    use crate::cascade::parameters::Kind;
    use crate::cascade::training_data::TrainingData;
    use crate::testing::take_of;

    #[test]
    fn slow_derivatives_match_finite_differences_on_every_instruction_set() {
        let (data, stages) =
            (TrainingData::new(&take_of(<[f32]>::to_vec), 4.0, false), example(2, 1, 1).stages);
        let goal = data.goal(&stages, 2, 256);
        for set in InstructionSet::available() {
            let mut batch = set.force(|| goal.batch(1.0, &mut Random::new(1)));
            let parameters = parameters::list(&stages, 96e3);
            let passes = batch.passes(&stages, None);
            let curvature = batch.curvature(&stages, &parameters, &passes);
            for index in 0..parameters.len() {
                // Large enough to stand above single precision's rounding.
                let size = if parameters[index].kind == Kind::Weight { 0.01 } else { 0.04 };
                let [below, above] = [-size, size].map(|nudge| {
                    let steps =
                        DVector::from_fn(
                            parameters.len(),
                            |at, _| if at == index { nudge } else { 0.0 },
                        );
                    batch.gradient(
                        &batch.passes(&parameters::moved(&stages, steps.as_slice()), Some(&passes)),
                        parameters.len(),
                    )
                });
                let error = ((above - below) / (2.0 * size) - curvature.column(index)).norm()
                    / curvature.column(index).norm();
                assert!(error < 0.05, "parameter {index}, {}: {error}", set.name);
            }
        }
    }
}
