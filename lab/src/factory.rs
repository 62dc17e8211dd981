//! Making the built-in models.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use brasa_capture::cascade::knobs::{self, Recorded};
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_capture::{RATE, Watcher, genetic, plan, score};
use brasa_dsp::model::{Model, Provenance};
use brasa_dsp::{Random, strings};
use brasa_formats::model::{Credits, ModelFile};
use rayon::prelude::*;

use crate::spice::Circuit;

/// The most that is allowed at any of `TRIALS` random settings, on playing that was not fitted.
const HIGHEST_ESR: f64 = 0.01;
const TRIALS: usize = 5;
const DRIVES: [&str; 2] = ["gain", "master"];
/// Seconds of the test signal's playing in a take. The first take and the high-gain one hold the
/// whole signal.
const TAKE_S: f64 = 7.0;
/// Each netlist, its model's name, and what it is.
const CIRCUITS: [(&str, &str, &str); 5] = [
    ("clean-amp", "Clean amp", "A clean valve amp"),
    ("crunch-amp", "Crunch amp", "A crunchy valve amp"),
    ("lead-amp", "Lead amp", "A high-gain valve amp"),
    ("fuzz-face", "Silicon fuzz", "A silicon Fuzz Face"),
    ("distortion-plus", "Germanium distortion", "An MXR Distortion+"),
];

fn path_of(file: &str) -> PathBuf {
    Path::new("assets/models").join(file).with_extension("brasa")
}

fn save(file: &str, model: &Model, provenance: &Provenance, credits: Credits) -> Result<()> {
    Ok(ModelFile::save(&path_of(file), model, provenance, &credits).map(drop)?)
}

/// The plan that a player would record. With more than two knobs, as many settings again are spread
/// between those (a Halton sequence). Then come the bare preamp's corners, and a last one at high
/// gain for the fit to start on.
fn settings(circuit: &Circuit) -> Vec<Vec<f32>> {
    let mut settings = plan::settings(&circuit.knobs);
    let radical_inverse = |mut index: usize, base: usize| {
        let (mut share, mut digit_size) = (0.0, 1.0);
        while index > 0 {
            digit_size /= base as f32;
            (share, index) = (share + digit_size * (index % base) as f32, index / base);
        }
        share
    };
    let lowest = |knob: usize| settings.iter().map(|values| values[knob]).fold(10.0, f32::min);
    let spread = |index: usize| {
        let value = |(knob, base)| {
            let value = lowest(knob) + (10.0 - lowest(knob)) * radical_inverse(index, base);
            (10.0 * value).round() / 10.0
        };
        (0..circuit.knobs.len()).zip([2, 3, 5, 7, 11, 13]).map(value).collect()
    };
    let count = if circuit.knobs.len() > 2 { settings.len() } else { 0 };
    let between: Vec<Vec<f32>> = (1..=count).map(|index| spread(index + 20)).collect();
    settings.extend(between);
    if count > 0 {
        settings.extend(bare_preamp_corners(&circuit.knobs));
        settings.push(
            circuit
                .knobs
                .iter()
                .map(|knob| if DRIVES.contains(&&**knob) { 8.0 } else { 5.0 })
                .collect(),
        );
    }
    settings
}

/// Full gain and the least master, with the tone controls at their ends in every way. The preamp's
/// distortion is then heard with no power amp to round it, and the plan has no such setting.
fn bare_preamp_corners(knobs: &[String]) -> impl Iterator<Item = Vec<f32>> {
    (0..8).map(|bits: u8| {
        let value = |knob: &String| match &**knob {
            "gain" => 10.0,
            "bass" => f32::from(10 * (bits & 1)),
            "middle" => f32::from(10 * (bits >> 1 & 1)),
            "treble" => f32::from(10 * (bits >> 2)),
            _ => 1.0,
        };
        knobs.iter().map(value).collect()
    })
}

fn record(circuit: &Circuit) -> Result<Vec<Recorded>> {
    let playing = &test_signal().samples[test_signal().training.clone()];
    let frames = (TAKE_S * RATE) as usize;
    let count = settings(circuit).len();
    let record = |(index, values): (usize, Vec<f32>)| {
        if index == 0 || circuit.knobs.len() > 2 && index + 1 == count {
            return Ok(Recorded { take: circuit.take(&values)?, values });
        }
        let mut dry =
            playing[Random::new(index as u64).below(playing.len() - frames)..][..frames].to_vec();
        brasa_dsp::ramp::fade_in(&mut dry, 480);
        let wet = circuit.play(&values, &dry)?;
        Ok(Recorded { take: Take::of_pair(&Recording::new(vec![dry], RATE), &wet)?, values })
    };
    settings(circuit).into_par_iter().with_max_len(1).enumerate().map(record).collect()
}

/// The highest ESR against ngspice.
fn try_out(circuit: &Circuit, model: &Model, seed: u64) -> Result<f64> {
    let riff = &strings::riff_at_guitar_loudness(RATE)[..(4.0 * RATE) as usize];
    let mut random = Random::new(seed);
    let mut setting = || {
        let values = model.knobs().iter().map(|knob| knob.value_at(random.unit() as f32));
        values.map(|value| (10.0 * value).round() / 10.0).collect()
    };
    let settings: Vec<Vec<f32>> = (0..TRIALS).map(|_| setting()).collect();
    let esr = |values: &Vec<f32>| {
        let wanted = circuit.play(values, riff)?.samples;
        let esr = score::esr(&wanted, &model.set_to_values(values).play(riff, RATE));
        println!("  {}: ESR {esr:.4}", circuit.setting(values));
        Ok(esr)
    };
    Ok(settings.par_iter().map(esr).collect::<Result<Vec<_>>>()?.into_iter().fold(0.0, f64::max))
}

#[derive(clap::Args)]
pub struct Factory {
    /// Only these netlists, such as clean-amp
    #[arg(value_parser = CIRCUITS.map(|circuit| circuit.0))]
    circuits: Vec<String>,
    /// Do not fit: try the models that are there, at the random settings of this seed
    #[arg(long, value_name = "SEED")]
    check: Option<u64>,
}

impl Factory {
    pub fn run(&self) -> Result<()> {
        if self.check.is_none() {
            save_published()?;
        }
        let mut worst_esr: f64 = 0.0;
        let is_chosen =
            |file: &str| self.circuits.is_empty() || self.circuits.contains(&file.into());
        for (file, name, what) in CIRCUITS.into_iter().filter(|circuit| is_chosen(circuit.0)) {
            let circuit = Circuit::read(file)?;
            println!("{name}");
            if let Some(seed) = self.check {
                let model = &ModelFile::load(&path_of(file))?.loaded.model;
                worst_esr = worst_esr.max(try_out(&circuit, model, seed)?);
                continue;
            }
            let (takes, watcher) = (record(&circuit)?, Watcher::default());
            let fitted = knobs::capture(&circuit.knobs, &takes, &Default::default(), &watcher);
            let model = fitted.model.set_to_values(&circuit.usual_values);
            // The trials judge it between its takes, and on more playing than a short take can spare.
            let esr = try_out(&circuit, &model, 0)?;
            let gear = format!("{what}, captured from a circuit simulation");
            let credits = Credits { name: name.into(), author: "Brasa".into(), gear };
            save(
                file,
                &model,
                &Provenance { validation_esr: Some(esr), ..fitted.provenance },
                credits,
            )?;
            worst_esr = worst_esr.max(esr);
        }
        ensure!(worst_esr <= HIGHEST_ESR, "a model is not close enough to its circuit");
        Ok(())
    }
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
