//! One step of Levenberg-Marquardt, with a second-order correction (geodesic acceleration).

use nalgebra::DVector;

const DAMPING: [f64; 2] = [1e-6, 1e3];
const MOST_BENDS: usize = 2;

/// A least-squares problem around the point where its Jacobian was taken.
pub trait Linearised {
    type Point;

    /// Solves the damped normal equations for any right side. `None` if they are singular.
    fn solver(&self, damping: f64) -> Option<impl Fn(&DVector<f64>) -> DVector<f64>>;

    /// The undamped normal equations' matrix times `step`.
    fn curvature_times(&self, step: &DVector<f64>) -> DVector<f64>;

    /// The loss after `step`, and where that leads.
    fn try_step(&self, step: &DVector<f64>) -> (f64, Self::Point);

    /// The Jacobian's transpose times the residuals at `point`.
    fn gradient_at(&self, point: &Self::Point) -> DVector<f64>;
}

/// A better point than `start`, which has this `loss`, if any damping finds one. Leaves in
/// `damping` what suits the next step.
pub fn step<L: Linearised>(
    problem: &L,
    start: &L::Point,
    loss: f64,
    damping: &mut f64,
) -> Option<L::Point> {
    let gradient = problem.gradient_at(start);
    let attempt = |damping: f64| {
        let solve = problem.solver(damping)?;
        let first = -solve(&gradient);
        let (mut best, mut step) = (problem.try_step(&first), first.clone());
        // What the residual did beyond its linear forecast shows how the problem curves, and the same
        // Jacobian corrects the step for far less than a new one costs.
        for _ in 0..MOST_BENDS {
            let surprise =
                problem.gradient_at(&best.1) - &gradient - problem.curvature_times(&step);
            let bent = &first - solve(&surprise);
            let tried = problem.try_step(&bent);
            if tried.0 >= best.0 {
                break;
            }
            (best, step) = (tried, bent);
        }
        let forecast = -first.dot(&(2.0 * &gradient + problem.curvature_times(&first)));
        (best.0 < loss).then(|| (best.1, (loss - best.0) / forecast))
    };
    while *damping <= DAMPING[1] {
        if let Some((point, agreement)) = attempt(*damping) {
            let factor = (1.0 - (2.0 * agreement - 1.0).powi(3)).max(0.25);
            *damping = (*damping * factor).max(DAMPING[0]);
            return Some(point);
        }
        *damping *= 5.0;
    }
    *damping = 1.0;
    None
}
