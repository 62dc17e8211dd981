//! The NEON kernels, under qemu.

use std::process::Command;

use anyhow::Result;
use xtask::run;

use super::{renders, toolchain};

const TRIPLE: &str = "aarch64-unknown-linux-gnu";
/// qemu's default processor also has SVE and pointer authentication, and takes a third longer.
const QEMU: [&str; 5] = ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", "/usr/aarch64-linux-gnu"];

pub fn try_out() -> Result<()> {
    let cargo = |subcommand: &str, words: &str| {
        let mut cargo = toolchain::cargo(subcommand, &[TRIPLE])?;
        cargo.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
        cargo.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", QEMU.join(" "));
        run(cargo.args(words.split(' ')))
    };
    cargo("build", "--package brasa-cli")?;
    let brasa = toolchain::folder()?.join(TRIPLE).join("debug/brasa");
    renders::compare("ARM", || {
        let mut qemu = Command::new(QEMU[0]);
        qemu.args(&QEMU[1..]).arg(&brasa);
        qemu
    })?;
    cargo("test", "--package brasa-dsp --tests")?;
    // These two fit a teacher before they train, and each would take an hour or more.
    let skips = "--skip a_quick_lite --skip stopped_at_once";
    cargo("test", &format!("--package brasa-capture --lib -- network:: {skips}"))?;
    println!("ok  the DSP's and the trainer's tests on ARM");
    Ok(())
}
