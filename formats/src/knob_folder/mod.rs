//! A folder of takes or models of one piece of gear, and the setting of each.
//!
//! A name is cut into `runs` of letters and digits, which become `tokens` (words and values), which
//! are paired into `readings`. The readings of one label in all the names are a `column`, and `names`
//! chooses the columns that are knobs. A `list` in the folder takes the place of all that.

mod checks;
mod column;
mod file_index;
mod fractions;
mod list;
mod names;
mod readings;
mod runs;
#[cfg(test)]
mod tests;
mod tokens;
mod values;
mod vocabulary;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use self::file_index::comparable;
use crate::model::ModelFile;
use crate::names::name_of;
use crate::{Problem, Result, audio, folder, model, path_text, printable};

/// Where names do not serve, a file of this name in the folder gives the settings.
pub const LIST: &str = "knobs.csv";
/// Windows hides extensions, so people add one too many.
const LIST_NAMES: [&str; 4] = [LIST, "knobs.tsv", "knobs.csv.csv", "knobs.csv.txt"];
const SPREADSHEET_NAMES: [&str; 4] = ["knobs.xlsx", "knobs.xls", "knobs.ods", "knobs.numbers"];
/// Marks a dry recording: `x_dry.wav` is what was played into the gear for the take `x.wav`.
const DRY: &str = "_dry";
/// A note quotes this many names, and counts the rest.
const MOST_QUOTED: usize = 6;
/// In a folder with more `.json` files than this, none is opened to see whether it is a model.
const MOST_OPENED: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Takes,
    Models,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    pub path: PathBuf,
    /// What was played, if it was not the test signal.
    pub dry: Option<PathBuf>,
    /// One for each knob.
    pub values: Vec<f32>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KnobFolder {
    pub knobs: Vec<String>,
    /// In the order of their values.
    pub entries: Vec<Entry>,
    /// What was left out, and why.
    pub notes: Vec<String>,
}

/// The settings as the names or the list give them.
struct Table {
    knobs: Vec<String>,
    /// Each file, with a value for each knob.
    rows: Vec<(PathBuf, Vec<f32>)>,
    notes: Vec<String>,
}

impl Table {
    fn of_files(files: &[PathBuf]) -> Self {
        let rows = files.iter().map(|path| (path.clone(), Vec::new())).collect();
        Self { knobs: Vec::new(), rows, notes: Vec::new() }
    }

    /// `values` has one for each file. A knob that never moves gets only a note.
    fn add_knob(&mut self, name: String, values: Vec<f32>) {
        if let Some(first) = values.first().filter(|&first| values.iter().all(|own| own == first)) {
            self.notes.push(format!("{name} never moves from {first}, so it gets no knob."));
            return;
        }
        self.knobs.push(name);
        for ((_, row), value) in self.rows.iter_mut().zip(values) {
            row.push(value);
        }
    }
}

/// As a take of this setting is named: `gain=3 bass=7.5`.
pub fn setting_name(knobs: &[String], values: &[f32]) -> String {
    let pairs: Vec<_> =
        knobs.iter().zip(values).map(|(knob, value)| format!("{knob}={value}")).collect();
    pairs.join(" ")
}

fn file_name(path: &Path) -> String {
    printable(&path_text(path.file_name().unwrap_or_default().as_ref()))
}

/// For a note: the first few in quotation marks, and how many more there are.
fn some_of(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut texts = texts.into_iter();
    let first = texts.by_ref().take(MOST_QUOTED);
    let quoted: Vec<String> = first.map(|text| format!("\"{}\"", text.as_ref())).collect();
    match texts.count() {
        0 => quoted.join(", "),
        more => format!("{} and {more} more", quoted.join(", ")),
    }
}

impl Content {
    fn includes(self, path: &Path) -> bool {
        let extensions = if self == Self::Takes { audio::EXTENSIONS } else { model::EXTENSIONS };
        let extension = path.extension().unwrap_or_default();
        extensions.iter().any(|own| extension.eq_ignore_ascii_case(own))
    }

    /// What `folder` has more of, unless only the other kind has settings: a pack of models often
    /// comes with impulse responses.
    #[doc(hidden)]
    pub fn of_folder(folder: &Path) -> Result<Self> {
        let all = folder::list_unwrapped(folder)?.files;
        let count = |content: Self| all.iter().filter(|path| content.includes(path)).count();
        let mut kinds = [Self::Takes, Self::Models];
        if count(Self::Models) > count(Self::Takes) {
            kinds.reverse();
        }
        let [most, other] = kinds;
        let has_settings = |content| KnobFolder::understand(folder, content, None).is_ok();
        let is_other = count(other) > 1 && !has_settings(most) && has_settings(other);
        Ok(if is_other { other } else { most })
    }
}

/// The files of that kind, dry ones included.
pub fn files(folder: &Path, content: Content) -> Result<Vec<PathBuf>> {
    Ok(files_among(&folder::list(folder)?.files, content))
}

fn files_among(all: &[PathBuf], content: Content) -> Vec<PathBuf> {
    let mut files: Vec<_> = all.iter().filter(|path| content.includes(path)).cloned().collect();
    files.sort();
    files
}

/// Takes out the `.json` files that are not models, such as a pack's description, and says why.
fn remove_other_json(files: &mut Vec<PathBuf>) -> Vec<String> {
    let is_json =
        |path: &Path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"));
    let mut causes = Vec::new();
    if files.iter().filter(|path| is_json(path)).count() <= MOST_OPENED {
        files.retain(|path| {
            let refusal = is_json(path).then(|| ModelFile::describe(path).err()).flatten();
            causes.extend(refusal.as_ref().map(ToString::to_string));
            refusal.is_none()
        });
    }
    causes
}

fn note_left_out<'a>(paths: impl Iterator<Item = &'a PathBuf>, reason: &str) -> Option<String> {
    let names: Vec<String> = paths.map(|path| name_of(path)).collect();
    (!names.is_empty()).then(|| format!("Left out, as {reason}: {}.", some_of(names)))
}

impl KnobFolder {
    /// `ignored` is a file that is about to be replaced, such as the last model made of this folder.
    pub fn read(folder: &Path, content: Content, ignored: Option<&Path>) -> Result<Self> {
        let read = Self::understand(folder, content, ignored)?;
        read.check(folder)?;
        Ok(read)
    }

    /// As `read`, but also where the settings are not enough to make a model of.
    #[doc(hidden)]
    pub fn understand(folder: &Path, content: Content, ignored: Option<&Path>) -> Result<Self> {
        let contents = folder::list_unwrapped(folder)?;
        let mut files = files_among(&contents.files, content);
        if let Some(ignored) = ignored.and_then(|path| path.canonicalize().ok()) {
            files.retain(|path| !path.canonicalize().is_ok_and(|own| own == ignored));
        }
        let not_models = remove_other_json(&mut files);
        let (dry, files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|path| name_of(path).to_lowercase().ends_with(DRY));
        if files.len() < 2 {
            return Err(too_few(files.len(), content, &contents, &not_models).of(folder));
        }

        let named = |names: &[&str]| {
            let is_named = |path: &&PathBuf| names.contains(&&*file_name(path).to_lowercase());
            contents.files.iter().filter(is_named).min()
        };
        let Table { knobs, rows, mut notes } = match (named(&LIST_NAMES), named(&SPREADSHEET_NAMES))
        {
            (Some(list), _) => list::read(list, &files)?,
            (None, Some(spreadsheet)) => {
                let problem = format!("is a spreadsheet. Save it as {LIST}, or move it away.");
                return Err(Problem::new(problem).of(spreadsheet));
            }
            (None, None) => names::read(folder, &files)?,
        };

        let dry_by_stem: HashMap<String, &PathBuf> =
            dry.iter().rev().map(|path| (comparable(&name_of(path)), path)).collect();
        let entry = |(path, values): (PathBuf, _)| {
            let dry = dry_by_stem.get(&(comparable(&name_of(&path)) + DRY));
            Entry { dry: dry.map(|dry| dry.to_path_buf()), path, values }
        };
        let mut entries: Vec<Entry> = rows.into_iter().map(entry).collect();
        entries.sort_by(|a, b| a.values.partial_cmp(&b.values).expect("settings are finite"));

        let used: HashSet<&PathBuf> =
            entries.iter().flat_map(|entry| entry.dry.iter().chain([&entry.path])).collect();
        for (paths, reason) in [(&files, "the list has no line"), (&dry, "no take has the name")] {
            notes.extend(note_left_out(paths.iter().filter(|path| !used.contains(path)), reason));
        }
        notes.extend(not_models.iter().map(|cause| format!("Left out: {cause}")));
        Ok(Self { knobs, entries, notes })
    }
}

fn too_few(
    count: usize,
    content: Content,
    contents: &folder::Contents,
    not_models: &[String],
) -> Problem {
    let what = if content == Content::Takes { "takes" } else { "models" };
    let mut text = format!("needs {what} at two settings or more, and has {count}.");
    if let Some(cause) = not_models.first() {
        text += &format!(" {cause}");
    } else if !contents.folders.is_empty() {
        let names = some_of(contents.folders.iter().map(|path| file_name(path)));
        text += &format!(" Choose one of its folders: {names}.");
    }
    Problem::new(text)
}
