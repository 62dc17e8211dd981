use std::path::PathBuf;

use brasa_capture::take::Take;
use brasa_formats::atomic;
use brasa_formats::audio::Depth;
use brasa_formats::model::ModelFile;

use crate::capture::{Destination, FitOptions};

/// Capture a model: as a .brasa, which plays at a fraction of the CPU, or as a .nam for other players
#[derive(clap::Args)]
pub struct Convert {
    /// A model file, or a built-in name
    model: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    fit: FitOptions,
}

impl Convert {
    pub fn run(self) -> anyhow::Result<()> {
        atomic::spare_inputs(&self.destination.output, [&*self.model])?;
        let method = self.fit.method(None, &self.destination.output)?;
        let file = ModelFile::find(&self.model)?;
        let align = || Take::of_model(&file.loaded.model);
        self.destination.fill(&self.model, align, &method, Depth::Float32, Some(&file))
    }
}
