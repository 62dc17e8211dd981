//! Tasks for building, installing and measuring Brasa: `cargo xtask --help`.

mod bench;
mod bundle;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Build the VST3 and the CLAP into the target folder's "bundled"
    Bundle,
    /// Bundle them and copy them into your plugin folders
    Install,
    /// Measure speed beside the peers
    Bench(bench::Bench),
}

fn main() -> Result<()> {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match Task::parse() {
        Task::Bundle => bundle::bundle().map(drop),
        Task::Install => bundle::install(),
        Task::Bench(bench) => bench.run(),
    }
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

fn run(command: &mut Command) -> Result<()> {
    let status =
        command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
