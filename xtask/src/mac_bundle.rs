//! A macOS bundle around one binary: a plugin of any format, or the app.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::files::copy;
use crate::run;

/// Its extension says what `bundle` is.
pub fn make(binary: &Path, bundle: &Path) -> Result<()> {
    let kind = bundle.extension().and_then(|kind| kind.to_str()).context("no extension")?;
    let (code, own_keys) = match kind {
        "app" => ("APPL", include_str!("../installers/macos/app-keys.xml")),
        "component" => ("BNDL", include_str!("../installers/macos/audio-unit-keys.xml")),
        _ => ("BNDL", ""),
    };
    // An Audio Unit's version has a byte for each part.
    let parts = env!("CARGO_PKG_VERSION").split('.').flat_map(str::parse::<u32>);
    let plist = include_str!("../installers/macos/Info.plist")
        .replace("@OWN_KEYS@", own_keys)
        .replace("@KIND@", kind)
        .replace("@CODE@", code)
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
        .replace("@VERSION_NUMBER@", &parts.fold(0, |number, part| number << 8 | part).to_string());
    let contents = bundle.join("Contents");
    copy(binary, &contents.join("MacOS/Brasa"))?;
    copy(Path::new("assets/icon/brasa.icns"), &contents.join("Resources/Brasa.icns"))?;
    fs::write(contents.join("Info.plist"), plist)?;
    fs::write(contents.join("PkgInfo"), format!("{code}????"))?;
    // Apple silicon runs no unsigned code. An ad hoc signature is enough, and needs no account.
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))
}
