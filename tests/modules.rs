//! No modules import each other, directly or through a longer cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each file's module path and code, without tests and comments.
fn sources(folder: &Path, path: &[String], found: &mut Vec<(Vec<String>, String)>) {
    for file in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let own = [path, &[name.into()]].concat();
        if file.is_dir() && name != "tests" {
            sources(&file, &own, found);
        } else if file.is_file() && !["tests", "testing"].contains(&name) {
            let text = std::fs::read_to_string(&file).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code =
                lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ");
            found.push((
                if ["mod", "lib", "main"].contains(&name) { path.into() } else { own },
                code,
            ));
        }
    }
}

/// The paths that `text` begins with, such as `a::{b, c::d}`, and the text after them.
fn paths(text: &str) -> (Vec<Vec<&str>>, &str) {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        loop {
            let (inner, after) = paths(rest);
            all.extend(inner);
            let end = after.find([',', '}']).unwrap();
            rest = &after[end + 1..];
            if after[end..].starts_with('}') {
                return (all, rest);
            }
        }
    }
    let (name, rest) = text.split_at(
        text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len()),
    );
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![vec![]], rest), paths);
    (tails.into_iter().map(|tail| [vec![name], tail].concat()).collect(), rest)
}

/// For each module, its siblings that it or anything inside it names.
fn imports(sources: &[(Vec<String>, String)]) -> BTreeMap<String, BTreeSet<String>> {
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for (own, code) in sources {
        // Released names are passed on from `compat`, which is no use of it.
        let code = code.replace("pub use crate::compat::", "");
        let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
        for path in starts.flat_map(|(at, _)| paths(&code[at..]).0) {
            let mut target: Vec<&str> = own.iter().map(String::as_str).collect();
            for part in path {
                match part {
                    "crate" => target.clear(),
                    "super" => drop(target.pop()),
                    _ => target.push(part),
                }
            }
            if let Some(fork) = own.iter().zip(&target).position(|(a, b)| a != b) {
                imports
                    .entry(own[..=fork].join("::"))
                    .or_default()
                    .insert(target[..=fork].join("::"));
            }
        }
    }
    imports
}

#[test]
fn no_modules_import_each_other() {
    for name in ["dsp", "capture", "formats", "plugin", "cli", "xtask", "lab"] {
        let mut found = Vec::new();
        sources(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../{name}/src")),
            &[],
            &mut found,
        );
        let mut imports = imports(&found);
        assert!(!imports.is_empty());
        // Removing each module that uses no other, or that none uses, leaves only the cycles.
        for _ in 0..imports.len() {
            let before = imports.clone();
            imports.retain(|module, used| {
                used.retain(|used| before.contains_key(used));
                !used.is_empty() && before.values().any(|used| used.contains(module))
            });
        }
        assert!(imports.is_empty(), "in {name}: {imports:?}");
    }
}

#[test]
fn what_is_kept_for_a_release_is_only_passed_on() {
    let mut found = Vec::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../dsp/src"), &[], &mut found);
    assert!(found.iter().any(|(_, code)| code.contains("pub use crate::compat::")));
    for (module, code) in found.iter().filter(|(module, _)| !module.starts_with(&["compat".into()]))
    {
        let rest = code.replace("pub use crate::compat::", "");
        assert!(!rest.contains("compat::"), "{module:?}");
    }
}
