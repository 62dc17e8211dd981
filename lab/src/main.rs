//! The tasks that need Brasa's own crates. `cargo xtask` builds this program and passes them on.

mod bench;
mod factory;
#[cfg(target_os = "linux")]
mod platforms;
mod spice;
mod study;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Try the builds for Windows, ARM and macOS, as far as a Debian machine can
    #[cfg(target_os = "linux")]
    Platforms(platforms::Platforms),
    /// Measure speed beside the peers
    Bench(bench::Bench),
    /// Measure how accurate the capture methods are
    #[command(subcommand)]
    Study(study::Study),
    /// Make the built-in models from their circuits again (needs ngspice)
    Factory(factory::Factory),
}

fn main() -> Result<()> {
    xtask::enter_project_folder()?;
    match Task::parse() {
        #[cfg(target_os = "linux")]
        Task::Platforms(platforms) => platforms.run(),
        Task::Bench(bench) => bench.run(),
        Task::Study(study) => study.run(),
        Task::Factory(factory) => factory.run(),
    }
}
