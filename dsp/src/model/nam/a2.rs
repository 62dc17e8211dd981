//! The A2 network, which .nam players and hardware pedals share: its shape, and its file.

use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    pub taps: usize,
    pub dilation: usize,
}

impl Layer {
    pub const fn history_frames(&self) -> usize {
        (self.taps - 1) * self.dilation
    }

    /// How far back each tap reads, from the oldest.
    #[inline(always)]
    pub fn lags(&self) -> impl Iterator<Item = usize> {
        (0..self.taps).rev().map(|tap| tap * self.dilation)
    }
}

pub const LAYERS: [Layer; 23] = {
    let dilations =
        [1, 3, 7, 17, 41, 101, 239, 1, 3, 7, 17, 41, 101, 239, 1, 13, 1, 3, 7, 17, 41, 101, 239];
    let (mut layers, mut index) = ([Layer { taps: 6, dilation: 1 }; 23], 0);
    while index < layers.len() {
        layers[index].dilation = dilations[index];
        index += 1;
    }
    (layers[14].taps, layers[15].taps) = (15, 15);
    layers
};
pub const HEAD_TAPS: usize = 16;
/// Of the leaky rectifier.
pub const NEGATIVE_SLOPE: f32 = 0.01;
/// How far back the whole network looks.
pub const HISTORY_FRAMES: usize = {
    let (mut frames, mut index) = (HEAD_TAPS - 1, 0);
    while index < LAYERS.len() {
        (frames, index) = (frames + LAYERS[index].history_frames(), index + 1);
    }
    frames
};
pub const RATE: f64 = 48_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Lite,
    Full,
}

impl Size {
    pub const fn channels(self) -> usize {
        match self {
            Self::Lite => 3,
            Self::Full => 8,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trained {
    pub size: Size,
    /// In the file's order.
    pub weights: Vec<f32>,
    pub validation_esr: Option<f64>,
}

/// The file of one size, or a container of Lite and Full, which takes Full's metadata as its own.
pub fn file(sizes: &[Trained], metadata: impl Fn(&Trained) -> Value) -> Value {
    let mut files = sizes.iter().map(|size| {
        let mut file = single(size.size.channels(), &size.weights);
        file["metadata"] = metadata(size);
        file
    });
    match [files.next(), files.next()] {
        [Some(lite), Some(full)] => container([lite, full]),
        [only, _] => only.unwrap_or_default(),
    }
}

/// Other players choose their fast path by these very keys and values.
pub(super) fn single(channels: usize, weights: &[f32]) -> Value {
    let each = |value: Value| vec![value; LAYERS.len()];
    let mut array = json!({
        "input_size": 1,
        "condition_size": 1,
        "head": { "out_channels": 1, "kernel_size": HEAD_TAPS, "bias": true },
        "channels": channels,
        "kernel_sizes": LAYERS.map(|layer| layer.taps),
        "dilations": LAYERS.map(|layer| layer.dilation),
        "activation": each(json!({ "type": "LeakyReLU", "negative_slope": 0.01 })),
        "bottleneck": channels,
        "head1x1": { "active": false, "out_channels": 1, "groups": 1 },
        "layer1x1": { "active": true, "groups": 1 },
        "groups_input": 1,
        "groups_input_mixin": 1,
        "gating_mode": each("none".into()),
        "secondary_activation": each(Value::Null),
        "slimmable": null,
    });
    for film in super::known_keys::FILMS {
        array[film] = json!({ "active": false, "shift": true, "groups": 1 });
    }
    json!({
        "version": "0.7.0",
        "architecture": "WaveNet",
        "config": { "layers": [array], "head": null, "head_scale": weights.last() },
        "weights": weights,
        "sample_rate": RATE as u32,
    })
}

fn container([lite, full]: [Value; 2]) -> Value {
    let sizes = json!([{ "max_value": 0.5, "model": lite }, { "max_value": 1.0, "model": full }]);
    json!({
        "version": "0.7.0",
        "architecture": "SlimmableContainer",
        "metadata": full["metadata"],
        "config": { "submodels": sizes },
        "weights": [],
        "sample_rate": RATE as u32,
    })
}
