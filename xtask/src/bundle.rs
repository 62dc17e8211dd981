//! Making the plugin bundles, and putting them where hosts look.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{cargo, run};

pub const BUNDLES: [&str; 2] = ["Brasa.vst3", "Brasa.clap"];

/// This program runs from the target folder's `release`, wherever Cargo was told to put that.
pub fn target_folder() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.ancestors().nth(2).context("no target folder")?.to_owned())
}

/// Builds the command and the plugin together: apart, their dependencies get different features and
/// the slow crates are compiled twice.
pub fn build(features: &str) -> Result<()> {
    run(cargo()
        .args("build --release --package brasa-cli --package brasa-plugin --features".split(' '))
        .arg(features))
}

/// Returns the folder that holds the bundles.
pub fn bundle() -> Result<PathBuf> {
    build("")?;
    let target = target_folder()?;
    nice_plug_xtask::bundle(&target, "brasa-plugin", &["--release".into()], false)?;
    Ok(target.join("bundled"))
}

/// The per-user folders that the VST3 and CLAP specifications name, in the order of `BUNDLES`.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    let user = directories::BaseDirs::new().context("cannot find your home folder")?;
    Ok(if cfg!(target_os = "macos") {
        ["VST3", "CLAP"].map(|folder| user.home_dir().join("Library/Audio/Plug-Ins").join(folder))
    } else if cfg!(windows) {
        ["VST3", "CLAP"]
            .map(|folder| user.data_local_dir().join("Programs").join("Common").join(folder))
    } else {
        [".vst3", ".clap"].map(|folder| user.home_dir().join(folder))
    })
}

pub fn install() -> Result<()> {
    let bundled = bundle()?;
    for (name, folder) in BUNDLES.into_iter().zip(plugin_folders()?) {
        let installed = folder.join(name);
        copy(&bundled.join(name), &installed).with_context(|| {
            format!("cannot write {installed:?}; close any host that has it open")
        })?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

/// Copies a file or a tree. Each file is renamed into place: writing into a library that a running
/// host has mapped would crash that host.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
        return Ok(());
    }
    fs::create_dir_all(to.parent().context("no folder")?)?;
    let partial = to.with_added_extension("part");
    fs::copy(from, &partial)?;
    Ok(fs::rename(partial, to)?)
}
