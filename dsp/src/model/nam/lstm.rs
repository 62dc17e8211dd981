//! The weights of an LSTM in a .nam file.

use nam_rs::LstmConfig;

use super::take;
use crate::model::recurrent::{Cell, GATES, Layer, Recurrent};

pub fn read(config: &LstmConfig, mut file: &[f32], rate: f64) -> Recurrent {
    let units = config.hidden_size;
    let layer = |index: usize| {
        let columns = units + if index == 0 { 1 } else { units };
        let (matrix, bias) =
            (take(&mut file, GATES * units * columns), take(&mut file, GATES * units));
        let rows = matrix.chunks(columns).zip(bias).map(|(row, bias)| [&[*bias], row].concat());
        Layer { rows: rows.collect(), start: take(&mut file, 2 * units).into() }
    };
    let layers = (0..config.num_layers).map(layer).collect();
    let (head, head_bias) = (take(&mut file, units).into(), take(&mut file, 1)[0]);
    Recurrent { cell: Cell::Lstm, layers, head, head_bias, dry_gain: 0.0, knobs: Vec::new(), rate }
}
