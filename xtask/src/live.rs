//! Building the live app.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::bundle;

/// Each package manager's command, and its names for pkg-config, ALSA and JACK.
const MANAGERS: [(&str, [&str; 3]); 4] = [
    ("apt install", ["pkg-config", "libasound2-dev", "libjack-jackd2-dev"]),
    (
        "dnf install",
        ["pkgconf-pkg-config", "alsa-lib-devel", "pipewire-jack-audio-connection-kit-devel"],
    ),
    ("pacman -S", ["pkgconf", "alsa-lib", "jack2"]),
    ("zypper install", ["pkgconf-pkg-config", "alsa-devel", "libjack-devel"]),
];

fn works(program: &str, arguments: &[&str]) -> bool {
    Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
}

/// Only Linux needs anything beyond Rust.
pub fn check_system() -> Result<()> {
    let questions: [&[&str]; 3] = [&["--version"], &["--exists", "alsa"], &["--exists", "jack"]];
    let is_here = |check: &(&str, _)| {
        check.0.split(' ').next().is_some_and(|program| works(program, &["--version"]))
    };
    let (command, names) = MANAGERS.into_iter().find(is_here).unwrap_or(MANAGERS[0]);
    let lacking = questions
        .iter()
        .zip(names)
        .filter(|checked| cfg!(target_os = "linux") && !works("pkg-config", checked.0));
    let lacking = lacking.map(|checked| checked.1).collect::<Vec<_>>().join(" ");
    ensure!(
        lacking.is_empty(),
        "the live app needs system packages. Install them with:\n\n    sudo {command} {lacking}"
    );
    Ok(())
}

/// Returns the program.
pub fn build() -> Result<PathBuf> {
    check_system()?;
    bundle::build("brasa-live", "brasa-plugin/standalone")
}
