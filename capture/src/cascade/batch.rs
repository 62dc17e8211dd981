//! One batch of audio: its residuals, and the products of their derivatives.

use brasa_dsp::measure::energy;
use brasa_dsp::model::cascade::Stage;
use brasa_dsp::simd::Aligned;
use brasa_dsp::{denormals, simd};
use fearless_simd::{Level, dispatch};
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use rayon::prelude::*;

use super::filter_slopes::FILTER_SLOPES;
use super::lane_batch::{LaneBatch, Pass};
use super::parameters::Parameter;

/// The filter's slopes are much alike, and this keeps their shares small (ridge regression).
const FILTER_RIDGE: f64 = 1e-4;

/// Lane batches are summed in a fixed order, so the result does not depend on the number of threads.
pub struct Batch {
    level: Level,
    lane_batches: Vec<LaneBatch>,
    /// The loss of a model that is silent.
    pub scale: f64,
    /// Of the products of the filter's slopes. `None` if the filter is held still.
    filter_factors: Option<Cholesky<f64, Dyn>>,
}

/// A part for each lane batch.
pub struct Jacobian(Vec<Aligned>);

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
        let mut batch = Self { level, lane_batches, scale, filter_factors: None };
        if !batch.lane_batches[0].filter_slopes.is_empty() {
            let mut products =
                batch.products(|_, lanes| [&lanes.filter_slopes; 2], [FILTER_SLOPES; 2]);
            products.set_diagonal(&(products.diagonal() * (1.0 + FILTER_RIDGE)));
            batch.filter_factors = products.cholesky();
        }
        batch
    }

    /// Their residuals are what the best small change of the output filter leaves.
    pub fn passes(&self, stages: &[Stage], from: Option<&[Pass]>) -> Vec<Pass> {
        let pass = |(index, lane_batch): (usize, &LaneBatch)| {
            let from = from.map(|passes| &passes[index]);
            denormals::flushed(
                || dispatch!(self.level, simd => lane_batch.pass(simd, stages, from)),
            )
        };
        let mut passes: Vec<Pass> = self.lane_batches.par_iter().enumerate().map(pass).collect();
        if let Some(factors) = &self.filter_factors {
            let gradient = self.gradient_of(|lanes| &lanes.filter_slopes, &passes, FILTER_SLOPES);
            let shares = factors.solve(&gradient);
            self.lane_batches.par_iter().zip(&mut passes).for_each(|(lanes, pass)| {
                dispatch!(self.level, simd => lanes.adjust_filter(simd, shares.as_slice(), &mut pass.residuals));
            });
        }
        passes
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
        self.gradient_of(|lanes| &lanes.jacobian, passes, size)
    }

    fn gradient_of(
        &self,
        matrix: fn(&LaneBatch) -> &Aligned,
        passes: &[Pass],
        size: usize,
    ) -> DVector<f64> {
        let part = |(lane_batch, pass): (&LaneBatch, &Pass)| {
            denormals::flushed(
                || dispatch!(self.level, simd => lane_batch.gradient(simd, matrix(lane_batch), &pass.residuals)),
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

    /// What the damping multiplies.
    pub fn stiffness(&self, curvature: &DMatrix<f64>, parameters: &[Parameter]) -> DVector<f64> {
        let floor = |at: usize| self.scale * parameters[at].kind.least_stiffness();
        DVector::from_fn(parameters.len(), |at, _| curvature[(at, at)] + floor(at))
    }

    /// The part of the last Jacobian, of `size` columns, that the output filter can mimic. Its product
    /// with itself is what that takes from the curvature.
    pub fn mimicked_by_filter(&self, size: usize) -> DMatrix<f64> {
        let Some(factors) = &self.filter_factors else { return DMatrix::zeros(1, size) };
        let mut shared = self
            .products(|_, lanes| [&lanes.filter_slopes, &lanes.jacobian], [FILTER_SLOPES, size]);
        factors.l_dirty().solve_lower_triangular_mut(&mut shared);
        shared
    }

    /// The one that `curvature` made last.
    pub fn take_jacobian(&mut self) -> Jacobian {
        let take =
            |lanes: &mut LaneBatch| std::mem::replace(&mut lanes.jacobian, Aligned::zeros(0));
        Jacobian(self.lane_batches.iter_mut().map(take).collect())
    }

    /// The transpose of `other` times the last Jacobian.
    pub fn products_with(&self, other: &Jacobian, sizes: [usize; 2]) -> DMatrix<f64> {
        self.products(|index, lanes| [&other.0[index], &lanes.jacobian], sizes)
    }

    /// The transpose of one matrix times another. `pair` gives each lane batch's part of both.
    fn products<'a>(
        &'a self,
        pair: impl Fn(usize, &'a LaneBatch) -> [&'a Aligned; 2] + Sync,
        [rows, columns]: [usize; 2],
    ) -> DMatrix<f64> {
        let part = |(index, lanes): (usize, &'a LaneBatch)| {
            let [left, right] = pair(index, lanes);
            denormals::flushed(|| dispatch!(self.level, simd => lanes.products(simd, left, right)))
        };
        let parts: Vec<Vec<f64>> = self.lane_batches.par_iter().enumerate().map(part).collect();
        let stride = columns.next_multiple_of(4);
        DMatrix::from_fn(rows, columns, |a, b| parts.iter().map(|part| part[a * stride + b]).sum())
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;
    use brasa_dsp::model::cascade::example;
    use brasa_dsp::simd::InstructionSet;

    use super::*;
    use crate::cascade::goal::Goal;
    use crate::cascade::parameters::{self, Kind};
    use crate::cascade::training_data::TrainingData;
    use crate::testing::take_of;

    #[test]
    fn slow_derivatives_match_finite_differences_on_every_instruction_set() {
        let (data, stages) =
            (TrainingData::new(&take_of(<[f32]>::to_vec), 4.0, false), example(2, 1, 1).stages);
        let goal = Goal::new(&data, &stages, 2, 256);
        for set in InstructionSet::available() {
            let mut batch = set.force(|| goal.batch_for_fixed_filter(64, 1.0, &mut Random::new(1)));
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
