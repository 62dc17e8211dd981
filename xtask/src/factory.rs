//! Making the built-in models.

use std::path::Path;

use anyhow::{Result, ensure};
use brasa_capture::{Captured, Method, Watcher, genetic};
use brasa_dsp::model::{Model, Provenance};
use brasa_formats::model::{Credits, ModelFile};
use rayon::prelude::*;

use crate::spice;

const HIGHEST_ESR: f64 = 0.02;
/// Each netlist, its model's name, and what it is.
const CIRCUITS: [(&str, &str, &str); 5] = [
    ("clean-amp", "Clean amp", "a clean valve amp"),
    ("crunch-amp", "Crunch amp", "a crunchy valve amp"),
    ("lead-amp", "Lead amp", "a high-gain valve amp"),
    ("fuzz-face", "Silicon fuzz", "a silicon Fuzz Face"),
    ("distortion-plus", "Germanium distortion", "an MXR Distortion+"),
];

fn save(file: &str, model: &Model, provenance: &Provenance, credits: Credits) -> Result<()> {
    let path = Path::new("assets/models").join(file).with_extension("brasa");
    Ok(ModelFile::save(&path, model, provenance, &credits).map(drop)?)
}

pub fn rebuild() -> Result<()> {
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
    let takes: Vec<_> =
        CIRCUITS.par_iter().map(|circuit| spice::take(circuit.0)).collect::<Result<_>>()?;
    for ((file, name, what), take) in CIRCUITS.into_iter().zip(takes) {
        let outcome = brasa_capture::capture(
            &take,
            &Method::Cascade(Default::default()),
            &Watcher::default(),
        )?;
        let (Captured::Model(model), Some(esr)) =
            (&outcome.captured, outcome.provenance.validation_esr)
        else {
            unreachable!("a cascade is a model with a score")
        };
        println!("{name}: validation ESR {esr:.5}");
        ensure!(esr <= HIGHEST_ESR, "{name} is not close enough to its circuit");
        let gear = format!("A capture of a circuit simulation of {what}");
        save(
            file,
            model,
            &outcome.provenance,
            Credits { name: name.into(), author: "Brasa".into(), gear },
        )?;
    }
    Ok(())
}
