//! Refining every take's cascade at once.
//!
//! The loss is the sum of the takes' errors, plus a roughness penalty (the price) on how much each
//! parameter slopes and bends across the knobs. A parameter that matters little is thereby held the
//! same in all.

use brasa_dsp::Random;
use brasa_dsp::model::cascade::Stage;
use brasa_dsp::model::cascade::knobs::Spline;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::Watcher;
use crate::cascade::batch::{Batch, loss};
use crate::cascade::goal::Goal;
use crate::cascade::lane_batch::Pass;
use crate::cascade::marquardt::{self, Linearised};
use crate::cascade::parameters::{self, Kind};
use crate::cascade::schedule::Phase;
use crate::cascade::training_data::TrainingData;

/// Knobs mostly change gains, so those are this much cheaper to vary.
const GAIN_PRICE: f64 = 0.3;
/// Moving all takes alike costs this much roughness. If it were free, gains and weights that undo each
/// other would drift without end.
const DRIFT: f64 = 0.02;
/// For each take. Few, so that each is long enough to show how the biases shift.
const STRETCHES: usize = 16;
/// Conjugate gradients end here.
const MOST_ITERATIONS: usize = 60;
const TOLERANCE: f64 = 1e-4;

/// One take's cascade. Its coordinates are those of `parameters`, and then each stage's gain in nepers.
#[derive(Clone)]
pub struct Setting {
    pub undriven: Vec<Stage>,
    pub gains: Vec<f64>,
    /// How far each coordinate is from the start that all takes share.
    offsets: DVector<f64>,
}

impl Setting {
    pub fn new(stages: &[Stage], first_gain: f64) -> Self {
        let count = parameters::list(stages, crate::RATE).len();
        let mut step = DVector::zeros(count + stages.len());
        let start =
            Self { undriven: stages.into(), gains: vec![1.0; stages.len()], offsets: step.clone() };
        step[count] = first_gain.ln();
        start.moved(step.as_slice())
    }

    pub fn stages(&self) -> Vec<Stage> {
        self.undriven.iter().zip(&self.gains).map(|(stage, &gain)| stage.driven_by(gain)).collect()
    }

    fn moved(&self, step: &[f64]) -> Self {
        let (of_parameters, of_gains) = step.split_at(step.len() - self.gains.len());
        Self {
            undriven: parameters::moved(&self.undriven, of_parameters),
            gains: self
                .gains
                .iter()
                .zip(of_gains)
                .map(|(gain, nepers)| gain * nepers.exp())
                .collect(),
            offsets: &self.offsets + DVector::from_column_slice(step),
        }
    }
}

/// What one take's Jacobian says, in the coordinates of `Setting` and against the loss of silence.
struct Slopes {
    /// How the stages' own parameters change with each coordinate.
    chain: DMatrix<f64>,
    curvature: DMatrix<f64>,
    least_stiffness: DVector<f64>,
}

fn linearise(batch: &mut Batch, setting: &Setting) -> (Slopes, Vec<Pass>) {
    let stages = setting.stages();
    let (parameters, passes) =
        (parameters::list(&stages, batch.rate()), batch.passes(&stages, None));
    let count = parameters.len();
    let mut chain = DMatrix::identity(count, count + stages.len());
    for (index, weight) in
        parameters.iter().enumerate().filter(|(_, parameter)| parameter.kind == Kind::Weight)
    {
        (chain[(index, index)], chain[(index, count + weight.stage)]) =
            (setting.gains[weight.stage], weight.value);
    }
    let curvature =
        chain.transpose() * batch.curvature(&stages, &parameters, &passes) * &chain / batch.scale;
    let kinds =
        parameters.iter().map(|parameter| parameter.kind).chain(stages.iter().map(|_| Kind::Plain));
    let least_stiffness = DVector::from_iterator(chain.ncols(), kinds.map(Kind::least_stiffness));
    (Slopes { chain, curvature, least_stiffness }, passes)
}

type Point = Vec<(Setting, Vec<Pass>)>;

/// A vector holds one take's coordinates after another's. As a matrix it has a column for each take.
struct Problem<'a> {
    batches: &'a [Batch],
    start: &'a Point,
    slopes: Vec<Slopes>,
    mean_curvature: DMatrix<f64>,
    /// By coordinate: what the damping multiplies, and the price of its roughness.
    stiffness: DVector<f64>,
    prices: DVector<f64>,
    /// A row and a column for each take.
    roughness: &'a DMatrix<f64>,
}

impl Problem<'_> {
    fn as_matrix(&self, vector: &DVector<f64>) -> DMatrix<f64> {
        DMatrix::from_column_slice(self.prices.len(), self.batches.len(), vector.as_slice())
    }

    /// The price's gradient, for these offsets.
    fn pull(&self, offsets: &DVector<f64>) -> DVector<f64> {
        let bent = self.as_matrix(offsets) * self.roughness;
        DVector::from_fn(offsets.len(), |at, _| bent[at] * self.prices[at % self.prices.len()])
    }

    fn loss_at(&self, point: &Point) -> f64 {
        let errors =
            point.iter().zip(self.batches).map(|((_, passes), batch)| loss(passes) / batch.scale);
        let offsets = joined(point.iter().map(|(setting, _)| setting.offsets.clone()).collect());
        (errors.sum::<f64>() + offsets.dot(&self.pull(&offsets))).min(f64::MAX)
    }
}

fn joined(parts: Vec<DVector<f64>>) -> DVector<f64> {
    DVector::from_vec(parts.iter().flatten().copied().collect())
}

impl Linearised for Problem<'_> {
    type Point = Point;

    /// By conjugate gradients. The preconditioner gives every take the mean curvature, which
    /// decouples the equations along the eigenvectors of the roughness.
    fn solver(&self, damping: f64) -> Option<impl Fn(&DVector<f64>) -> DVector<f64>> {
        let modes = self.roughness.clone().try_symmetric_eigen(1e-12, 10_000)?;
        let factor = |roughness: &f64| {
            let diagonal = damping * &self.stiffness + roughness.max(0.0) * &self.prices;
            (&self.mean_curvature + DMatrix::from_diagonal(&diagonal)).cholesky()
        };
        let factors: Vec<_> =
            modes.eigenvalues.as_slice().par_iter().map(factor).collect::<Option<_>>()?;
        let precondition = move |vector: &DVector<f64>| {
            let mut turned = self.as_matrix(vector) * &modes.eigenvectors;
            turned
                .column_iter_mut()
                .zip(&factors)
                .for_each(|(mut column, factors)| factors.solve_mut(&mut column));
            DVector::from_column_slice((turned * modes.eigenvectors.transpose()).as_slice())
        };
        let damped = joined(vec![damping * &self.stiffness; self.batches.len()]);
        Some(move |right: &DVector<f64>| {
            let (mut solution, mut residual) = (DVector::zeros(right.len()), right.clone());
            let mut direction = precondition(&residual);
            let mut size = residual.dot(&direction);
            let enough = TOLERANCE * size;
            for _ in 0..MOST_ITERATIONS {
                if size <= enough {
                    break;
                }
                let effect = self.curvature_times(&direction) + damped.component_mul(&direction);
                let length = size / direction.dot(&effect);
                solution += length * &direction;
                residual -= length * effect;
                let next = precondition(&residual);
                let last_size = std::mem::replace(&mut size, residual.dot(&next));
                direction = next + size / last_size * direction;
            }
            solution
        })
    }

    fn curvature_times(&self, step: &DVector<f64>) -> DVector<f64> {
        let steps = self.as_matrix(step);
        joined(
            self.slopes
                .iter()
                .zip(steps.column_iter())
                .map(|(slopes, step)| &slopes.curvature * step)
                .collect(),
        ) + self.pull(step)
    }

    fn try_step(&self, step: &DVector<f64>) -> (f64, Point) {
        let steps = step.as_slice().par_chunks(self.prices.len());
        let takes = (self.start, self.batches, steps).into_par_iter().map(
            |((setting, passes), batch, step)| {
                let moved = setting.moved(step);
                let passes = batch.passes(&moved.stages(), Some(passes));
                (moved, passes)
            },
        );
        let point = takes.collect();
        (self.loss_at(&point), point)
    }

    fn gradient_at(&self, point: &Point) -> DVector<f64> {
        let parts = (point, self.batches, &self.slopes).into_par_iter().map(
            |((_, passes), batch, slopes)| {
                slopes.chain.tr_mul(&batch.gradient(passes, slopes.chain.nrows())) / batch.scale
            },
        );
        joined(parts.collect())
            + self.pull(&joined(point.iter().map(|(setting, _)| setting.offsets.clone()).collect()))
    }
}

pub struct Joint<'a> {
    pub settings: Vec<Setting>,
    /// For each take, the first that lies at the same place of the spline.
    twins: Vec<usize>,
    data: &'a [TrainingData],
    taps: usize,
    damping: f64,
    random: Random,
}

impl<'a> Joint<'a> {
    pub fn new(
        settings: Vec<Setting>,
        twins: Vec<usize>,
        data: &'a [TrainingData],
        taps: usize,
        random: Random,
    ) -> Self {
        let mut joint = Self { settings, twins, data, taps, damping: 0.01, random };
        let filter_gains: Vec<f64> = joint.goals(1).iter().map(Goal::filter_gain).collect();
        joint.take_over_levels(&filter_gains);
        joint
    }

    /// `price` is what a unit of roughness costs, against the error that a parameter's change alone
    /// would cause.
    pub fn refine(&mut self, spline: &Spline, price: f64, phases: &[Phase], watcher: &Watcher) {
        let count = self.settings.len();
        let roughness = super::roughness(spline, count) + DRIFT * DMatrix::identity(count, count);
        let rounds: Vec<&Phase> =
            phases.iter().flat_map(|phase| std::iter::repeat_n(phase, phase.rounds)).collect();
        let (mut best, mut round) = ((f64::MAX, self.settings.clone()), 0);
        loop {
            let phase = rounds[round.min(rounds.len() - 1)];
            let mut goals = self.goals(phase.oversampling);
            let error = goals.iter().map(|goal| goal.error).sum::<f64>() / count as f64;
            // A round can suit its batch at the cost of the rest. Smoothness is worth a little error.
            if error < 1.05 * best.0 {
                best = (error.min(best.0), self.settings.clone());
            } else if round == rounds.len() || error > 1.2 * best.0 {
                (self.settings, self.damping) = (best.1.clone(), 10.0 * self.damping);
                if round < rounds.len() {
                    goals = self.goals(phase.oversampling);
                }
            }
            watcher.report(
                round as f32 / rounds.len() as f32,
                format!("fitting all takes, ESR {:.4}", best.0),
            );
            if round == rounds.len() || watcher.is_stopped() {
                return;
            }
            let filter_gains: Vec<f64> = goals.iter().map(Goal::filter_gain).collect();
            let batch = |goal: Goal| {
                goal.batch_for_fixed_filter(
                    STRETCHES,
                    phase.batch_s / count as f64,
                    &mut self.random,
                )
            };
            let mut batches: Vec<_> = goals.into_iter().map(batch).collect();
            self.damping = (3.0 * self.damping).min(0.1);
            for _ in (0..phase.iterations).take_while(|_| !watcher.is_stopped()) {
                let Some(point) = self.step(&mut batches, &roughness, price) else { break };
                self.settings = point.into_iter().map(|(setting, _)| setting).collect();
            }
            self.take_over_levels(&filter_gains);
            round += 1;
        }
    }

    /// Moves what the takes' output filters differ by in level into their last stages. Left in the
    /// filters it would be free to jump about, and so would the gains that it makes up for.
    fn take_over_levels(&mut self, filter_gains: &[f64]) {
        let gains = || self.twins.iter().map(|&twin| filter_gains[twin]);
        let usual = crate::median(gains());
        for (setting, gain) in self.settings.iter_mut().zip(gains()) {
            let mut step = vec![0.0; setting.offsets.len()];
            step[setting.offsets.len() - 1] =
                Some((gain / usual).ln()).filter(|nepers| nepers.is_finite()).unwrap_or(0.0);
            *setting = setting.moved(&step);
        }
    }

    fn goals(&self, oversampling: usize) -> Vec<Goal<'a>> {
        let takes = self.data.par_iter().zip(&self.settings);
        takes
            .map(|(data, setting)| Goal::new(data, &setting.stages(), oversampling, self.taps))
            .collect()
    }

    fn step(
        &mut self,
        batches: &mut [Batch],
        roughness: &DMatrix<f64>,
        price: f64,
    ) -> Option<Point> {
        let takes = batches.par_iter_mut().zip(&self.settings);
        let (slopes, passes): (Vec<_>, Vec<_>) =
            takes.map(|(batch, setting)| linearise(batch, setting)).unzip();
        let mean_curvature = slopes.iter().map(|slopes| &slopes.curvature).sum::<DMatrix<f64>>()
            / slopes.len() as f64;
        let stiffness = mean_curvature.diagonal() + &slopes[0].least_stiffness;
        let mut prices = price * &stiffness;
        prices.rows_range_mut(slopes[0].chain.nrows()..).scale_mut(GAIN_PRICE);
        let start = &self.settings.iter().cloned().zip(passes).collect();
        let problem =
            Problem { batches, start, slopes, mean_curvature, stiffness, prices, roughness };
        marquardt::step(&problem, start, problem.loss_at(start), &mut self.damping)
    }
}
