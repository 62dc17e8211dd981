//! Neural Amp Modeler captures: tuned engines for the common shapes, and a general one for the rest.

#[doc(hidden)]
pub mod a2;
#[cfg(target_arch = "x86_64")]
mod a2_full;
mod activation;
mod consistency;
mod convolution;
mod design;
mod engine;
#[doc(hidden)]
pub mod examples;
#[cfg(test)]
mod formula_tests;
mod graph;
mod known_keys;
mod layout;
pub mod limits;
mod linear;
mod lstm;
mod parse;
mod refusal;
mod signal;
mod slim;
#[cfg(test)]
mod tests;
mod wavenet;
mod wiring;

use nam_rs::NamModel;
pub use refusal::Refusal;

use super::{Oversampling, Player, recurrent};
use design::{Design, Shape};
use engine::{Engine, LastEngine};
use linear::Linear;
use wiring::Wiring;

/// A parsed file whose shapes and weights agree.
#[derive(Clone, Debug)]
pub struct Network {
    design: Design,
    /// Empty unless it was trained here.
    trained: Vec<a2::Trained>,
    last_engine: LastEngine,
}

impl Network {
    /// Reads the text of a file that is within [`limits`]. The caller checks its sample rate.
    pub fn parse(json: &str) -> Result<Self, Refusal> {
        let design = parse::design(json)?;
        limits::check(&design, &mut 0)?;
        consistency::check(&design).map(|()| Self::of(design))
    }

    fn of(design: Design) -> Self {
        Self { design, trained: Vec::new(), last_engine: LastEngine::default() }
    }

    /// For what nam-rs has read, which leaves out some settings that [`Self::parse`] plays. The
    /// caller bounds the shapes first: this allocates what they ask for.
    pub fn new(file: NamModel) -> Result<Self, nam_rs::Error> {
        nam_rs::Model::from_nam(&file)?;
        let design = Design::from(file);
        consistency::check(&design)
            .map_err(|refusal| nam_rs::Error::UnsupportedFeature(refusal.to_string()))?;
        Ok(Self::of(design))
    }

    /// Lite, Full, or both in that order.
    #[doc(hidden)]
    pub fn of_trained(trained: Vec<a2::Trained>) -> Self {
        let json = a2::file(&trained, |_| serde_json::json!({})).to_string();
        Self { trained, ..Self::parse(&json).expect("training keeps every weight finite") }
    }

    /// What [`Self::of_trained`] was given. A network from a file has none.
    #[doc(hidden)]
    pub fn trained(&self) -> &[a2::Trained] {
        &self.trained
    }

    /// nam-rs has no `config` for Linear and ConvNet, so theirs is an empty container.
    pub fn file(&self) -> &NamModel {
        &self.design.file
    }

    /// The member of a slimmable container that plays at `quality`, from 0 to 1. Any other file is
    /// returned whole.
    pub fn at_quality(&self, quality: f32) -> &NamModel {
        &self.design.at_quality(quality).file
    }

    /// Whether the quality makes a difference.
    pub fn is_slimmable(&self) -> bool {
        match &self.design.shape {
            Shape::WaveNet(shape) => slim::is_slimmable(shape),
            shape => matches!(shape, Shape::Container(_)),
        }
    }

    /// The level at the gear's input that full scale stood for when it was captured.
    pub fn input_level_dbu(&self, quality: f32) -> Option<f32> {
        self.at_quality(quality).input_level_dbu().or(self.file().input_level_dbu())
    }

    /// The level at the gear's output that full scale stands for.
    pub fn output_level_dbu(&self, quality: f32) -> Option<f32> {
        self.at_quality(quality).output_level_dbu().or(self.file().output_level_dbu())
    }

    /// Whether an engine made for its shape plays it, and not the general one.
    pub fn is_tuned(&self, quality: f32) -> bool {
        match &self.design.at_quality(quality).shape {
            Shape::WaveNet(shape) => wavenet::supports(&shape.config),
            shape => matches!(shape, Shape::Lstm(_) | Shape::Linear { .. }),
        }
    }

    /// Warmed up on silence, and resampled if `rate` is not its own.
    pub(super) fn player(
        &self,
        quality: f32,
        oversampling: Oversampling,
        rate: f64,
    ) -> Box<dyn Player> {
        let design = self.design.at_quality(quality);
        let own_rate = self.file().expected_sample_rate();
        // A response cannot alias, and is converted to the host's rate as a whole.
        if let Shape::Linear { taps, .. } = design.shape {
            return Box::new(Linear::new(&design.file.weights, taps, own_rate, rate));
        }
        let quality = if self.is_slimmable() { quality } else { 1.0 };
        let factor = oversampling.factor();
        let engine =
            self.last_engine.copy_or_build(quality, factor, || self.engine(quality, factor));
        oversampling.around(engine, own_rate, rate)
    }

    /// For `factor` times its own rate.
    fn engine(&self, quality: f32, factor: usize) -> Box<dyn Engine> {
        let design = self.design.at_quality(quality);
        let (weights, rate) = (&design.file.weights, self.file().expected_sample_rate());
        match &design.shape {
            Shape::WaveNet(full) => match slim::slimmed(full, weights, quality) {
                (mut shape, weights) if wavenet::supports(&shape.config) => {
                    let of_layers =
                        shape.config.layers.iter_mut().flat_map(|array| &mut array.dilations);
                    for dilation in of_layers.chain(&mut shape.head_dilations) {
                        *dilation *= factor;
                    }
                    #[cfg(target_arch = "x86_64")]
                    if let Some(engine) =
                        a2_full::A2Full::new(&shape.config, shape.head_dilations[0], &weights)
                    {
                        return Box::new(engine);
                    }
                    wavenet::player(&shape.config, &shape.head_dilations, &weights)
                }
                (shape, weights) => {
                    Box::new(Wiring::graph(rate, factor, |graph| graph.wavenet(&shape, &weights)))
                }
            },
            Shape::ConvNet(shape) => {
                Box::new(Wiring::graph(rate, factor, |graph| graph.convnet(shape, weights)))
            }
            Shape::Lstm(config) => {
                Box::new(recurrent::Player::new(&lstm::read(config, weights, rate), factor))
            }
            Shape::Linear { taps, .. } => Box::new(Linear::dilated(weights, *taps, factor)),
            Shape::Container(_) => unreachable!("`consistency` refuses an empty container"),
        }
    }
}

/// The next `count` weights of the file.
fn take<'a>(weights: &mut &'a [f32], count: usize) -> &'a [f32] {
    weights.split_off(..count).expect("`consistency` counted the weights")
}
