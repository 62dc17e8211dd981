//! The accuracy tables in docs/measurements.md.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use brasa_capture::signal::{PEAK, test_signal};
use brasa_capture::take::{Recording, Take};
use brasa_capture::volterra::{self, Conversion};
use brasa_capture::{Captured, Method, RATE, Watcher, lms, score};
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{peak, scale};
use brasa_dsp::{Processor, resample, strings};
use brasa_formats::model::ModelFile;
use brasa_formats::{audio, loadout};

use crate::bench::{contender, race, table};
use crate::spice;

#[derive(clap::Subcommand)]
pub enum Study {
    /// The three Volterra conversions on five systems (needs ngspice)
    Conversions,
    /// The published five-model LMS experiment
    Lms,
    /// Every method on each .nam, scored on seconds 2 to 7 of each guitar recording
    Methods {
        #[arg(long, required = true, num_args = 1..)]
        gear: Vec<PathBuf>,
        #[arg(long, required = true, num_args = 1..)]
        guitar: Vec<PathBuf>,
    },
    /// Every method on each dry file and the "_wet" file beside it, scored on the part not fitted
    Pairs { dry: Vec<PathBuf> },
}

impl Study {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Conversions => conversions(),
            Self::Methods { gear, guitar } => methods(&gear, &guitar),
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

fn method_table(title: &str, first: &str) {
    table(title, &[&[first], &Method::all().map(|method| method.name())[..]].concat());
}

fn methods(gear: &[PathBuf], guitars: &[PathBuf]) -> Result<()> {
    let mut guitar = Vec::new();
    for path in guitars {
        let Recording { samples, rate } = recording(path)?;
        let excerpt = samples
            .get(2 * rate as usize..7 * rate as usize)
            .context("a guitar is under 7 s long")?;
        guitar.extend(resample::signal(excerpt, rate, RATE));
    }
    let riff = strings::riff(RATE);
    method_table("ESR on real guitar; seconds to fit; microseconds per block", "device");
    for path in gear {
        let device = ModelFile::load(path)?.loaded;
        let (take, wanted) = (Take::of_model(&device.model)?, device.model.play(&guitar, RATE));
        print!("| {} |", loadout::name_of(path));
        for method in Method::all() {
            let start = Instant::now();
            let captured = brasa_capture::capture(&take, &method, &Watcher::default())?.captured;
            let seconds = start.elapsed().as_secs_f64();
            let player: Box<dyn Processor> = match &captured {
                Captured::Model(model) => model.player(RATE),
                Captured::Response(response) => {
                    Box::new(brasa_dsp::convolver::Convolver::new(&response.channels[0]))
                }
            };
            let (esr, cost) = (
                score::esr(&wanted, &captured.play(&guitar)),
                race(&riff, 64, [contender(player)])[0].mean,
            );
            print!(" {}; {seconds:.1}; {cost:.1} |", figure(esr));
        }
        println!();
    }
    Ok(())
}

fn pairs(dry_paths: &[PathBuf]) -> Result<()> {
    method_table("ESR on the last seventh of each pair", "pair");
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
