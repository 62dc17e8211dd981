//! The `brasa` command.

mod capture;
mod compare;
mod convert;
mod demo;
mod info;
mod opened;
mod plot;
mod progress;
mod render;
mod report;
mod rig_options;
mod signal;

use std::process::ExitCode;

use clap::Parser;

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
    Plot(plot::Plot),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Demo(command) => command.run(),
        Command::Render(command) => command.run(),
        Command::Signal(command) => command.run(),
        Command::Capture(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Plot(command) => command.run(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
