//! The Windows installer.

use std::path::{Path, absolute};
use std::process::Command;

use anyhow::{Context, Result};

use crate::run;

/// Of the files of an archive, in `root`.
pub fn installer(root: &Path, installer: &Path) -> Result<()> {
    let mut makensis = Command::new("makensis");
    makensis.args(["-V2", "-WX", concat!("-DVERSION=", env!("CARGO_PKG_VERSION"))]);
    let icon = absolute("assets/icon/brasa.ico")?;
    for (name, path) in [("FILES", root), ("ICON", &icon), ("OUTPUT", installer)] {
        makensis.arg(format!("-D{name}={}", path.display()));
    }
    // NSIS for Windows makes only 32-bit installers. Debian's can make one that a 64-bit Wine runs.
    if !cfg!(windows) {
        #[expect(clippy::suspicious_command_arg_space, reason = "-X takes a line of script")]
        makensis.arg("-XTarget amd64-unicode");
    }
    run(makensis.arg("xtask/installers/windows.nsi")).context("is NSIS installed and on the PATH?")
}
