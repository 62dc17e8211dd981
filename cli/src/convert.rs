use std::path::PathBuf;

use brasa_capture::take::Take;
use brasa_formats::audio::Depth;
use brasa_formats::knob_folder::{Content, Entry};
use brasa_formats::model::ModelFile;
use brasa_formats::{atomic, folder};

use crate::capture::{Destination, FitOptions, refused};
use crate::knob_options::KnobValue;

/// Capture a model: as a .brasa, which plays at a fraction of the CPU, or as a .nam for other players
#[derive(clap::Args)]
pub struct Convert {
    /// A model file, or a built-in name; or for a model with knobs, a folder or zip of models named like "G6 B5.nam"
    model: PathBuf,
    /// Where one of the model's own knobs stands for this
    #[arg(long, value_name = "NAME=VALUE", value_parser = KnobValue::parse)]
    knob: Vec<KnobValue>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    fit: FitOptions,
}

impl Convert {
    pub fn run(self) -> anyhow::Result<()> {
        atomic::spare_inputs(&self.destination.output, [&*self.model])?;
        let method = self.fit.method(None, &self.destination.output)?;
        let set = |file: &ModelFile| {
            let (model, mut travels) = (&file.loaded.model, file.loaded.model.usual_travels());
            for knob in &self.knob {
                let (_, index, travel) = knob.find(&[("amp", model.knobs())])?;
                travels[index] = travel;
            }
            anyhow::Ok(model.set_to(&travels))
        };
        if folder::is_folder(&self.model) {
            let align = |entry: &Entry| {
                Take::of_model(&set(&ModelFile::load(&entry.path)?)?).map_err(refused(&entry.path))
            };
            return self.destination.fill_from_folder(&self.model, Content::Models, &method, align);
        }
        let file = ModelFile::find(&self.model)?;
        let model = set(&file)?;
        let align = || Take::of_model(&model).map_err(refused(&self.model));
        self.destination.fill(&self.model, align, &method, Depth::Float32, Some(&file))
    }
}
