//! Making the plugin bundles.
//!
//! The framework's bundler is not used: it misnames the folder for Windows on ARM, and makes neither
//! an Audio Unit nor an app that may use the microphone.

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, EXE_EXTENSION, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::files::copy;
use crate::{cargo, mac_bundle, run};

pub const BUNDLES: [&str; 2] = ["Brasa.vst3", "Brasa.clap"];
/// The package, and its program, for the tasks that need Brasa's own crates.
pub const LAB: &str = "brasa-lab";

/// This program runs from the target folder's `debug` or `release`, wherever Cargo was told to put that.
pub fn target_folder() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.ancestors().nth(2).context("no target folder")?.to_owned())
}

/// The arguments that choose packages are the same for every build. For fewer packages the
/// dependencies would get other features, and the slow crates would be compiled again.
fn release_build() -> Command {
    let mut build = cargo();
    build.args(["build", "--release", "--package", "brasa-cli", "--package", "brasa-plugin"]);
    build
}

/// Builds the program of that name, and returns its path.
pub fn build(program: &str, features: &str) -> Result<PathBuf> {
    let mut build = release_build();
    if program == LAB {
        build.args(["--package", LAB]);
    }
    run(build.args(["--bin", program, "--features", features]))?;
    Ok(target_folder()?.join("release").join(program).with_extension(EXE_EXTENSION))
}

/// Builds the plugins alone. Returns the folder that holds the bundles.
pub fn bundle_plugins() -> Result<PathBuf> {
    run(release_build().arg("--lib"))?;
    let library = format!("{DLL_PREFIX}brasa_plugin{DLL_SUFFIX}");
    let target = target_folder()?;
    lay_out(&target.join("release").join(library), [OS, ARCH], &target.join("bundled"))?;
    Ok(target.join("bundled"))
}

/// As `bundle_plugins`, and builds the command beside them.
pub fn bundle() -> Result<PathBuf> {
    run(release_build().args(["--lib", "--bin", "brasa"]))?;
    bundle_plugins()
}

/// One library is both plugins. The system and the processor are named as by `std::env::consts`.
pub fn lay_out(library: &Path, [os, arch]: [&str; 2], folder: &Path) -> Result<()> {
    let [vst3, clap] = BUNDLES.map(|name| folder.join(name));
    let inner = match [os, arch] {
        ["macos", _] => {
            return [vst3, clap].iter().try_for_each(|bundle| mac_bundle::make(library, bundle));
        }
        ["windows", "aarch64"] => "arm64-win/Brasa.vst3".into(),
        ["windows", _] => format!("{arch}-win/Brasa.vst3"),
        [_, "x86"] => "i386-linux/Brasa.so".into(),
        _ => format!("{arch}-linux/Brasa.so"),
    };
    copy(library, &vst3.join("Contents").join(inner))?;
    copy(library, &clap)
}
