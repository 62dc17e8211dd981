//! A folder of takes or models of one piece of gear, and the setting of each.

mod list;
mod names;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use brasa_dsp::model::MOST_KNOBS;
use brasa_dsp::model::cascade::knobs::MOST_ANCHORS;

use crate::names::name_of;
use crate::{Problem, Result, audio, model};

/// Where names do not serve, a file of this name in the folder gives the settings.
pub const LIST: &str = "knobs.csv";
/// Marks a dry recording: `x_dry.wav` is what was played into the gear for the take `x.wav`.
const DRY: &str = "_dry";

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

/// Knobs' names, and for each file their values.
type Table = (Vec<String>, Vec<(PathBuf, Vec<f32>)>);

/// As a take of this setting is named: `gain=3 bass=7.5`.
pub fn setting_name(knobs: &[String], values: &[f32]) -> String {
    let pairs: Vec<_> =
        knobs.iter().zip(values).map(|(knob, value)| format!("{knob}={value}")).collect();
    pairs.join(" ")
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// The files of that kind, dry ones included.
pub fn files(folder: &Path, content: Content) -> Result<Vec<PathBuf>> {
    let extensions: &[&str] =
        if content == Content::Takes { audio::EXTENSIONS } else { model::EXTENSIONS };
    let is_wanted = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        extensions.contains(&&*extension)
    };
    let mut files = crate::folder::list(folder)?.files;
    files.retain(is_wanted);
    files.sort();
    Ok(files)
}

impl KnobFolder {
    /// `ignored` is a file that is about to be replaced, such as the last model made of this folder.
    pub fn read(folder: &Path, content: Content, ignored: Option<&Path>) -> Result<Self> {
        let mut files = files(folder, content)?;
        let ignored = ignored.and_then(|path| path.canonicalize().ok());
        files.retain(|path| ignored.is_none() || path.canonicalize().ok() != ignored);
        let (dry, files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|path| stem(path).to_lowercase().ends_with(DRY));
        let list = folder.join(LIST);
        let (knobs, rows) = match files.len() {
            _ if list.is_file() || crate::folder::list(folder)?.files.contains(&list) => {
                list::read(&list, &files)?
            }
            ..2 => {
                let what = if content == Content::Takes { "takes" } else { "models" };
                return Err(Problem::new(format!(
                    "needs {what} at two settings or more, and has {}.",
                    files.len()
                ))
                .of(folder));
            }
            _ => names::read(folder, &files)?,
        };
        let entry = |(path, values): (PathBuf, _)| {
            let wanted = format!("{}{DRY}", stem(&path)).to_lowercase();
            Entry {
                dry: dry.iter().find(|dry| stem(dry).to_lowercase() == wanted).cloned(),
                path,
                values,
            }
        };
        let mut read =
            Self { knobs, entries: rows.into_iter().map(entry).collect(), notes: Vec::new() };
        read.entries
            .sort_by(|a, b| a.values.partial_cmp(&b.values).unwrap_or(std::cmp::Ordering::Equal));
        for path in files.iter().chain(&dry) {
            if !read
                .entries
                .iter()
                .any(|entry| entry.path == *path || entry.dry.as_ref() == Some(path))
            {
                let reason = if dry.contains(path) {
                    "no take has its name".into()
                } else {
                    format!("{LIST} does not name it")
                };
                read.notes.push(format!("\"{}\" is left out: {reason}.", name_of(path)));
            }
        }
        read.drop_still_knobs();
        read.check(folder).map(|()| read)
    }

    fn drop_still_knobs(&mut self) {
        for knob in (0..self.knobs.len()).rev() {
            let Some(first) = self.entries.first().map(|entry| entry.values[knob]) else { return };
            if self.entries.iter().all(|entry| entry.values[knob] == first) {
                self.notes.push(format!(
                    "{} never moves from {first}, so it gets no knob.",
                    self.knobs.remove(knob)
                ));
                self.entries.iter_mut().for_each(|entry| _ = entry.values.remove(knob));
            }
        }
    }

    fn check(&self, folder: &Path) -> Result<()> {
        let refused = |text: String| Err(Problem::new(text).of(folder));
        let (knobs, settings) = (self.knobs.len(), self.entries.len());
        if let Some([a, b]) = self.entries.windows(2).find(|pair| pair[0].values == pair[1].values)
        {
            return Err(Problem::new(format!(
                "has the same setting as \"{}\". Keep one of the two.",
                name_of(&a.path)
            ))
            .of(&b.path));
        }
        match (knobs, settings) {
            (0, _) => refused("needs files at two settings or more.".into()),
            _ if knobs > MOST_KNOBS => refused(format!(
                "has {knobs} knobs ({}), and a model has up to {MOST_KNOBS}.",
                self.knobs.join(", ")
            )),
            _ if settings > MOST_ANCHORS => refused(format!(
                "has {settings} settings, and the limit is {MOST_ANCHORS}. Name some of them in {LIST}."
            )),
            _ if settings <= knobs => {
                refused(format!("has {settings} settings, too few to tell {knobs} knobs apart."))
            }
            _ => self.check_knobs_are_independent(folder),
        }
    }

    /// Two knobs that were always turned together cannot be told apart.
    fn check_knobs_are_independent(&self, folder: &Path) -> Result<()> {
        let moves = |a: &Entry, b: &Entry, knob: usize| a.values[knob].total_cmp(&b.values[knob]);
        let pairs = || self.entries.iter().flat_map(|a| self.entries.iter().map(move |b| (a, b)));
        for (first, second) in
            (0..self.knobs.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            if pairs().all(|(a, b)| moves(a, b, first) == moves(a, b, second))
                || pairs().all(|(a, b)| moves(a, b, first) == moves(b, a, second))
            {
                let (first, second) = (&self.knobs[first], &self.knobs[second]);
                return Err(Problem::new(format!(
                    "has {first} and {second} always moving together. Add a setting that parts them, or list only one in {LIST}."
                )).of(folder));
            }
        }
        Ok(())
    }
}
