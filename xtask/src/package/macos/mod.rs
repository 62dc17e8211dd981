//! Universal binaries, and the installer for macOS.

pub mod installer;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::{lay_out, target_folder};
use crate::files::copy;
use crate::{cargo, mac_bundle, run};

const TRIPLES: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
const LIBRARY: &str = "libbrasa_plugin.dylib";

/// One build. They are made apart, so that the plugins do not need the newer macOS that the app does.
struct Build {
    features: &'static str,
    /// For each of `TRIPLES`. Where none is stated, C++ is built for the newest system only.
    oldest_macos: [&'static str; 2],
}

/// The oldest systems that Rust supports.
const PLUGINS: Build = Build { features: "", oldest_macos: ["11.0", "10.12"] };
/// The wrapper is C++17.
const AUDIO_UNIT: Build =
    Build { features: "brasa-plugin/audio-unit", oldest_macos: ["11.0", "10.15"] };
/// cpal needs this version, and `app-keys.xml` states it too.
const APP: Build = Build { features: "brasa-plugin/standalone", oldest_macos: ["14.2", "14.2"] };

fn compile(build: &Build) -> Result<()> {
    for (triple, oldest_macos) in TRIPLES.into_iter().zip(build.oldest_macos) {
        run(cargo()
            .args(["build", "--release", "--package", "brasa-cli", "--package", "brasa-plugin"])
            .args(["--features", build.features, "--target", triple])
            .env("MACOSX_DEPLOYMENT_TARGET", oldest_macos))
        .with_context(|| format!("this needs `rustup target add {}`", TRIPLES.join(" ")))?;
    }
    Ok(())
}

/// Joins the two builds of `file`.
fn universal(file: &str) -> Result<PathBuf> {
    let target = target_folder()?;
    fs::create_dir_all(target.join("universal"))?;
    let joined = target.join("universal").join(file);
    let parts = TRIPLES.map(|triple| target.join(triple).join("release").join(file));
    run(Command::new("lipo").arg("-create").args(parts).arg("-output").arg(&joined))?;
    Ok(joined)
}

/// Puts the bundles and the commands into `root`.
pub fn build(root: &Path, has_audio_unit: bool) -> Result<()> {
    compile(&PLUGINS)?;
    lay_out(&universal(LIBRARY)?, ["macos", "universal"], root)?;
    copy(&universal("brasa")?, &root.join("bin/brasa"))?;
    if has_audio_unit {
        compile(&AUDIO_UNIT)?;
        mac_bundle::make(&universal(LIBRARY)?, &root.join("Brasa.component"))?;
    }
    compile(&APP)?;
    let live = universal("brasa-live")?;
    copy(&live, &root.join("bin/brasa-live"))?;
    mac_bundle::make(&live, &root.join("Brasa.app"))
}
