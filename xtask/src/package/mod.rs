//! The release archive and installer of the system that this runs on.

mod licences;
mod macos;
pub mod windows;

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::bundle::{BUNDLES, bundle, target_folder};
use crate::files::copy;
use crate::{live, output, run};

const SHELLS: [(&str, &str); 4] = [
    ("bash", "brasa.bash"),
    ("zsh", "_brasa"),
    ("fish", "brasa.fish"),
    ("powershell", "brasa.ps1"),
];

#[derive(clap::Args)]
pub struct Package {
    /// On a Mac, add the Audio Unit, which would lose its settings in Logic
    #[arg(long)]
    audio_unit: bool,
}

impl Package {
    pub fn run(&self) -> Result<()> {
        if self.audio_unit {
            eprintln!(
                "warning: the Audio Unit would lose its settings whenever Logic opens a project. \
                 Do not release this package: see docs/systems.md."
            );
        }
        let arch = if OS == "macos" { "universal" } else { ARCH };
        let name = format!("brasa-{}-{OS}-{arch}", env!("CARGO_PKG_VERSION"));
        let (target, scratch) = (target_folder()?, tempfile::tempdir()?);
        let root = scratch.path().join(&name);
        if OS == "macos" {
            macos::build(&root, self.audio_unit)?
        } else {
            build(&root)?
        }
        let triple = output(Command::new("rustc").args(["--print", "host-tuple"]))?;
        add_texts(&root, &root.join(format!("bin/brasa{EXE_SUFFIX}")), triple.trim())?;

        let installers = Path::new("xtask/installers");
        if cfg!(unix) {
            copy(&installers.join("install.sh"), &root.join("install.sh"))?;
        }
        match OS {
            "windows" => windows::installer(&root, &target.join(format!("{name}-setup.exe")))?,
            "macos" => macos::installer::make(&root, &target.join(format!("{name}.pkg")))?,
            _ => {
                copy(&installers.join("brasa-live.desktop"), &root.join("brasa-live.desktop"))?;
                copy(Path::new("assets/icon/brasa.png"), &root.join("brasa.png"))?;
            }
        }
        let archive =
            target.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
        run(Command::new("tar")
            .arg("-acf")
            .arg(&archive)
            .arg("-C")
            .arg(scratch.path())
            .arg(&name))?;
        println!("Wrote {}", archive.display());
        Ok(())
    }
}

fn build(root: &Path) -> Result<()> {
    // The bundles first: building the live app links the plugin's library against ALSA.
    let bundled = bundle()?;
    BUNDLES.iter().try_for_each(|bundle| copy(&bundled.join(bundle), &root.join(bundle)))?;
    let command = format!("brasa{EXE_SUFFIX}");
    copy(&target_folder()?.join("release").join(&command), &root.join("bin").join(command))?;
    match live::check_system() {
        Ok(()) => copy(&live::build()?, &root.join(format!("bin/brasa-live{EXE_SUFFIX}")))?,
        Err(reason) => eprintln!("Leaving out brasa-live: {reason}\n"),
    }
    Ok(())
}

/// The manual, the licences for the target `triple`, and completions from `command`, which runs here.
pub fn add_texts(root: &Path, command: &Path, triple: &str) -> Result<()> {
    fs::create_dir(root.join("completions"))?;
    for (shell, file) in SHELLS {
        let script = output(Command::new(command).args(["completions", shell]))?;
        fs::write(root.join("completions").join(file), script)?;
    }
    for name in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"] {
        copy(Path::new(name), &root.join(name))?;
    }
    Ok(fs::write(root.join("THIRD-PARTY-LICENSES.txt"), licences::list(triple)?)?)
}
