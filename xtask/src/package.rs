//! The release archive.

use std::collections::BTreeMap;
use std::env::consts::{ARCH, EXE_EXTENSION, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bundle::{BUNDLES, bundle, copy, target_folder};
use crate::{cargo, live, run};

const SHELLS: [(&str, &str); 4] = [
    ("bash", "brasa.bash"),
    ("zsh", "_brasa"),
    ("fish", "brasa.fish"),
    ("powershell", "brasa.ps1"),
];

fn output(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

pub fn package() -> Result<()> {
    let (target, name) =
        (target_folder()?, format!("brasa-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION")));
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().join(&name);

    // The bundles first: building the live app links the plugin's library against ALSA.
    let bundled = bundle()?;
    BUNDLES.iter().try_for_each(|bundle| copy(&bundled.join(bundle), &root.join(bundle)))?;

    let command = target.join("release/brasa").with_extension(EXE_EXTENSION);
    let mut programs = vec![command.clone()];
    match live::check_system() {
        Ok(()) => programs.push(live::build()?),
        Err(reason) => eprintln!("Leaving out brasa-live: {reason}\n"),
    }
    for program in programs {
        copy(&program, &root.join("bin").join(program.file_name().context("no name")?))?;
    }
    fs::create_dir(root.join("completions"))?;
    for (shell, file) in SHELLS {
        fs::write(
            root.join("completions").join(file),
            output(Command::new(&command).args(["completions", shell]))?,
        )?;
    }
    let installer = if cfg!(windows) { "install.ps1" } else { "install.sh" };
    copy(&Path::new("xtask/installers").join(installer), &root.join(installer))?;
    ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"]
        .iter()
        .try_for_each(|name| copy(Path::new(name), &root.join(name)))?;
    fs::write(root.join("THIRD-PARTY-LICENSES.txt"), licences()?)?;

    let archive = target.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    run(Command::new("tar").arg("-acf").arg(&archive).arg("-C").arg(scratch.path()).arg(&name))?;
    println!("Wrote {}", archive.display());
    Ok(())
}

/// Every crate that is linked in, with its licence and the texts that it ships, each text once.
fn licences() -> Result<String> {
    let linked = output(cargo().args("tree --package brasa-cli --package brasa-plugin --all-features --edges normal --prefix none".split(' ')))?;
    let host = output(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let metadata = output(cargo().args([
        "metadata",
        "--format-version=1",
        "--all-features",
        "--filter-platform",
        host.trim(),
    ]))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    let (mut list, mut texts) = (String::new(), BTreeMap::<String, Vec<&str>>::new());
    for package in metadata["packages"]
        .as_array()
        .context("no packages")?
        .iter()
        .filter(|package| !package["source"].is_null())
    {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or("see its text"));
        if !linked.lines().any(|line| line.starts_with(&format!("{name} v{version}"))) {
            continue;
        }
        list += &format!("{name} {version}: {licence}\n");
        let folder = Path::new(manifest).with_file_name("");
        for file in [folder.join("fonts"), folder]
            .iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten()
            .map(|entry| entry.path())
        {
            let title = file.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
            let is_a_fonts = file.parent().is_some_and(|parent| parent.ends_with("fonts"))
                && title.ends_with(".TXT");
            if is_a_fonts
                || ["LICEN", "COPYING", "NOTICE", "UNLICENSE"]
                    .iter()
                    .any(|prefix| title.starts_with(prefix))
            {
                fs::read_to_string(file)
                    .into_iter()
                    .for_each(|text| texts.entry(text).or_default().push(name));
            }
        }
    }
    let texts: String = texts
        .iter()
        .map(|(text, names)| format!("\n==== {}\n\n{text}", names.join(", ")))
        .collect();
    Ok(format!(
        "Brasa includes these crates. Their source is published under the same names.\n\n{list}{texts}"
    ))
}
