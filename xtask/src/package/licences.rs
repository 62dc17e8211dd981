//! The notices that must go with the libraries in a release.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::{cargo, output};

/// Every crate that is linked in, with its licence and the texts that it ships, each text once.
pub fn list(triple: &str) -> Result<String> {
    let linked = output(cargo().args("tree --package brasa-cli --package brasa-plugin --all-features --edges normal --prefix none --target".split(' ')).arg(triple))?;
    let metadata = output(cargo().args([
        "metadata",
        "--format-version=1",
        "--all-features",
        "--filter-platform",
        triple,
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
