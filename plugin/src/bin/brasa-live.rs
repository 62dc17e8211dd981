//! The live app.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    brasa_plugin::live::main()
}
