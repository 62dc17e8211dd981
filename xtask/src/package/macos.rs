//! Universal binaries, and the installer for macOS.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::{lay_out, target_folder};
use crate::files::copy;
use crate::{cargo, mac_bundle, run};

const TRIPLES: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
const LIBRARY: &str = "libbrasa_plugin.dylib";
/// Each part of the archive, and the folder that the installer puts it in.
const PLACES: [(&str, &str); 7] = [
    ("Brasa.vst3", "Library/Audio/Plug-Ins/VST3"),
    ("Brasa.clap", "Library/Audio/Plug-Ins/CLAP"),
    ("Brasa.component", "Library/Audio/Plug-Ins/Components"),
    ("Brasa.app", "Applications"),
    ("bin", "usr/local"),
    ("docs", "Library/Documentation/Brasa"),
    ("THIRD-PARTY-LICENSES.txt", "Library/Documentation/Brasa"),
];

fn compile(features: &str) -> Result<()> {
    let mut build = cargo();
    build.args("build --release --package brasa-cli --package brasa-plugin --features".split(' '));
    run(build.arg(features).args(TRIPLES.map(|triple| format!("--target={triple}"))))
        .with_context(|| format!("this needs `rustup target add {}`", TRIPLES.join(" ")))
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

/// Each is built apart, so that the plugins do not need the newer macOS that the app does.
pub fn build(root: &Path, has_audio_unit: bool) -> Result<()> {
    compile("")?;
    lay_out(&universal(LIBRARY)?, ["macos", "universal"], root)?;
    copy(&universal("brasa")?, &root.join("bin/brasa"))?;
    if has_audio_unit {
        compile("brasa-plugin/audio-unit")?;
        mac_bundle::make(&universal(LIBRARY)?, &root.join("Brasa.component"))?;
    }
    compile("brasa-plugin/standalone")?;
    let live = universal("brasa-live")?;
    copy(&live, &root.join("bin/brasa-live"))?;
    mac_bundle::make(&live, &root.join("Brasa.app"))
}

/// Of the files of an archive, in `root`.
pub fn installer(root: &Path, installer: &Path) -> Result<()> {
    let disk = tempfile::tempdir()?;
    let payload = disk.path().join("payload");
    for (name, folder) in PLACES.into_iter().filter(|place| root.join(place.0).exists()) {
        copy(&root.join(name), &payload.join(folder).join(name))?;
    }
    run(Command::new("pkgbuild")
        .args(["--identifier", "audio.brasa.installer", "--version", env!("CARGO_PKG_VERSION")])
        .args(["--component-plist", "xtask/installers/macos/components.plist"])
        .args(["--scripts", "xtask/installers/macos/scripts", "--install-location", "/", "--root"])
        .args([&payload, installer]))
}
