//! The live app.

fn main() -> std::process::ExitCode {
    brasa_plugin::live::main()
}
