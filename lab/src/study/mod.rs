//! The accuracy tables in docs/measurements.md.

mod models;
mod overdrive;
mod songs;
mod stretch;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use brasa_capture::signal::{PEAK, test_signal};
use brasa_capture::take::{Recording, Take};
use brasa_capture::volterra::{self, Conversion};
use brasa_capture::{Method, RATE, Watcher, lms, score};
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{peak, scale};
use brasa_dsp::{Processor, resample};
use brasa_formats::model::ModelFile;
use brasa_formats::{audio, loadout};

use crate::bench::table;
use crate::spice;

#[derive(clap::Subcommand)]
pub enum Study {
    /// The overdrive against its circuit (needs ngspice)
    Overdrive,
    /// The three Volterra conversions on five systems (needs ngspice)
    Conversions,
    /// The published five-model LMS experiment
    Lms,
    /// A cascade, a Lite and a Full network of each device
    Models(Devices),
    /// The other methods on each device
    Methods(Devices),
    /// The song player's change of speed and pitch, beside Rubber Band's (needs rubberband)
    Stretch,
    /// How soon each song sounds, and how much memory it takes
    Songs { files: Vec<PathBuf> },
    /// How far other engines play each .nam from Brasa
    Peers { files: Vec<PathBuf> },
    /// Each method but the network on each dry file and the "_wet" file beside it, scored on the part not fitted
    Pairs { dry: Vec<PathBuf> },
}

#[derive(clap::Args)]
pub struct Devices {
    /// .nam files that stand for the gear
    #[arg(long, required = true, num_args = 1..)]
    gear: Vec<PathBuf>,
    /// Recordings whose seconds 2 to 7 give the score
    #[arg(long, required = true, num_args = 1..)]
    guitar: Vec<PathBuf>,
}

impl Devices {
    fn guitar(&self) -> Result<Vec<f32>> {
        let mut guitar = Vec::new();
        for path in &self.guitar {
            let Recording { samples, rate } = recording(path)?;
            let excerpt = samples
                .get(2 * rate as usize..7 * rate as usize)
                .context("a guitar is under 7 s long")?;
            guitar.extend(resample::signal(excerpt, rate, RATE));
        }
        Ok(guitar)
    }
}

impl Study {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Overdrive => overdrive::run(),
            Self::Stretch => stretch::run(),
            Self::Songs { files } => songs::run(&files),
            Self::Conversions => conversions(),
            Self::Models(devices) => models::run(&devices.gear, &devices.guitar()?),
            Self::Methods(devices) => methods(&devices.gear, &devices.guitar()?),
            Self::Peers { files } => models::in_other_engines(&files),
            Self::Pairs { dry } => pairs(&dry),
            Self::Lms => {
                table(
                    "LMS models by mean squared error, best first",
                    &["C8", "1", "2", "3", "4", "5"],
                );
                for farads in brasa_dsp::overdrive::C8_FARADS {
                    let ranking = lms::five_models(farads)
                        .map(|(name, error)| format!("{name}, {error:.1e}"));
                    println!("| {} nF | {} |", (farads * 1e9).round(), ranking.join(" | "));
                }
                Ok(())
            }
        }
    }
}

fn figure(esr: f64) -> String {
    match esr {
        ..1e-4 => format!("{esr:.0e}"),
        ..0.1 => format!("{esr:.4}"),
        _ => format!("{esr:.2}"),
    }
}

fn system_b(dry: &[f32]) -> Vec<f32> {
    let first_order = |hertz: f64, mix, mut samples: Vec<f32>| {
        Chain::new([Section::first_order(std::f64::consts::TAU * hertz, mix, RATE)])
            .process(&mut samples);
        samples
    };
    let lows = first_order(100.0, [0.0, 0.3], dry.iter().map(|x| x.powi(3)).collect());
    first_order(1000.0, [1.0, 0.0], dry.to_vec())
        .iter()
        .zip(lows)
        .map(|(high, low)| high + low)
        .collect()
}

fn conversions() -> Result<()> {
    let dry = &test_signal().samples;
    let of = |samples| Take::of_signal(&Recording { samples, rate: RATE });
    let systems = [
        ("A", of(dry.iter().map(|x| x - 0.5 * x * x + 0.2 * x * x * x).collect())?),
        ("B", of(system_b(dry))?),
        ("C", of(dry.iter().map(|x| x.cbrt()).collect())?),
        ("D", spice::take("fuzz-face")?),
        ("E", spice::take("distortion-plus")?),
    ];
    let cases: Vec<_> = Conversion::ALL
        .into_iter()
        .flat_map(|conversion| [(conversion, 5), (conversion, 15)])
        .collect();
    let names: Vec<_> =
        cases.iter().map(|(conversion, order)| format!("{}, {order}", conversion.name())).collect();
    table(
        "Validation ESR by conversion and order",
        &[&["system"], &names.iter().map(|name| &**name).collect::<Vec<_>>()[..]].concat(),
    );
    for (name, take) in systems {
        print!("| {name} |");
        for &(conversion, order) in &cases {
            let model = volterra::capture(
                &take,
                &volterra::Options { order: Some(order), conversion },
                &Watcher::default(),
            )?;
            print!(" {} |", figure(take.validate(|dry| model.play(dry, RATE))));
        }
        println!();
    }
    Ok(())
}

fn recording(path: &Path) -> Result<Recording> {
    Ok(audio::read(path).map(|file| Recording::new(file.channels, file.rate))?)
}

fn method_table(title: &str, first: &'static str, methods: &[Method]) {
    table(title, &[first].into_iter().chain(methods.iter().map(Method::name)).collect::<Vec<_>>());
}

fn methods(gear: &[PathBuf], guitar: &[f32]) -> Result<()> {
    let mut methods = Method::list();
    methods.retain_mut(|method| method.effort_mut().is_none());
    method_table("ESR on real guitar", "device", &methods);
    for path in gear {
        let device = ModelFile::load(path)?.loaded;
        let (take, wanted) = (Take::of_model(&device.model)?, device.model.play(guitar, RATE));
        print!("| {} |", loadout::name_of(path));
        for method in &methods {
            let captured = brasa_capture::capture(&take, method, &Watcher::default())?.captured;
            print!(" {} |", figure(score::esr(&wanted, &captured.play(guitar))));
        }
        println!();
    }
    Ok(())
}

fn pairs(dry_paths: &[PathBuf]) -> Result<()> {
    method_table("ESR on the last seventh of each pair", "pair", &Method::all());
    for path in dry_paths {
        let wet = recording(&path.with_file_name(
            path.file_name().unwrap_or_default().to_string_lossy().replace("_dry", "_wet"),
        ))?;
        let mut dry = recording(path)?;
        // Pairs may have been normalised, and the published ranges expect a guitar's level.
        let gain = PEAK / f64::from(peak(&dry.samples));
        scale(&mut dry.samples, gain);
        let take = Take::of_pair(&dry, &wet)?;
        print!("| {} |", loadout::name_of(path).replace("_dry", ""));
        for method in Method::all() {
            let esr = brasa_capture::capture(&take, &method, &Watcher::default())
                .ok()
                .and_then(|outcome| outcome.provenance.validation_esr);
            print!(" {} |", esr.map_or("needs a sweep".into(), figure));
        }
        println!();
    }
    Ok(())
}
