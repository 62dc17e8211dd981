use std::path::PathBuf;

use brasa_capture::take::Take;
use brasa_formats::atomic;
use brasa_formats::audio::Depth;
use brasa_formats::model::ModelFile;

use crate::capture::{CascadeOptions, Destination};

/// Capture a .nam as a cascade, which plays at a fraction of the CPU
#[derive(clap::Args)]
pub struct Convert {
    #[arg(value_name = "AMP.nam")]
    model: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    cascade: CascadeOptions,
}

impl Convert {
    pub fn run(self) -> anyhow::Result<()> {
        atomic::spare_inputs(&self.destination.output, [&*self.model])?;
        let ModelFile { loaded, credits, .. } = ModelFile::load(&self.model)?;
        let align = || Take::of_model(&loaded.model);
        self.destination.fill(&self.model, align, &self.cascade.method(), Depth::Float32, credits)
    }
}
