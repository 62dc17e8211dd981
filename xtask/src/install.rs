//! Putting the plugins where hosts look.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{BUNDLES, bundle_plugins};
use crate::files::copy;

/// The per-user folders that the VST3 and CLAP specifications name, in the order of `BUNDLES`.
fn user_folders() -> Result<[PathBuf; 2]> {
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

fn copy_into(bundled: &Path, folders: [PathBuf; 2]) -> Result<()> {
    for (name, folder) in BUNDLES.into_iter().zip(folders) {
        let installed = folder.join(name);
        copy(&bundled.join(name), &installed).with_context(|| {
            format!("cannot write {installed:?}; close any host that has it open")
        })?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

pub fn install() -> Result<()> {
    let bundled = bundle_plugins()?;
    // On Windows, only the folders for all users are scanned by every host.
    if let Some(common) = std::env::var_os("CommonProgramFiles").filter(|_| cfg!(windows)) {
        match copy_into(&bundled, ["VST3", "CLAP"].map(|name| Path::new(&common).join(name))) {
            Ok(()) => return Ok(()),
            Err(error) => eprintln!(
                "warning: {error}. Using your own folders, which some hosts do not scan. Run this \
                 as an administrator to install for all of them."
            ),
        }
    }
    copy_into(&bundled, user_folders()?)
}
