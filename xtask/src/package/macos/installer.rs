//! The installer for macOS.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::files::copy;
use crate::run;

/// Installer may remove what an older package of the same identifier had, and this one lacks. The
/// package `audio.brasa.installer` had the Audio Unit, which projects still need, so this differs.
const IDENTIFIER: &str = "audio.brasa.files";
const PACKAGE: &str = "files.pkg";
const SCRIPTS: &str = "xtask/installers/macos/scripts";

/// Each part of the archive, and the folder that the installer puts it in. It resets the owner of
/// every folder on the way there, so all of them must be the system's own.
const PLACES: [(&str, &str); 7] = [
    ("Brasa.vst3", "Library/Audio/Plug-Ins/VST3"),
    ("Brasa.clap", "Library/Audio/Plug-Ins/CLAP"),
    ("Brasa.component", "Library/Audio/Plug-Ins/Components"),
    ("Brasa.app", "Applications"),
    ("bin", "Library/Application Support/Brasa"),
    ("docs", "Library/Documentation/Brasa"),
    ("THIRD-PARTY-LICENSES.txt", "Library/Documentation/Brasa"),
];

/// Copies those parts that `archive` has to their places under `payload`.
fn lay_out(archive: &Path, payload: &Path) -> Result<()> {
    for (name, folder) in PLACES {
        if archive.join(name).exists() {
            copy(&archive.join(name), &payload.join(folder).join(name))?;
        }
    }
    Ok(())
}

/// Of the files of an archive, in the folder `archive`.
pub fn make(archive: &Path, installer: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let payload = scratch.path().join("payload");
    lay_out(archive, &payload)?;
    run(Command::new("pkgbuild")
        .args(["--identifier", IDENTIFIER, "--version", env!("CARGO_PKG_VERSION")])
        .args(["--component-plist", "xtask/installers/macos/components.plist"])
        .args(["--scripts", SCRIPTS, "--install-location", "/", "--root"])
        .arg(&payload)
        .arg(scratch.path().join(PACKAGE)))?;

    let distribution = scratch.path().join("distribution.xml");
    let text = include_str!("../../../installers/macos/distribution.xml")
        .replace("@IDENTIFIER@", IDENTIFIER)
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
        .replace("@PACKAGE@", PACKAGE);
    fs::write(&distribution, text)?;
    run(Command::new("productbuild")
        .arg("--distribution")
        .arg(&distribution)
        .arg("--package-path")
        .arg(scratch.path())
        .arg(installer))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn the_commands_are_linked_into_a_folder_that_the_package_leaves_alone() {
        let commands = ["brasa", "brasa-live"];
        let archive = tempfile::tempdir().unwrap();
        fs::create_dir(archive.path().join("bin")).unwrap();
        for command in commands {
            fs::write(archive.path().join("bin").join(command), command).unwrap();
        }
        let volume = tempfile::tempdir().unwrap();
        lay_out(archive.path(), volume.path()).unwrap();
        assert!(!volume.path().join("usr").exists());

        // As Homebrew and an older Brasa have left it.
        let folder = volume.path().join("usr/local/bin");
        fs::create_dir_all(&folder).unwrap();
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o775)).unwrap();
        fs::write(folder.join("brasa"), "older").unwrap();
        let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let mut script = Command::new(project.join(SCRIPTS).join("postinstall"));
        run(script.args(["brasa.pkg", "/"]).arg(volume.path())).unwrap();

        assert_eq!(folder.metadata().unwrap().permissions().mode() & 0o777, 0o775);
        for command in commands {
            let target = fs::read_link(folder.join(command)).unwrap();
            let installed = volume.path().join(target.strip_prefix("/").unwrap());
            assert_eq!(fs::read_to_string(installed).unwrap(), command);
        }
    }
}
