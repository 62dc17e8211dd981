//! Levenberg-Marquardt over a series of batches.
//!
//! A small batch that is fitted to the end asks for things that suit it alone. So each step can have a
//! new batch, while the curvature of the earlier ones holds the stages where they are.

use brasa_dsp::model::cascade::Stage;
use nalgebra::{DMatrix, DVector};

use super::batch::{Batch, loss};
use super::lane_batch::Pass;
use super::marquardt::{self, Linearised};
use super::parameters;

/// The share that the newest batch gets in the earlier ones' curvature.
const NEWEST_SHARE: f64 = 0.3;

#[derive(Clone)]
pub struct Descent {
    pub stages: Vec<Stage>,
    /// What suited the last step.
    pub damping: f64,
    /// A running mean over the batches so far, against the loss of silence.
    earlier_curvature: Option<DMatrix<f64>>,
}

impl Descent {
    pub fn new(stages: Vec<Stage>, damping: f64) -> Self {
        Self { stages, damping, earlier_curvature: None }
    }

    /// The earlier batches count `inertia` times as much as this one.
    pub fn step(&mut self, batch: &mut Batch, inertia: f64) {
        let parameters = parameters::list(&self.stages, batch.rate());
        let passes = batch.passes(&self.stages, None);
        let own = batch.curvature(&self.stages, &parameters, &passes);
        let stiffness = batch.stiffness(&own, &parameters);
        let by_filter = batch.mimicked_by_filter(parameters.len());
        let own = own - by_filter.tr_mul(&by_filter);
        if !own.sum().is_finite() {
            return;
        }
        let earlier = self.earlier_curvature.get_or_insert_with(|| &own / batch.scale);
        let hold = inertia * batch.scale * &*earlier;
        *earlier += NEWEST_SHARE * (&own / batch.scale - &*earlier);

        let pull = DVector::zeros(parameters.len());
        let start = &Point { stages: self.stages.clone(), passes, pull };
        let problem = Problem { batch, start, curvature: own + &hold, hold, stiffness };
        if let Some(moved) =
            marquardt::step(&problem, start, loss(&start.passes), &mut self.damping)
        {
            self.stages = moved.stages;
        }
    }
}

struct Point {
    stages: Vec<Stage>,
    passes: Vec<Pass>,
    /// The earlier batches' part of the gradient.
    pull: DVector<f64>,
}

struct Problem<'a> {
    batch: &'a Batch,
    start: &'a Point,
    /// The earlier batches' part of `curvature`.
    hold: DMatrix<f64>,
    curvature: DMatrix<f64>,
    /// What the damping multiplies.
    stiffness: DVector<f64>,
}

impl Linearised for Problem<'_> {
    type Point = Point;

    fn solver(&self, damping: f64) -> Option<impl Fn(&DVector<f64>) -> DVector<f64>> {
        let factors =
            (&self.curvature + DMatrix::from_diagonal(&(&self.stiffness * damping))).cholesky()?;
        Some(move |right: &DVector<f64>| factors.solve(right))
    }

    fn curvature_times(&self, step: &DVector<f64>) -> DVector<f64> {
        &self.curvature * step
    }

    fn try_step(&self, step: &DVector<f64>) -> (f64, Point) {
        let stages = parameters::moved(&self.start.stages, step.as_slice());
        let passes = self.batch.passes(&stages, Some(&self.start.passes));
        let pull = &self.hold * step;
        (loss(&passes) + step.dot(&pull), Point { stages, passes, pull })
    }

    fn gradient_at(&self, point: &Point) -> DVector<f64> {
        self.batch.gradient(&point.passes, self.stiffness.len()) + &point.pull
    }
}
