//! The convolver beside fft-convolver and zita-convolver.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use brasa_dsp::Random;
use brasa_dsp::convolver::Convolver;
use fft_convolver::TwoStageFFTConvolver;

use super::timing::{Contender, Cost, contender, paced, race};
use super::{Targets, common_set, memory, table, vector_sets};

/// Its two-stage convolver.
pub fn fft_convolver(taps: &[f32]) -> Result<Contender<'static>> {
    let (mut peer, mut output) = (TwoStageFFTConvolver::<f32>::default(), [0.0; 64]);
    peer.init_default(64, taps)?;
    Ok(Box::new(move |block| peer.process(block, &mut output).expect("equal lengths")))
}

/// Builds the driver, if there is a C++ compiler and the library is installed.
fn build_zita(folder: &Path) -> Option<PathBuf> {
    let program = folder.join("zita");
    let mut compile = Command::new("c++");
    compile.args([
        "-O2",
        "lab/src/bench/zita.cpp",
        "-lzita-convolver",
        "-lfftw3f",
        "-pthread",
        "-o",
    ]);
    compile.arg(&program).stderr(Stdio::null()).status().ok()?.success().then_some(program)
}

fn zita(program: &Path, taps: usize) -> Result<(Cost, f64)> {
    let printed = String::from_utf8(Command::new(program).arg(taps.to_string()).output()?.stdout)?;
    let numbers: Vec<f64> = printed.split_whitespace().flat_map(str::parse).collect();
    let [mean, worst_in_1000, worst, kilobytes] =
        numbers.try_into().ok().context("zita-convolver failed")?;
    Ok((Cost { mean, worst_in_1000, worst }, kilobytes))
}

pub fn run(targets: &mut Targets) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let zita_program = build_zita(folder.path());
    table("Convolver", &["taps", "engine", "mean", "99.9%", "worst", "memory, kB"]);
    for length in [2048, 24_000, 96_000, 480_000] {
        let taps = Random::new(2).noise(length);
        let row = |engine: &str, (cost, kilobytes): (Cost, f64)| {
            println!("| {length} | {engine} | {} | {kilobytes:.0} |", cost.cells());
            cost
        };
        let sets = vector_sets();
        let own = |set: &brasa_dsp::simd::InstructionSet| {
            memory::measured(|| contender(Box::new(set.force(|| Convolver::new(&taps)))))
        };
        let (peer, peer_kilobytes) = memory::measured(|| fft_convolver(&taps));
        let (contenders, kilobytes): (Vec<_>, Vec<_>) =
            sets.iter().map(own).chain([(peer?, peer_kilobytes)]).unzip();
        let names =
            sets.iter().map(|set| format!("Brasa, {}", set.name)).chain(["fft-convolver".into()]);
        let results = race(&Random::new(1).noise(4096), 64, contenders).into_iter().zip(kilobytes);
        let costs: Vec<Cost> =
            names.zip(results).map(|(name, result)| row(&name, result)).collect();
        let (ours, peer) = (costs[0], costs[sets.len()]);
        targets.at_most(
            &format!("{length} taps, mean over fft-convolver's"),
            ours.mean / peer.mean,
            1.0 / 3.0,
        );
        if length >= 24_000 {
            let ratio = ours.worst_in_1000 / peer.worst_in_1000;
            targets.at_most(&format!("{length} taps, 99.9% over fft-convolver's"), ratio, 0.25);
        }
        if let Some(program) = &zita_program {
            let (convolver, kilobytes) = own(&common_set());
            let name = format!("Brasa, {}, paced", common_set().name);
            let ours = row(&name, (paced(&taps, convolver), kilobytes));
            let peer = row("zita-convolver, paced", zita(program, length)?);
            targets.at_most(
                &format!("{length} taps, paced mean over zita-convolver's"),
                ours.mean / peer.mean,
                1.0 / 3.0,
            );
        }
    }
    if zita_program.is_none() {
        println!(
            "\nzita-convolver is left out. On Debian: apt install g++ libzita-convolver-dev libfftw3-dev"
        );
    }
    Ok(())
}
