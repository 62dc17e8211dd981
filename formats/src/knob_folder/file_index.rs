//! Finding a folder's files by what a person or a spreadsheet has written for them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::{Content, file_name};
use crate::Problem;
use crate::error::refuse;
use crate::names::name_of;

/// The same in any letter case and spacing, and whether or not a system parts accents from letters.
pub fn comparable(text: &str) -> String {
    let composed: String = text.nfkc().collect();
    composed.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A spreadsheet saves the name "07" as 7.
fn as_a_number(name: &str) -> Option<String> {
    let number: f64 = name.replace(',', ".").parse().ok()?;
    Some(number.to_string())
}

type Files<'a> = HashMap<String, Vec<&'a PathBuf>>;

#[derive(Default)]
pub struct FileIndex<'a> {
    by_name: Files<'a>,
    by_stem: Files<'a>,
    by_number: Files<'a>,
}

impl<'a> FileIndex<'a> {
    pub fn new(files: &'a [PathBuf]) -> Self {
        let mut index = Self::default();
        for path in files {
            index.by_name.entry(comparable(&file_name(path))).or_default().push(path);
            index.by_stem.entry(comparable(&name_of(path))).or_default().push(path);
            if let Some(number) = as_a_number(&name_of(path)) {
                index.by_number.entry(number).or_default().push(path);
            }
        }
        index
    }

    /// `written` may have a folder in front. Its extension may be missing, or be that of the take
    /// that a model was made from.
    pub fn named(&self, written: &str) -> &[&'a PathBuf] {
        let name = comparable(written.rsplit(['/', '\\']).next().unwrap_or_default());
        let path = Path::new(&name);
        let has_extension = Content::Takes.includes(path) || Content::Models.includes(path);
        let found = self
            .by_name
            .get(&name)
            .or_else(|| self.by_stem.get(&name))
            .or_else(|| self.by_stem.get(&name_of(path)).filter(|_| has_extension))
            .or_else(|| self.by_number.get(&as_a_number(&name)?));
        found.map_or(&[], Vec::as_slice)
    }

    /// One file for each of `names`, and none twice.
    pub fn each_of(&self, names: &[&str]) -> Result<Vec<PathBuf>, Problem> {
        let mut files = Vec::new();
        let mut seen = HashSet::new();
        for name in names {
            let [path] = self.named(name) else {
                refuse!("names \"{name}\", which fits several files. Write its whole name.");
            };
            if !seen.insert(path) {
                refuse!("names \"{name}\" twice. Keep one of the two lines.");
            }
            files.push(path.to_path_buf());
        }
        Ok(files)
    }
}
