//! Tasks for building, installing and measuring Brasa: `cargo xtask --help`.

use std::process::Command;

use anyhow::Result;
use clap::Parser;
use xtask::{bundle, cargo, install, live, package, run};

/// Arguments that another program reads, `--help` among them.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
struct PassedOn {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Build the command, and the VST3 and the CLAP into the target folder's "bundled"
    Bundle,
    /// Build the VST3 and the CLAP, and copy them into your plugin folders
    Install,
    /// Build and start the live app, with any arguments passed on
    Live(PassedOn),
    /// Make an archive of everything, with an installer
    Package(package::Package),
    /// Try the builds for Windows, ARM and macOS, as far as a Debian machine can
    #[cfg(target_os = "linux")]
    Platforms(PassedOn),
    /// Play the built CLAP under random abuse; the full length is an hour with 10,000 loads
    Stress {
        /// Seconds of audio
        #[arg(long, default_value_t = 3600)]
        seconds: u32,
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Measure speed beside the peers
    Bench(PassedOn),
    /// Measure how accurate the capture methods are
    Study(PassedOn),
    /// Make the built-in models from their circuits again (needs ngspice)
    Factory(PassedOn),
}

fn main() -> Result<()> {
    xtask::enter_project_folder()?;
    match Task::parse() {
        Task::Bundle => bundle::bundle().map(drop),
        Task::Install => install::install(),
        Task::Live(passed) => run(Command::new(live::build()?).args(passed.arguments)),
        Task::Package(package) => package.run(),
        Task::Stress { seconds, seed } => stress(seconds, seed),
        #[cfg(target_os = "linux")]
        Task::Platforms(passed) => in_lab("platforms", &passed),
        Task::Bench(passed) => in_lab("bench", &passed),
        Task::Study(passed) => in_lab("study", &passed),
        Task::Factory(passed) => in_lab("factory", &passed),
    }
}

fn in_lab(task: &str, passed: &PassedOn) -> Result<()> {
    run(Command::new(bundle::build(bundle::LAB, "")?).arg(task).args(&passed.arguments))
}

fn stress(seconds: u32, seed: u64) -> Result<()> {
    // A debug build, since only that aborts when the audio thread allocates.
    let mut test = cargo();
    test.args(
        "test --workspace --test product -- --ignored --nocapture --test-threads 1".split(' '),
    );
    // Each opening of the editor is a new thread, and glibc keeps freed memory in up to eight arenas
    // for each core. With one, only a leak makes the process grow.
    test.env("MALLOC_ARENA_MAX", "1");
    test.env("BRASA_STRESS_SECONDS", seconds.to_string());
    test.env("BRASA_STRESS_SEED", seed.to_string());
    run(&mut test)
}
