//! What GuitarML's and AIDA-X's files share: one kind of network, in two weight layouts.

use brasa_dsp::model::recurrent::{Cell, Layer, Recurrent};
use brasa_dsp::model::{Knob, MOST_KNOBS, Model};
use serde_json::Value;

use super::{Credits, Decoded, GearFacts};
use crate::error::refuse;
use crate::{Problem, audio, limits};

pub type Matrix = Vec<Vec<f32>>;

/// One layer as PyTorch keeps it: a row for each gate of each unit. An LSTM's gates are input, forget,
/// candidate and output, and a GRU's are reset, update and candidate.
pub struct Weights {
    pub of_input: Matrix,
    pub of_hidden: Matrix,
    pub input_bias: Vec<f32>,
    pub hidden_bias: Vec<f32>,
}

pub struct Network {
    pub cell: Cell,
    pub layers: Vec<Weights>,
    pub head: Vec<f32>,
    pub head_bias: f32,
    pub adds_input: bool,
    /// Linear gains at the input and at the output, both outside the skip connection.
    pub gains: [f32; 2],
    pub rate: f64,
}

pub fn cell(name: &str) -> Result<Cell, Problem> {
    match &*name.to_lowercase() {
        "lstm" => Ok(Cell::Lstm),
        "gru" => Ok(Cell::Gru),
        _ => refuse!("has a layer of type \"{name}\", and Brasa plays LSTM and GRU layers."),
    }
}

/// Some trainers write the rate as text.
pub fn stated_rate(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

impl Weights {
    fn layer(&self, cell: Cell, inputs: usize, units: usize) -> Result<Layer, Problem> {
        let count = units * if cell == Cell::Lstm { 4 } else { 3 };
        let fits = |matrix: &Matrix, columns| {
            matrix.len() == count && matrix.iter().all(|row| row.len() == columns)
        };
        let has_biases = [self.input_bias.len(), self.hidden_bias.len()] == [count; 2];
        if !(fits(&self.of_input, inputs) && fits(&self.of_hidden, units) && has_biases) {
            return Err(Problem::damaged("the sizes of its weights do not agree"));
        }
        let row = |index: usize, from_input: f32, from_hidden: f32| {
            let bias = from_input * self.input_bias[index] + from_hidden * self.hidden_bias[index];
            let of_input = self.of_input[index].iter().map(|weight| from_input * weight);
            let of_hidden = self.of_hidden[index].iter().map(|weight| from_hidden * weight);
            [bias].into_iter().chain(of_input).chain(of_hidden).collect()
        };
        let whole = if cell == Cell::Lstm { count } else { 2 * units };
        let mut rows: Matrix = (0..whole).map(|index| row(index, 1.0, 1.0)).collect();
        rows.extend((whole..count).map(|index| row(index, 1.0, 0.0)));
        rows.extend((whole..count).map(|index| row(index, 0.0, 1.0)));
        Ok(Layer { rows, start: Vec::new() })
    }
}

impl Network {
    /// `family` names the program that the file is for.
    pub fn decoded(self, family: &str, credits: Credits) -> Result<Decoded, Problem> {
        let Self { cell, head, gains: [input_gain, output_gain], rate, .. } = self;
        audio::check_rate(rate)?;
        let inputs =
            self.layers.first().and_then(|layer| layer.of_input.first()).map_or(0, Vec::len);
        let (units, depth) = (head.len(), self.layers.len());
        if inputs == 0 || units == 0 {
            return Err(Problem::damaged("it has no LSTM or GRU layer with weights"));
        }
        if inputs > 1 + MOST_KNOBS {
            refuse!("has {} knobs, and Brasa plays up to {MOST_KNOBS}.", inputs - 1);
        }
        if units > limits::NETWORK_CHANNELS || depth > limits::NETWORK_LAYERS {
            refuse!(
                "has {depth} layers of {units} units, and the limit is {} of {}.",
                limits::NETWORK_LAYERS,
                limits::NETWORK_CHANNELS
            );
        }
        let layer = |(index, weights): (usize, &Weights)| {
            weights.layer(cell, if index == 0 { inputs } else { units }, units)
        };
        let mut layers =
            self.layers.iter().enumerate().map(layer).collect::<Result<Vec<_>, _>>()?;
        layers[0].rows.iter_mut().for_each(|row| row[1] *= input_gain);
        let network = Recurrent {
            cell,
            layers,
            head: head.iter().map(|weight| output_gain * weight).collect(),
            head_bias: output_gain * self.head_bias,
            dry_gain: if self.adds_input { input_gain * output_gain } else { 0.0 },
            knobs: (1..inputs)
                .map(|number| Knob::new(&format!("knob{number}"), 0.0, 1.0))
                .collect(),
            rate,
        };
        let numbers = network.layers.iter().flat_map(|layer| layer.rows.iter().flatten());
        if !numbers
            .chain(&network.head)
            .chain([&network.head_bias, &network.dry_gain])
            .all(|number| number.abs() < 1e9)
        {
            return Err(Problem::damaged("a weight is absurdly large"));
        }
        let kind = format!("{family} {} {depth}x{units}", format!("{cell:?}").to_uppercase());
        let model = Model::Recurrent(network.into());
        Ok(Decoded { credits, provenance: None, kind, model, facts: GearFacts::default() })
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;
    use brasa_dsp::measure::error_ratio;
    use brasa_dsp::simd::InstructionSet;
    use serde_json::json;

    use super::*;
    use crate::model::ModelFile;

    const UNITS: usize = 9;
    const KNOB: f32 = 0.8;

    fn weights(gates: usize) -> Weights {
        let mut random = Random::new(1);
        let mut matrix = |columns| {
            (0..gates * UNITS)
                .map(|_| random.noise(columns).iter().map(|x| 0.5 * x).collect())
                .collect()
        };
        let (of_input, of_hidden, biases): (_, _, Matrix) = (matrix(2), matrix(UNITS), matrix(2));
        let bias = |side: usize| biases.iter().map(|pair| pair[side]).collect();
        Weights { of_input, of_hidden, input_bias: bias(0), hidden_bias: bias(1) }
    }

    /// PyTorch's equations, then the sum of the units, a bias of a half, and the input.
    fn plainly(weights: &Weights, input: &[f32]) -> Vec<f32> {
        let (mut hidden, mut memory) = ([0f32; UNITS], [0f32; UNITS]);
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let sigmoid = |x: f32| 1.0 / (1.0 + (-x).exp());
        let step = |&sample: &f32| {
            let before = hidden;
            for unit in 0..UNITS {
                let x = |gate: usize| {
                    dot(&weights.of_input[gate * UNITS + unit], &[sample, KNOB])
                        + weights.input_bias[gate * UNITS + unit]
                };
                let h = |gate: usize| {
                    dot(&weights.of_hidden[gate * UNITS + unit], &before)
                        + weights.hidden_bias[gate * UNITS + unit]
                };
                let gate = |gate: usize| sigmoid(x(gate) + h(gate));
                if weights.of_input.len() == 3 * UNITS {
                    hidden[unit] =
                        (1.0 - gate(1)) * (x(2) + gate(0) * h(2)).tanh() + gate(1) * before[unit];
                } else {
                    memory[unit] = gate(1) * memory[unit] + gate(0) * (x(2) + h(2)).tanh();
                    hidden[unit] = gate(3) * memory[unit].tanh();
                }
            }
            hidden.iter().sum::<f32>() + 0.5 + sample
        };
        input.iter().map(step).collect()
    }

    fn guitarml(weights: &Weights, unit_type: &str) -> String {
        let state_dict = json!({
            "rec.weight_ih_l0": weights.of_input, "rec.weight_hh_l0": weights.of_hidden,
            "rec.bias_ih_l0": weights.input_bias, "rec.bias_hh_l0": weights.hidden_bias,
            "lin.weight": [vec![1; UNITS]], "lin.bias": [0.5],
        });
        json!({ "model_data": { "unit_type": unit_type, "skip": 1 }, "state_dict": state_dict })
            .to_string()
    }

    /// Keras has a column for each gate, and a GRU's update gate first. It doubles the input.
    fn aida_x(weights: &Weights, kind: &str) -> String {
        let order: &[usize] = if kind == "gru" { &[1, 0, 2] } else { &[0, 1, 2, 3] };
        let row = |of: &dyn Fn(usize) -> f32| -> Vec<f32> {
            order.iter().flat_map(|gate| gate * UNITS..(gate + 1) * UNITS).map(of).collect()
        };
        let turned = |matrix: &Matrix| -> Matrix {
            (0..matrix[0].len()).map(|column| row(&|at| matrix[at][column])).collect()
        };
        let bias = match kind {
            "gru" => json!([row(&|at| weights.input_bias[at]), row(&|at| weights.hidden_bias[at])]),
            _ => json!(row(&|at| weights.input_bias[at] + weights.hidden_bias[at])),
        };
        let layers = json!([
            { "type": kind, "activation": "", "weights": [turned(&weights.of_input), turned(&weights.of_hidden), bias] },
            { "type": "dense", "activation": "", "weights": [vec![[1]; UNITS], [0.5]] },
        ]);
        json!({ "in_shape": [null, null, 2], "in_skip": 1, "in_gain": 6.0206, "layers": layers, "metadata": { "samplerate": "44100" } }).to_string()
    }

    #[test]
    fn both_cells_in_both_formats_follow_their_equations() {
        let input = [vec![0.0; 2000], Random::new(2).noise(2000)].concat();
        for (gates, name) in [(4, "lstm"), (3, "gru")] {
            let weights = weights(gates);
            let wanted = plainly(&weights, &input);
            for (json, gain) in
                [(guitarml(&weights, &name.to_uppercase()), 1.0), (aida_x(&weights, name), 0.5)]
            {
                let model = ModelFile::parse(&json, "x").unwrap().loaded.model.set_to(&[KNOB; 6]);
                let input: Vec<f32> = input.iter().map(|sample| gain * sample).collect();
                for set in InstructionSet::available() {
                    let error = error_ratio(
                        &wanted[2000..],
                        &set.force(|| model.play(&input, 44_100.0))[2000..],
                    );
                    assert!(error < 1e-8, "{name} at {gain}, {}: {error}", set.name);
                }
            }
        }
    }

    #[test]
    fn what_cannot_be_played_is_refused_by_name() {
        let (torch, keras) = (guitarml(&weights(4), "LSTM"), aida_x(&weights(4), "lstm"));
        for (cause, json) in [
            ("\"RNN\"", torch.replace("LSTM", "RNN")),
            ("do not agree", torch.replace("LSTM", "GRU")),
            (
                "rec.weight_ih_l0_reverse",
                torch.replace("rec.bias_hh_l0", "rec.weight_ih_l0_reverse"),
            ),
            ("\"conv1d\"", keras.replace("lstm", "conv1d")),
            ("\"relu\"", keras.replace("\"activation\":\"\"", "\"activation\":\"relu\"")),
            ("sample rate", keras.replace("44100", "3")),
        ] {
            let message = ModelFile::parse(&json, "x").err().expect(cause).to_string();
            assert!(message.contains(cause), "{cause}: {message}");
        }
    }
}
