//! Stretches of audio, one in each lane: their residuals, their Jacobian and its normal equations.

use brasa_dsp::model::cascade::Stage;
use brasa_dsp::model::cascade::step::{COEFFICIENTS, Coefficients, STATES, State, settle, step};
use brasa_dsp::simd::{Aligned, load, store};
use fearless_simd::prelude::*;

use super::parameters::Parameter;
use super::tangent::{Operands, Slopes, carry, record, seed};
use super::weighting::{Memory, OVERLAP, ROW_FRAMES, Weighting};

/// Steps that each stage takes in one go, so that its slopes stay in the first-level cache.
pub const CHUNK: usize = 32;
/// Parameters that pass each stage together, so that its slopes are fetched once for them all.
const GROUP: usize = 6;
/// Rows whose derivatives lie together, so that multiplying them stays in the second-level cache.
pub const PANEL: usize = 64;

/// The coefficient of a one-pole high-pass at the rate of the rows. A stretch is too short to judge
/// under 15 Hz.
pub fn low_share(hertz: f64) -> f32 {
    (std::f64::consts::TAU * hertz.max(15.0) * ROW_FRAMES as f64 / crate::RATE) as f32
}

#[inline(always)]
fn high_pass<S: Simd>(low: &mut S::f32s, value: S::f32s, share: f32) -> S::f32s {
    let high = value - *low;
    *low = high.mul_add(share, *low);
    high
}

/// Every signal is interleaved by lane, and a whole number of panels long.
pub struct LaneBatch {
    pub rate: f64,
    pub weighting: Weighting,
    pub low_share: f32,
    /// What leads up to the stretch. It only sets the states.
    pub warm_up: Aligned,
    pub input: Aligned,
    pub targets: Aligned,
    pub row_weights: Aligned,
    /// By panel, parameter and row. It has room for the parameters rounded up to a multiple of 4.
    pub jacobian: Aligned,
    /// Laid out likewise: what changes of the output filter would do to the rows. It may be empty.
    pub filter_slopes: Aligned,
}

/// A lane batch's answer to one set of stages.
pub struct Pass {
    /// The stages' states after the warm-up.
    start: Vec<f32>,
    pub residuals: Aligned,
}

#[inline(always)]
fn broadcast<S: Simd>(simd: S, stages: &[Stage], rate: f64) -> Vec<Coefficients<S::f32s>> {
    let mut all = vec![[S::f32s::splat(simd, 0.0); COEFFICIENTS]; stages.len()];
    for (vectors, stage) in all.iter_mut().zip(stages) {
        for (vector, value) in vectors.iter_mut().zip(stage.coefficients(rate)) {
            *vector = S::f32s::splat(simd, value as f32);
        }
        settle(simd, vectors);
    }
    all
}

#[inline(always)]
fn feed<S: Simd>(simd: S, input: &[f32]) -> [[S::f32s; 2]; CHUNK] {
    let mut signal = [[S::f32s::splat(simd, 0.0); 2]; CHUNK];
    for (index, pair) in signal.iter_mut().enumerate() {
        pair[1] = load(simd, input, index * S::f32s::LEN);
    }
    signal
}

#[inline(always)]
fn play<S: Simd>(
    simd: S,
    stages: &[Coefficients<S::f32s>],
    states: &mut [State<S::f32s>],
    input: &[f32],
) -> [[S::f32s; 2]; CHUNK] {
    let mut signal = feed(simd, input);
    for (c, state) in stages.iter().zip(states) {
        let mut local = *state;
        for pair in &mut signal {
            let done = step(c, &mut local, *pair);
            *pair = [done.drive, done.output];
        }
        *state = local;
    }
    signal
}

/// What a chunk's steps recorded, by stage.
type Path<'a, V> = (&'a [Coefficients<V>], &'a [[Slopes<V>; CHUNK]], &'a [[Operands<V>; CHUNK]]);

/// Writes to `signals` how a chunk's result changes with each of a group of `parameters`, which come
/// in the order of their stages. `changes` are their states, by stage and then by parameter.
#[inline(always)]
fn follow<S: Simd>(
    simd: S,
    (coefficients, slopes, operands): Path<S::f32s>,
    parameters: &[Parameter],
    changes: &mut [State<S::f32s>],
    signals: &mut [[[S::f32s; 2]; CHUNK]],
) {
    for (stage, c) in coefficients.iter().enumerate().skip(parameters[0].stage) {
        let changes = changes[stage * GROUP..].iter_mut().zip(&mut *signals);
        for (parameter, (change, signal)) in parameters.iter().zip(changes) {
            if parameter.stage == stage {
                seed(simd, c, parameter, &slopes[stage], &operands[stage], change, signal);
            } else if parameter.stage < stage {
                carry(c, &slopes[stage], change, signal);
            }
        }
    }
}

impl Pass {
    #[inline(always)]
    fn states<S: Simd>(&self, simd: S) -> Vec<State<S::f32s>> {
        let lanes = S::f32s::LEN;
        let mut states =
            vec![[S::f32s::splat(simd, 0.0); STATES]; self.start.len() / (STATES * lanes)];
        for (index, vector) in states.as_flattened_mut().iter_mut().enumerate() {
            *vector = load(simd, &self.start, index * lanes);
        }
        states
    }
}

impl LaneBatch {
    /// Plays the stretch from the states that `from` had, or after warming up. Returns the states
    /// that it started from, and the rows.
    #[inline(always)]
    fn rows<S: Simd>(&self, simd: S, stages: &[Stage], from: Option<&Pass>) -> (Vec<f32>, Aligned) {
        let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
        let coefficients = broadcast(simd, stages, self.rate);
        let mut states = vec![[zero; STATES]; stages.len()];
        if let Some(pass) = from {
            states = pass.states(simd);
        } else {
            for input in self.warm_up.chunks_exact(CHUNK * lanes) {
                play(simd, &coefficients, &mut states, input);
            }
        }
        let start =
            states.as_flattened().iter().flat_map(|vector| vector.as_slice()).copied().collect();

        let mut rows = Aligned::zeros(self.targets.len());
        let (mut memory, mut at) = (Memory::new(zero), 0);
        for input in self.input.chunks_exact(CHUNK * lanes) {
            let signal = play(simd, &coefficients, &mut states, input);
            for steps in signal.chunks_exact(self.weighting.steps_per_row()) {
                store::<S>(self.weighting.row(simd, &mut memory, steps), &mut rows, at);
                at += lanes;
            }
        }
        (start, rows)
    }

    /// Adds to the targets the rows that `stages` give in this batch. Those of the whole take would
    /// not do: a warm-up leaves slow states a little off, and the fit would bend to make up for that.
    #[inline(always)]
    pub fn add_to_targets<S: Simd>(&mut self, simd: S, stages: &[Stage]) {
        let (_, rows) = self.rows(simd, stages, None);
        self.targets.iter_mut().zip(rows.iter()).for_each(|(target, row)| *target += row);
    }

    /// Plays the stretch from the states that `from` had, or after warming up.
    #[inline(always)]
    pub fn pass<S: Simd>(&self, simd: S, stages: &[Stage], from: Option<&Pass>) -> Pass {
        let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
        let ((start, mut residuals), mut low) = (self.rows(simd, stages, from), zero);
        for at in (0..residuals.len()).step_by(lanes) {
            let error = load(simd, &residuals, at) - load(simd, &self.targets, at);
            // The first rows lack the past that the weighting filter needs.
            let error = if at < OVERLAP * lanes { zero } else { error };
            let weighed =
                high_pass::<S>(&mut low, error, self.low_share) * load(simd, &self.row_weights, at);
            store::<S>(weighed, &mut residuals, at);
        }
        Pass { start, residuals }
    }

    /// Fills in the Jacobian of `pass`, and returns its product with itself.
    #[inline(always)]
    pub fn differentiate<S: Simd>(
        &mut self,
        simd: S,
        stages: &[Stage],
        parameters: &[Parameter],
        pass: &Pass,
    ) -> Vec<f64> {
        let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
        let (coefficients, mut states) = (broadcast(simd, stages, self.rate), pass.states(simd));
        let (columns, steps_per_row) =
            (parameters.len().next_multiple_of(4), self.weighting.steps_per_row());
        if self.jacobian.len() != columns * self.targets.len() {
            self.jacobian = Aligned::zeros(columns * self.targets.len());
        }
        let (_, some_slopes, some_operands) =
            record(&coefficients[0], &mut [zero; STATES], [zero; 2]);
        let mut slopes = vec![[some_slopes; CHUNK]; stages.len()];
        let mut operands = vec![[some_operands; CHUNK]; stages.len()];
        let mut changes =
            vec![[zero; STATES]; parameters.len().next_multiple_of(GROUP) * stages.len()];
        let mut signals = vec![[[zero; 2]; CHUNK]; GROUP];
        let mut outputs = vec![(Memory::new(zero), zero); parameters.len()];
        let mut product = vec![0.0; columns * columns];

        let panels = (self.input.chunks_exact(PANEL * steps_per_row * lanes))
            .zip(self.row_weights.chunks_exact(PANEL * lanes))
            .zip(self.jacobian.chunks_exact_mut(columns * PANEL * lanes));
        for (panel_index, ((input, row_weights), panel)) in panels.enumerate() {
            for (chunk, input) in input.chunks_exact(CHUNK * lanes).enumerate() {
                let mut signal = feed(simd, input);
                for (stage, c) in coefficients.iter().enumerate() {
                    let mut state = states[stage];
                    for (time, pair) in signal.iter_mut().enumerate() {
                        (*pair, slopes[stage][time], operands[stage][time]) =
                            record(c, &mut state, *pair);
                    }
                    states[stage] = state;
                }
                for (group, parameters) in parameters.chunks(GROUP).enumerate() {
                    let changes = &mut changes[group * GROUP * stages.len()..];
                    follow(
                        simd,
                        (&coefficients, &slopes, &operands),
                        parameters,
                        changes,
                        &mut signals,
                    );
                    for (column, signal) in (group * GROUP..).zip(&signals[..parameters.len()]) {
                        let (memory, low) = &mut outputs[column];
                        for (row, steps) in (chunk * CHUNK / steps_per_row..)
                            .zip(signal.chunks_exact(steps_per_row))
                        {
                            let slope = self.weighting.row(simd, memory, steps);
                            let slope =
                                if panel_index == 0 && row < OVERLAP { zero } else { slope };
                            let weighed = high_pass::<S>(low, slope, self.low_share)
                                * load(simd, row_weights, row * lanes);
                            store::<S>(weighed, panel, (column * PANEL + row) * lanes);
                        }
                    }
                }
            }
            add_products(simd, [panel, panel], |first| first + 4, &mut product);
        }
        product
    }

    /// The transpose of one matrix times another. Both are laid out as the Jacobian is.
    #[inline(always)]
    pub fn products<S: Simd>(&self, simd: S, left: &[f32], right: &[f32]) -> Vec<f64> {
        let [rows, columns] = [left, right].map(|all| all.len() / self.targets.len());
        let (mut product, length) = (vec![0.0; rows * columns], PANEL * S::f32s::LEN);
        for (left, right) in
            left.chunks_exact(rows * length).zip(right.chunks_exact(columns * length))
        {
            add_products(simd, [left, right], |_| columns, &mut product);
        }
        product
    }

    /// The transpose of `matrix` times `residuals`.
    #[inline(always)]
    pub fn gradient<S: Simd>(&self, simd: S, matrix: &[f32], residuals: &[f32]) -> Vec<f64> {
        let (lanes, columns) = (S::f32s::LEN, matrix.len() / self.targets.len());
        let mut gradient = vec![0.0; columns];
        let panels =
            matrix.chunks_exact(columns * PANEL * lanes).zip(residuals.chunks_exact(PANEL * lanes));
        for (panel, residuals) in panels {
            for (sum, column) in gradient.iter_mut().zip(panel.chunks_exact(PANEL * lanes)) {
                let mut part = S::f32s::splat(simd, 0.0);
                for row in 0..PANEL {
                    part = load(simd, column, row * lanes)
                        .mul_add(load(simd, residuals, row * lanes), part);
                }
                *sum += f64::from(part.reduce_sum());
            }
        }
        gradient
    }

    /// Takes from `residuals` these `shares` of the filter's slopes.
    #[inline(always)]
    pub fn adjust_filter<S: Simd>(&self, _: S, shares: &[f64], residuals: &mut [f32]) {
        let length = PANEL * S::f32s::LEN;
        let panels = self.filter_slopes.chunks_exact(shares.len() * length);
        for (panel, residuals) in panels.zip(residuals.chunks_exact_mut(length)) {
            for (column, &share) in panel.chunks_exact(length).zip(shares) {
                residuals
                    .iter_mut()
                    .zip(column)
                    .for_each(|(rest, slope)| *rest -= share as f32 * slope);
            }
        }
    }
}

/// Adds to `product` the dot products of two panels' columns: of each four of the first, with as many of
/// the second as `wanted` says. Each panel is summed in single precision and the panels in double,
/// which a library's product would not do.
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    [panel, other]: [&[f32]; 2],
    wanted: impl Fn(usize) -> usize,
    product: &mut [f64],
) {
    let (lanes, length) = (S::f32s::LEN, PANEL * S::f32s::LEN);
    let columns = other.len() / length;
    for first in (0..panel.len() / length).step_by(4) {
        let four = &panel[first * length..][..4 * length];
        for second in (0..wanted(first)).step_by(2) {
            let two = &other[second * length..][..2 * length];
            let mut sums = [[S::f32s::splat(simd, 0.0); 2]; 4];
            for row in 0..PANEL {
                let others = [load(simd, two, row * lanes), load(simd, two, length + row * lanes)];
                for (index, sums) in sums.iter_mut().enumerate() {
                    let own = load(simd, four, index * length + row * lanes);
                    *sums = [own.mul_add(others[0], sums[0]), own.mul_add(others[1], sums[1])];
                }
            }
            for (index, sums) in sums.iter().enumerate() {
                let cells = &mut product[(first + index) * columns + second..][..2];
                cells[0] += f64::from(sums[0].reduce_sum());
                cells[1] += f64::from(sums[1].reduce_sum());
            }
        }
    }
}
