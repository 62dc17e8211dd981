//! All that a .nam file says about its network. nam-rs's types hold only a part of it.

use nam_rs::{ActivationSpec, LstmConfig, ModelConfig, NamModel, WaveNetConfig};

#[derive(Clone, Debug)]
pub struct Design {
    /// The weights, the rate and the metadata.
    pub file: NamModel,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    WaveNet(WaveNetShape),
    Lstm(LstmConfig),
    /// An impulse response, and perhaps an offset.
    Linear {
        taps: usize,
        has_bias: bool,
    },
    ConvNet(ConvNetShape),
    /// Whole networks, each with the quality below which it plays.
    Container(Vec<(f32, Design)>),
}

#[derive(Clone, Debug)]
pub struct WaveNetShape {
    /// An activation whose settings nam-rs would lose is kept as `ActivationSpec::Unsupported`.
    pub config: WaveNetConfig,
    /// By layer array.
    pub head_dilations: Vec<usize>,
    /// By layer array, the channel counts that it can be slimmed to, rising. It may have none.
    pub slim_channels: Vec<Vec<usize>>,
    /// Makes what the layers mix in, in place of the input itself.
    pub condition: Option<Box<Design>>,
}

/// Convolutions of two taps in a row, each with an activation, and a sum of the last one's channels.
#[derive(Clone, Debug, serde::Deserialize)]
pub struct ConvNetShape {
    pub channels: usize,
    pub dilations: Vec<usize>,
    pub batchnorm: bool,
    /// As in `WaveNetShape::config`.
    pub activation: ActivationSpec,
}

impl From<NamModel> for Design {
    fn from(file: NamModel) -> Self {
        let shape = match &file.config {
            ModelConfig::WaveNet(config) => Shape::WaveNet(WaveNetShape {
                config: config.clone(),
                head_dilations: vec![1; config.layers.len()],
                slim_channels: vec![Vec::new(); config.layers.len()],
                condition: config.condition_dsp.clone().map(|inner| Box::new((*inner).into())),
            }),
            ModelConfig::Lstm(config) => Shape::Lstm(config.clone()),
            ModelConfig::Slimmable(container) => {
                let sizes = container.submodels.iter();
                Shape::Container(
                    sizes.map(|size| (size.max_value, size.model.clone().into())).collect(),
                )
            }
        };
        Self { file, shape }
    }
}

impl Design {
    /// Itself, or the member of a container that plays at `quality`.
    pub fn at_quality(&self, quality: f32) -> &Self {
        let Shape::Container(sizes) = &self.shape else { return self };
        let chosen = sizes.iter().find(|(limit, _)| quality < *limit).or(sizes.last());
        chosen.map_or(self, |(_, size)| size.at_quality(quality))
    }

    /// The networks directly inside this one.
    pub fn members(&self) -> Vec<&Self> {
        match &self.shape {
            Shape::Container(sizes) => sizes.iter().map(|(_, size)| size).collect(),
            Shape::WaveNet(shape) => shape.condition.as_deref().into_iter().collect(),
            _ => Vec::new(),
        }
    }
}
