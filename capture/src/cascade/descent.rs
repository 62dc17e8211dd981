//! Levenberg-Marquardt on one batch of audio.

use brasa_dsp::measure::energy;
use brasa_dsp::model::cascade::Stage;
use brasa_dsp::{denormals, simd};
use fearless_simd::{Level, dispatch};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::lane_batch::{LaneBatch, Pass};
use super::parameters::{self, Kind, Parameter};
use crate::Watcher;

const DAMPING: [f64; 2] = [1e-6, 1e3];
const MOST_BENDS: usize = 2;

/// Lane batches are summed in a fixed order, so the result does not depend on the number of threads.
pub struct Batch {
    level: Level,
    lane_batches: Vec<LaneBatch>,
    /// The loss of a model that is silent.
    scale: f64,
}

fn loss(passes: &[Pass]) -> f64 {
    let sum: f64 = passes.iter().map(|pass| energy(&pass.residuals)).sum();
    if sum.is_finite() { sum } else { f64::MAX }
}

impl Batch {
    pub fn new(lane_batches: Vec<LaneBatch>, scale: f64) -> Self {
        Self { level: simd::level(), lane_batches, scale }
    }

    fn passes(&self, stages: &[Stage], from: Option<&[Pass]>) -> Vec<Pass> {
        let pass = |(index, lane_batch): (usize, &LaneBatch)| {
            let from = from.map(|passes| &passes[index]);
            denormals::flushed(
                || dispatch!(self.level, simd => lane_batch.pass(simd, stages, from)),
            )
        };
        self.lane_batches.par_iter().enumerate().map(pass).collect()
    }

    /// The loss against that of silence.
    pub fn error(&self, stages: &[Stage]) -> f64 {
        loss(&self.passes(stages, None)) / self.scale
    }

    fn gradient(&self, passes: &[Pass], size: usize) -> DVector<f64> {
        let part = |(lane_batch, pass): (&LaneBatch, &Pass)| {
            denormals::flushed(
                || dispatch!(self.level, simd => lane_batch.gradient(simd, &pass.residuals)),
            )
        };
        let parts: Vec<Vec<f64>> = self.lane_batches.par_iter().zip(passes).map(part).collect();
        DVector::from_fn(size, |at, _| parts.iter().map(|part| part[at]).sum())
    }

    fn curvature(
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
            let parameters = parameters::list(stages, self.lane_batches[0].rate);
            let passes = self.passes(stages, None);
            let curvature = self.curvature(stages, &parameters, &passes);
            let (size, before) = (parameters.len(), loss(&passes));
            let gradient = self.gradient(&passes, size);
            // A corner that has no effect yet must not be free to run off.
            let floor = |parameter: &Parameter| {
                self.scale * if parameter.kind == Kind::Weight { 1e-3 } else { 0.03 }
            };
            let stiffness =
                DVector::from_fn(size, |at, _| curvature[(at, at)] + floor(&parameters[at]));

            let attempt = |damping: f64| {
                let solver =
                    (&curvature + DMatrix::from_diagonal(&(&stiffness * damping))).cholesky()?;
                let try_step = |step: &DVector<f64>| {
                    let moved = parameters::moved(stages, step.as_slice());
                    let after = self.passes(&moved, Some(&passes));
                    (loss(&after), moved, after)
                };
                let first = -solver.solve(&gradient);
                let (mut best, mut step) = (try_step(&first), first.clone());
                // The valleys are curved. What the residual did beyond its linear forecast shows how,
                // and the same Jacobian bends the step back for far less than a new one costs.
                for _ in 0..MOST_BENDS {
                    let surprise = self.gradient(&best.2, size) - &gradient - &curvature * &step;
                    let bent = &first - solver.solve(&surprise);
                    let tried = try_step(&bent);
                    if tried.0 >= best.0 {
                        break;
                    }
                    (best, step) = (tried, bent);
                }
                let forecast = -first.dot(&(2.0 * &gradient + &curvature * &first));
                (best.0 < before).then(|| (best.1, (before - best.0) / forecast))
            };
            loop {
                if let Some((moved, agreement)) = attempt(*damping) {
                    let factor = (1.0 - (2.0 * agreement - 1.0).powi(3)).max(0.25);
                    (*stages, *damping) = (moved, (*damping * factor).max(DAMPING[0]));
                    break;
                }
                *damping *= 5.0;
                if *damping > DAMPING[1] {
                    *damping = 1.0;
                    return;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;
    use brasa_dsp::model::cascade::example;
    use brasa_dsp::simd::InstructionSet;

    use super::*;
    use crate::cascade::training_data::TrainingData;
    use crate::testing::take_of;

    #[test]
    fn derivatives_match_finite_differences_on_every_instruction_set() {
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
