//! Trying the builds for other systems on a Debian machine: Windows under Wine, ARM under qemu, and
//! macOS as far as its types. It installs nothing.

mod arm;
mod asio;
mod live_app;
mod renders;
mod toolchain;
mod wasapi;
mod windows;
mod wine;

use std::path::Path;

use anyhow::{Result, ensure};
use xtask::run;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Type checks and clippy for both kinds of Mac, and for Windows
    Types,
    /// The tests, the installer and the live app under Wine
    Windows,
    /// Of those, only the live app on ASIO and WASAPI
    Drivers,
    /// The DSP's and the trainer's tests under qemu
    Arm,
}

/// Each Debian package, a file of its, and the parts that need it.
const NEEDS: [(&str, &str, &[Part]); 16] = {
    use Part::{Arm, Drivers, Types, Windows};
    [
        ("rustc-web", "/usr/bin/rustc", &[Types, Windows, Drivers, Arm]),
        ("cargo-web", "/usr/bin/cargo", &[Types, Windows, Drivers, Arm]),
        ("rust-web-src", "/usr/lib/rustlib/src/rust/library", &[Types, Windows, Drivers, Arm]),
        ("rust-web-clippy", "/usr/bin/cargo-clippy", &[Types]),
        ("gcc-mingw-w64-x86-64", "/usr/bin/x86_64-w64-mingw32-gcc", &[Types, Windows, Drivers]),
        ("wine", "/usr/bin/wine", &[Windows, Drivers]),
        ("wine64", "/usr/lib/wine/wine64", &[Windows, Drivers]),
        ("nsis", "/usr/bin/makensis", &[Windows]),
        ("pulseaudio", "/usr/bin/pulseaudio", &[Windows, Drivers]),
        ("pulseaudio-utils", "/usr/bin/pacat", &[Windows, Drivers]),
        ("xvfb", "/usr/bin/Xvfb", &[Windows, Drivers]),
        ("libgl1", "/usr/lib/x86_64-linux-gnu/libGL.so.1", &[Windows, Drivers]),
        ("libgl1-mesa-dri", "/usr/lib/x86_64-linux-gnu/dri/swrast_dri.so", &[Windows, Drivers]),
        ("qemu-user", "/usr/bin/qemu-aarch64", &[Arm]),
        ("gcc-aarch64-linux-gnu", "/usr/bin/aarch64-linux-gnu-gcc", &[Arm]),
        ("libc6-dev-arm64-cross", "/usr/aarch64-linux-gnu/lib/libc.so", &[Arm]),
    ]
};

#[derive(clap::Args)]
pub struct Platforms {
    #[arg(default_values = ["types", "windows", "arm"])]
    parts: Vec<Part>,
}

impl Platforms {
    pub fn run(&self) -> Result<()> {
        let lacking = NEEDS.iter().filter(|(_, file, parts)| {
            !Path::new(file).exists() && parts.iter().any(|part| self.parts.contains(part))
        });
        let lacking = lacking.map(|need| need.0).collect::<Vec<_>>().join(" ");
        ensure!(
            lacking.is_empty(),
            "this needs packages of Debian 12. Install them with:\n\n    sudo apt install {lacking}"
        );
        self.parts.iter().try_for_each(|part| match part {
            Part::Types => check_types(),
            Part::Windows => windows::try_out(),
            Part::Drivers => windows::try_drivers(),
            Part::Arm => arm::try_out(),
        })
    }
}

fn check_types() -> Result<()> {
    let triples = ["aarch64-apple-darwin", "x86_64-apple-darwin", windows::TRIPLE];
    let words = "--workspace --all-targets --features brasa-plugin/standalone -- --deny warnings";
    // For MinGW, this lint asks for `const` even where it is written.
    let mistaken = "--allow=clippy::missing_const_for_thread_local";
    run(toolchain::cargo("clippy", &triples)?.args(words.split(' ')).arg(mistaken))?;
    println!("ok  types and lints for {}", triples.join(", "));
    Ok(())
}
