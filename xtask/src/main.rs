//! Tasks for building, installing and measuring Brasa: `cargo xtask --help`.

mod bench;
mod bundle;
mod factory;
mod files;
mod install;
mod live;
mod mac_bundle;
mod package;
#[cfg(target_os = "linux")]
mod platforms;
mod spice;
mod study;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Build the command, and the VST3 and the CLAP into the target folder's "bundled"
    Bundle,
    /// Bundle them and copy them into your plugin folders
    Install,
    /// Build and start the live app, with any arguments passed on
    Live {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Make an archive of everything, with an installer
    Package(package::Package),
    /// Try the builds for Windows, ARM and macOS, as far as a Debian machine can
    #[cfg(target_os = "linux")]
    Platforms(platforms::Platforms),
    /// Play the built CLAP under random abuse; the full length is an hour with 10,000 loads
    Stress {
        /// Seconds of audio
        #[arg(long, default_value_t = 3600)]
        seconds: u32,
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Measure speed beside the peers
    Bench(bench::Bench),
    /// Measure how accurate the capture methods are
    #[command(subcommand)]
    Study(study::Study),
    /// Capture the built-in models from their circuits again (needs ngspice)
    Factory(factory::Factory),
}

fn main() -> Result<()> {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match Task::parse() {
        Task::Bundle => bundle::bundle().map(drop),
        Task::Install => install::install(),
        Task::Live { arguments } => run(Command::new(live::build()?).args(arguments)),
        Task::Package(package) => package.run(),
        #[cfg(target_os = "linux")]
        Task::Platforms(platforms) => platforms.run(),
        Task::Stress { seconds, seed } => {
            // A debug build, since only that aborts when the audio thread allocates.
            let mut test = cargo();
            test.args(
                "test --workspace --test product -- --ignored --nocapture --test-threads 1"
                    .split(' '),
            );
            // Each opening of the editor is a new thread, and glibc keeps freed memory in up to
            // eight arenas for each core. With one, only a leak makes the process grow.
            run(test
                .env("MALLOC_ARENA_MAX", "1")
                .env("BRASA_STRESS_SECONDS", seconds.to_string())
                .env("BRASA_STRESS_SEED", seed.to_string()))
        }
        Task::Bench(bench) => bench.run(),
        Task::Study(study) => study.run(),
        Task::Factory(factory) => factory.run(),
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

/// What it prints.
fn output(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}
