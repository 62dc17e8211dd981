//! The `brasa` command.

mod demo;
mod render;
mod rig_options;

use std::process::ExitCode;

use clap::Parser;

/// Guitar amp and pedal modeller.
#[derive(Parser)]
#[command(name = "brasa", version)]
enum Command {
    Demo(demo::Demo),
    Render(render::Render),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Demo(command) => command.run(),
        Command::Render(command) => command.run(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
