//! The `brasa` command.

// `println!` panics when the reader closes the pipe.
#![deny(clippy::print_stdout)]

mod assignment;
mod block_option;
mod body;
mod capture;
mod compare;
mod convert;
mod demo;
mod info;
mod input;
mod knob_options;
mod matching;
mod plot;
mod pluck;
mod presets;
mod progress;
mod render;
mod report;
mod rig_options;
mod signal;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Guitar amp and pedal modeller.
#[derive(Parser)]
#[command(name = "brasa", version)]
enum Command {
    Demo(demo::Demo),
    Render(render::Render),
    Signal(signal::Signal),
    Capture(capture::Capture),
    Convert(convert::Convert),
    Info(info::Info),
    Compare(compare::Compare),
    Match(matching::Matching),
    Plot(plot::Plot),
    #[command(subcommand)]
    Body(body::Body),
    Pluck(pluck::Pluck),
    Presets(presets::Presets),
    /// Print a completion script for your shell
    Completions {
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    progress::handle_signals();
    let result = match Command::parse() {
        Command::Demo(command) => command.run(),
        Command::Render(command) => command.run(),
        Command::Signal(command) => command.run(),
        Command::Capture(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Match(command) => command.run(),
        Command::Plot(command) => command.run(),
        Command::Body(command) => command.run(),
        Command::Pluck(command) => command.run(),
        Command::Presets(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "brasa", &mut script);
            std::io::stdout().write_all(&script).map_err(Into::into)
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // The reader closed the pipe, as `head` does.
        Err(error)
            if error
                .downcast_ref()
                .is_some_and(|cause: &io::Error| cause.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
