//! Interpolating between settings that lie anywhere in the knobs' ranges.
//!
//! It is a tensor product of cubic splines (smoothing-spline ANOVA; Gu, 2002). Where takes move one
//! knob at a time their effects add, and where takes show two knobs interacting it follows them.
//! Models store only their anchors, so these formulas never change.

use crate::model::knob::MOST_KNOBS;

pub const MOST_ANCHORS: usize = 64;
/// How freely a knob's effect may bend, against how freely it may slope.
const BEND: f64 = 4.0;
/// Keeps two anchors at nearly one place from making the equations singular.
const NUGGET: f64 = 1e-7;

/// From 0 to 1 for each knob.
pub type Point = [f64; MOST_KNOBS];

#[derive(Clone)]
pub struct Spline {
    points: Vec<Point>,
    /// The knobs in which they differ.
    knobs: Vec<usize>,
    /// Of the kernel's matrix, bordered by ones so that the weights add up to 1.
    inverse: Vec<Vec<f64>>,
}

impl Spline {
    pub fn new(points: Vec<Point>) -> Self {
        let knobs = (0..MOST_KNOBS)
            .filter(|&knob| points.iter().any(|point| point[knob] != points[0][knob]));
        let mut spline = Self { knobs: knobs.collect(), points, inverse: Vec::new() };
        let count = spline.points.len();
        let entry =
            |row: usize, column: usize| match (spline.points.get(row), spline.points.get(column)) {
                (Some(a), Some(b)) => {
                    spline.kernel(a, b) + if row == column { NUGGET } else { 0.0 }
                }
                _ => f64::from(row != column),
            };
        let matrix =
            (0..=count).map(|row| (0..=count).map(|column| entry(row, column)).collect()).collect();
        spline.inverse = inverted(matrix);
        spline
    }

    fn kernel(&self, a: &Point, b: &Point) -> f64 {
        // Bernoulli polynomials over their factorials, of a number that is centred on zero.
        let second = |x: f64| (x * x - 1.0 / 12.0) * 0.5;
        let fourth = |x: f64| (x * x * (x * x - 0.5) + 7.0 / 240.0) * (1.0 / 24.0);
        let factor = |&knob: &usize| {
            let (a, b) = (a[knob] - 0.5, b[knob] - 0.5);
            1.0 + a * b + BEND * (second(a) * second(b) - fourth((a - b).abs() - 0.5))
        };
        self.knobs.iter().map(factor).product()
    }

    /// How much each anchor counts at `point`. Safe on the audio thread.
    pub fn weights(&self, point: &Point) -> [f64; MOST_ANCHORS] {
        let mut weights = [0.0; MOST_ANCHORS];
        let likenesses = self.points.iter().map(|anchor| self.kernel(anchor, point)).chain([1.0]);
        for (likeness, row) in likenesses.zip(&self.inverse) {
            let row = &row[..self.points.len()];
            weights.iter_mut().zip(row).for_each(|(weight, entry)| *weight += likeness * entry);
        }
        weights
    }

    /// How little the anchors say of `point`, from 0 at an anchor (the kriging variance).
    pub fn variance(&self, point: &Point) -> f64 {
        let likenesses: Vec<f64> =
            self.points.iter().map(|anchor| self.kernel(anchor, point)).chain([1.0]).collect();
        let weigh = |row: &[f64]| row.iter().zip(&likenesses).map(|(a, b)| a * b).sum::<f64>();
        let weights: Vec<f64> = self.inverse.iter().map(|row| weigh(row)).collect();
        self.kernel(point, point) - weigh(&weights)
    }

    /// An entry of the matrix whose quadratic form says how much the spline through some values
    /// slopes and bends.
    pub fn roughness(&self, row: usize, column: usize) -> f64 {
        self.inverse[row][column]
    }
}

/// Gauss-Jordan elimination with partial pivoting.
pub fn inverted(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let size = rows.len();
    for (index, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|column| f64::from(column == index)));
    }
    for column in 0..size {
        let largest =
            (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        rows.swap(column, largest.unwrap_or(column));
        let pivot: Vec<f64> =
            rows[column].iter().map(|entry| entry / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|mut row| row.split_off(size)).collect()
}
