//! Comparing what another system's command renders with the native one's.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use brasa_dsp::measure::error_ratio;
use brasa_formats::audio::{self, Depth};
use brasa_formats::factory;
use xtask::{bundle, output};

const RATE: f64 = 48_000.0;
const SECONDS: f64 = 3.0;
const HIGHEST_ESR: f64 = 1e-8;

pub fn native_command() -> Result<PathBuf> {
    bundle::build("brasa", "")
}

fn render(mut brasa: Command, folder: &Path, preset: &str) -> Result<Vec<f32>> {
    brasa.current_dir(folder).env("BRASA_HOME", "home");
    output(brasa.args(["render", "riff.wav", "out.wav", "--preset", preset]))?;
    let samples = audio::read(&folder.join("out.wav"))?.channels.concat();
    std::fs::remove_file(folder.join("out.wav"))?;
    Ok(samples)
}

/// Every factory preset, sample for sample.
pub fn compare(system: &str, brasa: impl Fn() -> Command) -> Result<()> {
    let (native, folder) = (native_command()?, tempfile::tempdir()?);
    let riff = &brasa_dsp::strings::riff_at_guitar_loudness(RATE)[..(SECONDS * RATE) as usize];
    audio::write(&folder.path().join("riff.wav"), &[riff], RATE, Depth::Float32)?;
    let mut worst: f64 = 0.0;
    for preset in factory::preset_names() {
        let wanted = render(Command::new(&native), folder.path(), preset)?;
        let got = render(brasa(), folder.path(), preset)?;
        let esr = error_ratio(&wanted, &got);
        ensure!(
            got.len() == wanted.len() && esr <= HIGHEST_ESR,
            "{preset} on {system}: ESR {esr:e}"
        );
        worst = worst.max(esr);
    }
    println!("ok  every preset renders on {system} as it does here: ESR at most {worst:.1e}");
    Ok(())
}
