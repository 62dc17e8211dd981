//! Forecasting what a new stage would gain, without fitting it (a score test).
//!
//! A new stage changes nothing until its output is given some weight. So what those few weights can
//! explain of the residual, beyond what the old parameters can, follows from one linear regression.
//! That costs a tenth of one step of a fit.

use brasa_dsp::model::cascade::Stage;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::batch::{Batch, Jacobian, loss};
use super::parameters::{self, Parameter};

/// About what a fit has while it makes good steps.
const DAMPING: f64 = 1e-3;

pub struct Screen {
    batch: Batch,
    /// These four are of the old parameters.
    jacobian: Jacobian,
    by_filter: DMatrix<f64>,
    factors: Cholesky<f64, Dyn>,
    gradient: DVector<f64>,
    loss: f64,
}

fn damped(batch: &Batch, curvature: DMatrix<f64>, parameters: &[Parameter]) -> DMatrix<f64> {
    DMatrix::from_diagonal(&(DAMPING * batch.stiffness(&curvature, parameters))) + curvature
}

impl Screen {
    /// `None` if `stages` overflow.
    pub fn new(mut batch: Batch, stages: &[Stage]) -> Option<Self> {
        let parameters = parameters::list(stages, batch.rate());
        let passes = batch.passes(stages, None);
        let curvature = batch.curvature(stages, &parameters, &passes);
        let by_filter = batch.mimicked_by_filter(parameters.len());
        let curvature = damped(&batch, curvature, &parameters) - by_filter.tr_mul(&by_filter);
        Some(Self {
            factors: curvature.cholesky()?,
            gradient: batch.gradient(&passes, parameters.len()),
            loss: loss(&passes),
            jacobian: batch.take_jacobian(),
            by_filter,
            batch,
        })
    }

    /// The share of the loss that `deeper` should take away, whose clipper at `place` is new.
    pub fn gain(&mut self, deeper: &[Stage], place: usize) -> f64 {
        let mut weights = parameters::list(deeper, self.batch.rate());
        weights.retain(|parameter| parameter.stage == place + 1 && parameter.weighs_clipped);
        let count = weights.len();
        let passes = self.batch.passes(deeper, None);
        let own = self.batch.curvature(deeper, &weights, &passes);
        let by_filter = self.batch.mimicked_by_filter(count);
        let own = damped(&self.batch, own, &weights) - by_filter.tr_mul(&by_filter);
        let shared = self.batch.products_with(&self.jacobian, [self.gradient.len(), count])
            - self.by_filter.tr_mul(&by_filter);
        let by_old = self.factors.solve(&shared);
        let gradient = self.batch.gradient(&passes, count) - by_old.tr_mul(&self.gradient);
        let Some(factors) = (own - shared.tr_mul(&by_old)).cholesky() else { return 0.0 };
        gradient.dot(&factors.solve(&gradient)) / self.loss
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;

    use super::*;
    use crate::cascade::goal::Goal;
    use crate::cascade::shapes;
    use crate::cascade::training_data::TrainingData;
    use crate::testing::take_of;

    #[test]
    fn the_forecast_for_a_missing_clipper_is_the_whole_error_and_for_a_needless_one_none() {
        let mut random = Random::new(1);
        let wire = shapes::start(0, 1.0, &mut random);
        let deeper = shapes::deepened(&wire, 0, 0.1, &mut random);
        let mut gear = deeper.clone();
        gear[1].direct[1] = 0.5 * gear[1].direct[0];
        let gear = brasa_dsp::model::cascade::Cascade { stages: gear, taps: vec![0.5], rate: 48e3 };
        let clipping =
            take_of(|dry| brasa_dsp::model::Model::Cascade(gear.clone()).play(dry, 48e3));
        let hissing = take_of(|dry| {
            dry.iter()
                .zip(Random::new(2).noise(dry.len()))
                .map(|(x, hiss)| x + 0.01 * hiss)
                .collect()
        });
        let [missing, needless] = [clipping, hissing].map(|take| {
            let data = TrainingData::new(&take, 6.0, false);
            let batch = Goal::new(&data, &wire, 4, 512).batch(4.0, &mut Random::new(3));
            Screen::new(batch, &wire).unwrap().gain(&deeper, 0)
        });
        assert!((0.8..=1.0).contains(&missing) && needless < 0.002, "{missing} and {needless}");
    }
}
