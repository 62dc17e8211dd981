//! Small model files for the tests.

use serde_json::{Value, json};

/// A .nam that only multiplies by `gain`.
pub fn wire_stating(gain: f32, metadata: Value) -> String {
    let file = json!({
        "version": "0.5.4",
        "architecture": "Linear",
        "config": { "receptive_field": 1 },
        "weights": [gain],
        "metadata": metadata,
    });
    file.to_string()
}

/// A GuitarML file of one LSTM unit, whose memory makes it sound different at each rate.
pub fn guitarml_stating(sample_rate: Value) -> String {
    let file = json!({
        "model_data": { "unit_type": "LSTM", "sample_rate": sample_rate },
        "state_dict": {
            "rec.weight_ih_l0": [[0.1], [0.2], [0.9], [0.3]],
            "rec.weight_hh_l0": [[0.1], [0.1], [0.2], [0.1]],
            "lin.weight": [[1.0]],
        },
    });
    file.to_string()
}
