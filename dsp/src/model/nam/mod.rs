//! Neural Amp Modeler captures: tuned engines for the common shapes, and nam-rs for the rest.

#[doc(hidden)]
pub mod examples;
mod fallback;
mod lstm;
mod signal;
#[cfg(test)]
mod tests;
mod wavenet;

use nam_rs::{ModelConfig, NamModel};

use super::Player;
use super::resampled::Resampled;
use fallback::Fallback;
use lstm::Lstm;
use wavenet::WaveNet;

/// A parsed file that nam-rs has been able to build, so that its shapes and weights agree.
#[derive(Clone, Debug)]
pub struct Network(NamModel);

impl Network {
    /// The caller bounds the shapes first: this allocates what they ask for.
    pub fn new(file: NamModel) -> Result<Self, nam_rs::Error> {
        nam_rs::Model::from_nam(&file).map(|_| Self(file))
    }

    pub fn file(&self) -> &NamModel {
        &self.0
    }

    /// The network that plays at `quality`, from 0 to 1. Only a slimmable container has a choice.
    pub fn at_quality(&self, quality: f32) -> &NamModel {
        let mut chosen = &self.0;
        while let ModelConfig::Slimmable(container) = &chosen.config {
            let sizes = &container.submodels;
            let Some(size) = sizes.iter().find(|it| quality < it.max_value).or(sizes.last()) else {
                break;
            };
            chosen = &size.model;
        }
        chosen
    }

    pub fn is_slimmable(&self) -> bool {
        matches!(self.0.config, ModelConfig::Slimmable(_))
    }

    /// The level at the gear's input that full scale stood for when it was captured.
    pub fn input_level_dbu(&self, quality: f32) -> Option<f32> {
        self.at_quality(quality).input_level_dbu().or(self.0.input_level_dbu())
    }

    /// Whether Brasa's own engine plays it.
    pub fn is_tuned(&self, quality: f32) -> bool {
        match &self.at_quality(quality).config {
            ModelConfig::WaveNet(config) => wavenet::supports(config),
            ModelConfig::Lstm(config) => config.input_size == 1,
            ModelConfig::Slimmable(_) => false,
        }
    }

    /// Warmed up on silence, and resampled if `rate` is not its own.
    pub(super) fn player(&self, quality: f32, rate: f64) -> Box<dyn Player> {
        let (network, own_rate) = (self.at_quality(quality), self.0.expected_sample_rate());
        let player: Box<dyn Player> = match (&network.config, self.is_tuned(quality)) {
            (ModelConfig::WaveNet(config), true) => {
                Box::new(WaveNet::new(config, &network.weights))
            }
            (ModelConfig::Lstm(config), true) => {
                Box::new(Lstm::new(config, &network.weights, own_rate))
            }
            _ => Box::new(Fallback::new(network, own_rate)),
        };
        Resampled::around(player, own_rate, rate)
    }
}

/// A recurrent network has forgotten its start after this much silence.
const SETTLING_S: f64 = 0.5;

/// The next `count` weights of the file.
fn take<'a>(weights: &mut &'a [f32], count: usize) -> &'a [f32] {
    weights.split_off(..count).expect("`Network::new` counted the weights")
}
