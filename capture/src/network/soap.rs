//! The SOAP optimiser (Vyas and others, 2024): Adam, run in the eigenbases of a matrix's two
//! gradient covariances. Neighbouring taps of audio are nearly alike, and this decorrelates them.
//! A second, slow mean of the gradient is added to each step (AdEMAMix; Pagliardini and others, 2024).

use nalgebra::DMatrix;

/// Steps between two measurements of the bases.
const REFRESH_STEPS: usize = 10;
/// The share of each running mean that is kept: of the gradient and of its square in a step, and of
/// the covariances in a refresh.
const MEAN_KEPT: f32 = 0.9;
const SLOW_MEAN_KEPT: f32 = 0.995;
const SQUARE_KEPT: f32 = 0.98;
const COVARIANCE_KEPT: f64 = 0.85;
/// The slow mean's weight against the quick one's, and the steps over which it rises to that.
const SLOW_WEIGHT: f32 = 3.0;
const SLOW_RISE_STEPS: f32 = 1000.0;

/// The product of two matrices. A general routine spends most of its time on rearranging `right`,
/// when `left` has as few rows as a network has channels.
fn product(left: &DMatrix<f32>, right: &DMatrix<f32>) -> DMatrix<f32> {
    fn with_rows<const ROWS: usize>(left: &DMatrix<f32>, right: &DMatrix<f32>) -> DMatrix<f32> {
        let columns = left.as_slice().as_chunks::<ROWS>().0;
        let mix = |gains: &[f32]| {
            let mut sums = [0.0; ROWS];
            for (column, gain) in columns.iter().zip(gains) {
                sums.iter_mut().zip(column).for_each(|(sum, value)| *sum += gain * value);
            }
            sums
        };
        let mixed: Vec<[f32; ROWS]> = right.as_slice().chunks(right.nrows()).map(mix).collect();
        DMatrix::from_vec(ROWS, right.ncols(), mixed.into_flattened())
    }
    match left.nrows() {
        3 => with_rows::<3>(left, right),
        8 => with_rows::<8>(left, right),
        _ => left * right,
    }
}

/// The rows' or the columns' side of a matrix.
struct Side {
    covariance: DMatrix<f64>,
    /// Its columns are the covariance's eigenvectors.
    basis: DMatrix<f32>,
    inverse: DMatrix<f32>,
}

impl Side {
    fn new(size: usize) -> Self {
        let basis = DMatrix::identity(size, size);
        Self { covariance: DMatrix::zeros(size, size), inverse: basis.clone(), basis }
    }

    /// Takes in the columns of `samples`. Returns what takes the old basis to the new one.
    fn refresh(&mut self, samples: DMatrix<f64>) -> DMatrix<f32> {
        self.covariance.gemm(1.0, &samples, &samples.transpose(), COVARIANCE_KEPT);
        let scale = self.covariance.trace().max(f64::MIN_POSITIVE).recip();
        let found = (&self.covariance * scale).try_symmetric_eigen(1e-9, 10_000);
        let basis = found.map_or_else(|| self.basis.clone(), |found| found.eigenvectors.cast());
        self.inverse = basis.transpose();
        &self.inverse * std::mem::replace(&mut self.basis, basis)
    }
}

/// The state for one matrix.
pub struct Soap {
    rows: Side,
    columns: Side,
    /// The gradients since the last refresh.
    recent: Vec<DMatrix<f32>>,
    /// Running means of the gradient and of its square, in the eigenbases.
    mean: DMatrix<f32>,
    slow_mean: DMatrix<f32>,
    square: DMatrix<f32>,
    steps: usize,
    /// Spreads the refreshes of a network's matrices over the steps.
    phase: usize,
}

impl Soap {
    pub fn new((rows, columns): (usize, usize), phase: usize) -> Self {
        Self {
            rows: Side::new(rows),
            columns: Side::new(columns),
            recent: Vec::new(),
            mean: DMatrix::zeros(rows, columns),
            slow_mean: DMatrix::zeros(rows, columns),
            square: DMatrix::zeros(rows, columns),
            steps: 0,
            phase,
        }
    }

    /// The weights also shrink by `decay` times the `rate`.
    pub fn step(
        &mut self,
        weights: &mut DMatrix<f32>,
        gradient: DMatrix<f32>,
        rate: f32,
        decay: f32,
    ) {
        let mut turned = product(&product(&self.rows.inverse, &gradient), &self.columns.basis);
        let slow_weight = SLOW_WEIGHT * (self.steps as f32 / SLOW_RISE_STEPS).min(1.0);
        self.steps += 1;
        let [mean_share, square_share] =
            [MEAN_KEPT, SQUARE_KEPT].map(|kept: f32| 1.0 - kept.powi(self.steps as i32));
        let means = self.mean.as_mut_slice().iter_mut().zip(self.slow_mean.as_mut_slice());
        let states = means.zip(self.square.as_mut_slice());
        for (slope, ((mean, slow_mean), square)) in turned.as_mut_slice().iter_mut().zip(states) {
            *mean = MEAN_KEPT * *mean + (1.0 - MEAN_KEPT) * *slope;
            *slow_mean = SLOW_MEAN_KEPT * *slow_mean + (1.0 - SLOW_MEAN_KEPT) * *slope;
            *square = SQUARE_KEPT * *square + (1.0 - SQUARE_KEPT) * *slope * *slope;
            let size = (*square / square_share).sqrt() + 1e-10;
            *slope = (*mean / mean_share + slow_weight * *slow_mean) / size;
        }
        let step = product(&product(&self.rows.basis, &turned), &self.columns.inverse);
        for (weight, step) in weights.as_mut_slice().iter_mut().zip(step.as_slice()) {
            *weight -= rate * (step + decay * *weight);
        }
        self.recent.push(gradient);
        if (self.steps + self.phase).is_multiple_of(REFRESH_STEPS) {
            self.refresh();
        }
    }

    fn refresh(&mut self) {
        let (rows, columns) = self.mean.shape();
        let side_by_side = |size: usize, matrices: &[DMatrix<f32>]| {
            let values = matrices.iter().flat_map(|matrix| matrix.as_slice());
            let count = matrices.len() * rows * columns / size;
            DMatrix::from_iterator(size, count, values.map(|&value| f64::from(value)))
        };
        let left = self.rows.refresh(side_by_side(rows, &self.recent));
        let transposed: Vec<_> = self.recent.drain(..).map(|matrix| matrix.transpose()).collect();
        let right = self.columns.refresh(side_by_side(columns, &transposed)).transpose();
        for mean in [&mut self.mean, &mut self.slow_mean] {
            *mean = product(&product(&left, mean), &right);
        }
        // As if the old directions were uncorrelated, which is what the old bases were chosen for.
        let [left, right] = [left, right].map(|turn| turn.component_mul(&turn));
        self.square = product(&product(&left, &self.square), &right);
    }
}
