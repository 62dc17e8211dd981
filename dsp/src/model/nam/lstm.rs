//! Stacked LSTM cells. Each sample waits for the last, so vectors run across the hidden units.

use fearless_simd::{Level, dispatch, prelude::*};
use nam_rs::LstmConfig;

use super::take;
use crate::Processor;
use crate::simd::{self, Aligned, load, store, tanh};

/// Input, forget, candidate and output, in the file's order.
const GATES: usize = 4;
const CANDIDATE: usize = 2;

struct Cell {
    inputs: usize,
    /// By vector of units, then source (the bias, the inputs, the hidden units), then gate. A
    /// sigmoid is half of a tanh of half, plus a half, so those gates' weights are halved here.
    weights: Aligned,
}

/// Per cell, its hidden values and then its memories, each padded to whole vectors.
type State = Aligned;

pub struct Lstm {
    level: Level,
    units: usize,
    padded_units: usize,
    cells: Box<[Cell]>,
    head: Aligned,
    head_bias: f32,
    state: State,
    /// Written while `state` is read, then swapped with it.
    next: State,
    rest: State,
}

impl Lstm {
    pub fn new(config: &LstmConfig, mut file: &[f32], rate: f64) -> Self {
        let (level, units) = (simd::level(), config.hidden_size);
        let (lanes, padded_units) =
            (simd::lanes(level), units.next_multiple_of(simd::lanes(level)));
        let mut state = Aligned::zeros(2 * padded_units * config.num_layers);
        let cell = |layer: usize| {
            let inputs = if layer == 0 { 1 } else { units };
            let sources = 1 + inputs + units;
            let (matrix, bias) =
                (take(&mut file, GATES * units * (sources - 1)), take(&mut file, GATES * units));
            let mut weights = Aligned::zeros(padded_units * sources * GATES);
            for (index, (row, bias)) in matrix.chunks(sources - 1).zip(bias).enumerate() {
                let (gate, unit) = (index / units, index % units);
                for (source, weight) in std::iter::once(bias).chain(row).enumerate() {
                    let at =
                        ((unit / lanes * sources + source) * GATES + gate) * lanes + unit % lanes;
                    weights[at] = if gate == CANDIDATE { *weight } else { 0.5 * weight };
                }
            }
            for half in [2 * layer, 2 * layer + 1] {
                state[half * padded_units..][..units].copy_from_slice(take(&mut file, units));
            }
            Cell { inputs, weights }
        };
        let cells = (0..config.num_layers).map(cell).collect();
        let (head, head_bias) =
            (Aligned::from_slice(take(&mut file, units)), take(&mut file, 1)[0]);
        let (next, rest) = (state.clone(), state.clone());
        let mut network =
            Self { level, units, padded_units, cells, head, head_bias, state, next, rest };
        network.process(&mut vec![0.0; (super::SETTLING_S * rate) as usize]);
        network.rest = network.state.clone();
        network
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        let (lanes, units, padded) = (S::f32s::LEN, self.units, self.padded_units);
        let zero = S::f32s::splat(simd, 0.0);
        for sample in samples {
            let (mut input, mut output) = (std::slice::from_ref(&*sample), zero);
            let states =
                self.state.chunks_exact(2 * padded).zip(self.next.chunks_exact_mut(2 * padded));
            for (cell, (state, next)) in self.cells.iter().zip(states) {
                output = zero;
                let per_vector = (1 + cell.inputs + units) * GATES * lanes;
                for at in (0..padded).step_by(lanes) {
                    let weights = &cell.weights[at / lanes * per_vector..][..per_vector];
                    let (bias, weights) = weights.split_at(GATES * lanes);
                    let (for_input, for_hidden) = weights.split_at(cell.inputs * GATES * lanes);
                    let mut sums = [[zero; GATES]; 2];
                    accumulate(simd, &mut sums, &[1.0], bias);
                    accumulate(simd, &mut sums, input, for_input);
                    accumulate(simd, &mut sums, &state[..units], for_hidden);
                    let mut gates = sums[0];
                    for (gate, other) in gates.iter_mut().zip(sums[1]) {
                        *gate = tanh(*gate + other);
                    }
                    let [admit, keep, candidate, show] = gates;
                    let kept = keep.mul_add(0.5, 0.5) * load(simd, state, padded + at);
                    let memory = admit.mul_add(0.5, 0.5).mul_add(candidate, kept);
                    let hidden = show.mul_add(0.5, 0.5) * tanh(memory);
                    store::<S>(hidden, next, at);
                    store::<S>(memory, next, padded + at);
                    output = hidden.mul_add(load(simd, &self.head, at), output);
                }
                input = &next[..units];
            }
            *sample = output.reduce_sum() + self.head_bias;
            std::mem::swap(&mut self.state, &mut self.next);
        }
    }
}

/// Alternates between two sets of sums, which halves the chain that the next sample waits for.
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    sums: &mut [[S::f32s; GATES]; 2],
    sources: &[f32],
    weights: &[f32],
) {
    let lanes = S::f32s::LEN;
    for (&source, weights) in sources.iter().zip(weights.chunks_exact(GATES * lanes)) {
        for (gate, sum) in sums[0].iter_mut().enumerate() {
            *sum = load(simd, weights, gate * lanes).mul_add(source, *sum);
        }
        *sums = [sums[1], sums[0]];
    }
}

impl Processor for Lstm {
    fn process(&mut self, samples: &mut [f32]) {
        dispatch!(self.level, simd => self.run(simd, samples));
    }

    fn reset(&mut self) {
        self.state.copy_from_slice(&self.rest);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.state.copy_from_slice(&twin.state);
    }
}
