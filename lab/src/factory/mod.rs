//! Making the built-in models, and trying them against their circuits.

mod captured;
mod devices;
mod direct;
mod netlist;
mod trial;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use brasa_capture::genetic;
use brasa_dsp::model::{Model, Provenance};
use brasa_formats::factory::{GearType, MODELS, ModelEntry};
use brasa_formats::model::{Credits, ModelFile};

use crate::spice::{self, Bench, Netlist};

/// These two are captured from their simulations. All others are played from their circuits.
const CAPTURED: [&str; 2] = ["fuzz-face", "distortion-plus"];

#[derive(clap::Args)]
pub struct Factory {
    /// Only these netlists, such as clean-amp
    circuits: Vec<String>,
    /// Make nothing: try the models that are there against ngspice, at this seed's random settings
    #[arg(long, value_name = "SEED", num_args = 0..=1, default_missing_value = "1")]
    check: Option<u64>,
}

fn path_of(file: &str) -> PathBuf {
    Path::new("assets/models").join(file).with_extension("brasa")
}

fn save(file: &str, model: &Model, provenance: &Provenance, credits: Credits) -> Result<()> {
    Ok(ModelFile::save(&path_of(file), model, provenance, &credits).map(drop)?)
}

fn netlist_of(model: &ModelEntry) -> Result<Netlist> {
    let bench = match model.entry.gear_type {
        _ if CAPTURED.contains(&model.file) => Bench::USUAL,
        GearType::Amp => direct::AMP_BENCH,
        _ => direct::PEDAL_BENCH,
    };
    Ok(Netlist { bench, ..Netlist::read(model.file)? })
}

impl Factory {
    pub fn run(&self) -> Result<()> {
        let mut chosen: Vec<_> = MODELS.iter().filter(|model| spice::has(model.file)).collect();
        for name in &self.circuits {
            ensure!(chosen.iter().any(|model| model.file == name), "no model is made of {name}");
        }
        chosen
            .retain(|model| self.circuits.is_empty() || self.circuits.contains(&model.file.into()));
        if let Some(seed) = self.check {
            return check(&chosen, seed);
        }
        save_published()?;
        for model in chosen {
            let netlist = netlist_of(model)?;
            let (made, provenance) = match CAPTURED.contains(&model.file) {
                true => captured::make(&netlist)?,
                false => direct::make(&netlist)?,
            };
            let credits = Credits {
                name: model.entry.name.into(),
                author: "Brasa".into(),
                gear: model.entry.description.into(),
            };
            save(model.file, &made, &provenance, credits)?;
            println!("Made {}.", path_of(model.file).display());
        }
        Ok(())
    }
}

fn check(models: &[&ModelEntry], seed: u64) -> Result<()> {
    crate::bench::table("Against ngspice", &["model", "median ESR", "worst ESR", "worst band, dB"]);
    let mut short = Vec::new();
    for model in models {
        let file = ModelFile::load(&path_of(model.file))?;
        let outcome = trial::run(&netlist_of(model)?, &file.loaded.model, seed)?;
        println!("| {} | {outcome} |", model.entry.name);
        if !outcome.passes() {
            short.push(model.entry.name);
        }
    }
    ensure!(short.is_empty(), "not close enough to their circuits: {}", short.join(", "));
    Ok(())
}

fn save_published() -> Result<()> {
    for (set, blocks) in genetic::published_blues_drivers() {
        let provenance = Provenance {
            method: "wiener-hammerstein".into(),
            rate: blocks.rate,
            ..Provenance::default()
        };
        let credits = Credits {
            name: format!("Blues overdrive {set}"),
            author: "Neto, Dias and Queiroz".into(),
            gear: "A published fit of a Boss Blues Driver".into(),
        };
        save(&set.to_lowercase(), &Model::WienerHammerstein(blocks), &provenance, credits)?;
    }
    Ok(())
}
