//! Stacked LSTM or GRU cells. Each sample waits for the last, so vectors run across the hidden units.

use fearless_simd::{Level, dispatch, prelude::*};

use super::knob::{Knob, MOST_KNOBS, Travels, usual_travels};
use crate::Processor;
use crate::ramp::Ramp;
use crate::simd::{self, Aligned, load, store, tanh};

/// The weighted sums (gate pre-activations) that each hidden unit needs.
pub const GATES: usize = 4;
/// A network has forgotten its start after this much silence.
const SETTLING_S: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// Its sums are the input gate, the forget gate, the candidate and the output gate.
    Lstm,
    /// Its sums are the reset gate, the update gate, and the candidate's parts from the input and from
    /// the hidden units. The reset gate acts on the last, as in PyTorch.
    Gru,
}

#[derive(Clone, Debug)]
pub struct Layer {
    /// By sum and then unit: the bias, a weight for each input, and one for each hidden unit. The first
    /// layer's inputs are the audio and then the knobs.
    pub rows: Vec<Vec<f32>>,
    /// The initial hidden state and then the initial cell state. It may be empty.
    pub start: Vec<f32>,
}

#[derive(Clone, Debug)]
pub struct Recurrent {
    pub cell: Cell,
    pub layers: Vec<Layer>,
    /// A weight for each unit of the last layer.
    pub head: Vec<f32>,
    pub head_bias: f32,
    /// How much of the input is added to the output.
    pub dry_gain: f32,
    pub knobs: Vec<Knob>,
    pub rate: f64,
}

/// Per layer, its hidden state and then its cell state, each padded to whole vectors.
type State = Aligned;

#[derive(Clone)]
pub struct Player {
    level: Level,
    cell: Cell,
    units: usize,
    padded_units: usize,
    /// Per layer: by vector of units, then source as in `Layer::rows`, then sum. A sigmoid is half of a
    /// tanh of half, plus a half, so the gates' weights are halved here.
    weights: Box<[Aligned]>,
    head: Aligned,
    head_bias: f32,
    dry_gain: f32,
    knobs: Box<[Ramp]>,
    /// One, or when oversampled one for each copy of the network. They take turns.
    states: Box<[State]>,
    turn: usize,
    /// Written while a state is read, then swapped with it.
    next: State,
    rest: State,
}

impl Player {
    /// For `factor` times the network's own rate, and warmed up on silence.
    pub fn new(network: &Recurrent, factor: usize) -> Self {
        let (level, units) = (simd::level(), network.head.len());
        let lanes = simd::lanes(level);
        let padded_units = units.next_multiple_of(lanes);
        let scales = match network.cell {
            Cell::Lstm => [0.5, 0.5, 1.0, 0.5],
            Cell::Gru => [0.5, 0.5, 1.0, 1.0],
        };
        let interleaved = |layer: &Layer| {
            let sources = layer.rows[0].len();
            let mut weights = Aligned::zeros(padded_units * sources * GATES);
            for (index, row) in layer.rows.iter().enumerate() {
                let (gate, unit) = (index / units, index % units);
                for (source, weight) in row.iter().enumerate() {
                    let at =
                        ((unit / lanes * sources + source) * GATES + gate) * lanes + unit % lanes;
                    weights[at] = scales[gate] * weight;
                }
            }
            weights
        };
        let mut state = Aligned::zeros(2 * padded_units * network.layers.len());
        for (state, layer) in state.chunks_mut(2 * padded_units).zip(&network.layers) {
            for (half, start) in state.chunks_mut(padded_units).zip(layer.start.chunks(units)) {
                half[..units].copy_from_slice(start);
            }
        }
        let travels = usual_travels(&network.knobs).into_iter().take(network.knobs.len());
        let mut player = Self {
            level,
            cell: network.cell,
            units,
            padded_units,
            weights: network.layers.iter().map(interleaved).collect(),
            head: Aligned::from_slice(&network.head),
            head_bias: network.head_bias,
            dry_gain: network.dry_gain,
            knobs: travels.map(|travel| Ramp::new(travel, network.rate * factor as f64)).collect(),
            next: state.clone(),
            rest: state.clone(),
            states: [state].into(),
            turn: 0,
        };
        player.process(&mut vec![0.0; (SETTLING_S * network.rate) as usize]);
        player.rest = player.states[0].clone();
        player.states = vec![player.rest.clone(); factor].into();
        player
    }

    #[inline(always)]
    fn run<S: Simd, const IS_GRU: bool>(&mut self, simd: S, samples: &mut [f32]) {
        let (lanes, units, padded) = (S::f32s::LEN, self.units, self.padded_units);
        let (zero, mut first_inputs) = (S::f32s::splat(simd, 0.0), [0.0; 1 + MOST_KNOBS]);
        for sample in samples {
            first_inputs[0] = *sample;
            for (input, knob) in first_inputs[1..].iter_mut().zip(&mut self.knobs) {
                *input = knob.advance();
            }
            let (mut input, mut output) = (&first_inputs[..1 + self.knobs.len()], zero);
            let own = &mut self.states[self.turn];
            let states = own.chunks_exact(2 * padded).zip(self.next.chunks_exact_mut(2 * padded));
            for (weights, (state, next)) in self.weights.iter().zip(states) {
                output = zero;
                let per_vector = (1 + input.len() + units) * GATES * lanes;
                for at in (0..padded).step_by(lanes) {
                    let weights = &weights[at / lanes * per_vector..][..per_vector];
                    let (bias, weights) = weights.split_at(GATES * lanes);
                    let (for_input, for_hidden) = weights.split_at(input.len() * GATES * lanes);
                    let mut sums = [[zero; GATES]; 2];
                    accumulate(simd, &mut sums, &[1.0], bias);
                    accumulate(simd, &mut sums, input, for_input);
                    accumulate(simd, &mut sums, &state[..units], for_hidden);
                    let [[a, b, c, d], [e, f, g, h]] = sums;
                    let [a, b, c, d] = [a + e, b + f, c + g, d + h];
                    let hidden = if IS_GRU {
                        let candidate = tanh(gate::<S>(a).mul_add(d, c));
                        gate::<S>(b).mul_add(load(simd, state, at) - candidate, candidate)
                    } else {
                        let kept = gate::<S>(b) * load(simd, state, padded + at);
                        let memory = gate::<S>(a).mul_add(tanh(c), kept);
                        store::<S>(memory, next, padded + at);
                        gate::<S>(d) * tanh(memory)
                    };
                    store::<S>(hidden, next, at);
                    output = hidden.mul_add(load(simd, &self.head, at), output);
                }
                input = &next[..units];
            }
            *sample = output.reduce_sum() + self.head_bias + self.dry_gain * *sample;
            std::mem::swap(own, &mut self.next);
            self.turn = if self.turn + 1 == self.states.len() { 0 } else { self.turn + 1 };
        }
    }
}

/// The sigmoid of twice `half`.
#[inline(always)]
fn gate<S: Simd>(half: S::f32s) -> S::f32s {
    tanh(half).mul_add(0.5, 0.5)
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

impl Processor for Player {
    fn process(&mut self, samples: &mut [f32]) {
        dispatch!(self.level, simd => match self.cell {
            Cell::Lstm => self.run::<_, false>(simd, samples),
            Cell::Gru => self.run::<_, true>(simd, samples),
        });
    }

    fn reset(&mut self) {
        self.states.iter_mut().for_each(|state| state.copy_from_slice(&self.rest));
        self.knobs.iter_mut().for_each(Ramp::settle);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        for (own, other) in self.states.iter_mut().zip(&twin.states) {
            own.copy_from_slice(other);
        }
        self.turn = twin.turn;
        self.knobs.copy_from_slice(&twin.knobs);
    }

    fn turn_knobs(&mut self, travels: &Travels) {
        self.knobs.iter_mut().zip(travels).for_each(|(knob, &travel)| knob.set(travel));
    }
}
