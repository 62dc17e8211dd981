//! AIDA-X's files: layers as Keras keeps them, in RTNeural's JSON.

use brasa_dsp::measure::db_to_gain;
use brasa_dsp::model::recurrent::Cell;
use serde::Deserialize;
use serde_json::Value;

use super::recurrent::{self, Matrix, Network, Weights, stated_rate};
use super::{Credits, Decoded};
use crate::Problem;
use crate::error::refuse;

/// For a file that states none.
const USUAL_RATE: f64 = 48_000.0;

#[derive(Deserialize)]
struct Document {
    layers: Vec<Layer>,
    #[serde(default)]
    metadata: Value,
    #[serde(default)]
    samplerate: Value,
    in_skip: Option<f64>,
    /// In decibels.
    in_gain: Option<f64>,
    out_gain: Option<f64>,
}

#[derive(Deserialize)]
struct Layer {
    r#type: String,
    activation: Option<String>,
    weights: Value,
}

impl Layer {
    fn refuse_activation(&self, own: &str) -> Result<(), Problem> {
        match self.activation.as_deref() {
            Some(name) if !["", own].contains(&name) => {
                refuse!(
                    "is a network that Brasa cannot play: a layer has the activation \"{name}\"."
                )
            }
            _ => Ok(()),
        }
    }

    fn recurrent(self, cell: Cell) -> Result<Weights, Problem> {
        if recurrent::cell(&self.r#type)? != cell {
            refuse!("is a network that Brasa cannot play: it mixes LSTM and GRU layers.");
        }
        self.refuse_activation("tanh")?;
        let (of_input, of_hidden, [input_bias, hidden_bias]): (Matrix, Matrix, [Vec<f32>; 2]) =
            match cell {
                Cell::Gru => serde_json::from_value(self.weights)?,
                Cell::Lstm => {
                    let (of_input, of_hidden, bias): (_, _, Vec<f32>) =
                        serde_json::from_value(self.weights)?;
                    (of_input, of_hidden, [vec![0.0; bias.len()], bias])
                }
            };
        let count = input_bias.len();
        if of_input.iter().chain(&of_hidden).chain([&hidden_bias]).any(|row| row.len() != count) {
            return Err(Problem::damaged("the sizes of its weights do not agree"));
        }
        // Keras has a column where PyTorch has a row, and a GRU's update gate before its reset gate.
        let mut columns: Vec<usize> = (0..count).collect();
        if cell == Cell::Gru {
            columns[..count / 3 * 2].rotate_left(count / 3);
        }
        let ordered = |row: &[f32]| columns.iter().map(|&at| row[at]).collect();
        let transposed = |matrix: &Matrix| {
            columns.iter().map(|&at| matrix.iter().map(|row| row[at]).collect()).collect()
        };
        Ok(Weights {
            of_input: transposed(&of_input),
            of_hidden: transposed(&of_hidden),
            input_bias: ordered(&input_bias),
            hidden_bias: ordered(&hidden_bias),
        })
    }
}

pub fn decode(json: &str) -> Result<Decoded, Problem> {
    let Document { mut layers, metadata, samplerate, in_skip, in_gain, out_gain } =
        serde_json::from_str(json)?;
    let (Some(dense), Some(first)) =
        (layers.pop_if(|layer| layer.r#type.ends_with("dense")), layers.first())
    else {
        refuse!(
            "is a network that Brasa cannot play: it has no LSTM or GRU layer before a dense one."
        );
    };
    let cell = recurrent::cell(&first.r#type)?;
    dense.refuse_activation("linear")?;
    let (head, [head_bias]): (Vec<[f32; 1]>, [f32; 1]) = serde_json::from_value(dense.weights)?;
    let text = |key: &str| metadata[key].as_str().unwrap_or_default().into();
    let network = Network {
        cell,
        layers: layers.into_iter().map(|layer| layer.recurrent(cell)).collect::<Result<_, _>>()?,
        head: head.into_flattened(),
        head_bias,
        adds_input: in_skip.is_some_and(|count| count > 0.0),
        gains: [in_gain, out_gain].map(|db| db_to_gain(db.unwrap_or(0.0)) as f32),
        rate: stated_rate(&metadata["samplerate"])
            .or(stated_rate(&samplerate))
            .unwrap_or(USUAL_RATE),
    };
    network.decoded(
        "AIDA-X",
        Credits { name: text("name"), author: text("author"), gear: text("based") },
    )
}
