//! Debian's own Rust, which builds the standard library for any target from its source. So no
//! target has to be downloaded.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use xtask::bundle::target_folder;

/// Apart from the usual builds, which are another compiler's.
pub fn folder() -> Result<PathBuf> {
    Ok(target_folder()?.join("platforms"))
}

pub fn cargo(subcommand: &str, triples: &[&str]) -> Result<Command> {
    // Cargo would look for clippy in rustup's folder first.
    let program = if subcommand == "clippy" { "/usr/bin/cargo-clippy" } else { "/usr/bin/cargo" };
    let mut command = Command::new(program);
    command
        .args([subcommand, "--locked", "-Zbuild-std=std,panic_unwind,test"])
        .args(triples.iter().map(|triple| format!("--target={triple}")))
        .envs([("CARGO", "/usr/bin/cargo"), ("RUSTC", "/usr/bin/rustc"), ("RUSTC_BOOTSTRAP", "1")])
        .env("CARGO_TARGET_DIR", folder()?)
        // `cargo run` has pointed this at the libraries of rustup's compiler.
        .env_remove("LD_LIBRARY_PATH");
    Ok(command)
}
