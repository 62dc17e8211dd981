//! Program numbers that never change, and the user's setlists.
//!
//! The factory's presets have the first numbers. A file in the preset folder gets the next free one
//! when it is first seen, and keeps it. A setlist names presets by those numbers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::home::Home;
use crate::loadout::name_of;
use crate::preset::user_presets;
use crate::{Result, factory, shared_file};

const VERSION: u64 = 1;

/// What renaming a file leaves the same: its length, and when it was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    bytes: u64,
    written_ns: u64,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        let written = metadata
            .modified()
            .ok()
            .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
        Some(Self {
            bytes: metadata.len(),
            written_ns: written.unwrap_or_default().as_nanos() as u64,
        })
    }
}

/// A user's preset. It is kept after its file has gone, so that its number is never reused.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Numbered {
    name: String,
    #[serde(flatten)]
    stamp: Stamp,
}

/// For each MIDI program number, a preset's number.
pub type Setlist = BTreeMap<u8, usize>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Setlists {
    version: u64,
    /// The user's presets, in the order of their numbers.
    presets: Vec<Numbered>,
    /// By name.
    setlists: BTreeMap<String, Setlist>,
}

/// A preset that has a number.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// By its place among the factory's.
    Factory(usize),
    File(PathBuf),
    Deleted,
}

/// The setlists, and every preset in the order of its number.
#[derive(Clone, Debug, Default)]
pub struct Library {
    pub setlists: BTreeMap<String, Setlist>,
    pub presets: Vec<Entry>,
}

impl Setlists {
    /// Numbers new files and follows renamed ones. `files` are sorted by name, so that the first
    /// numbering agrees with Brasa 0.1, which numbers presets in that order.
    fn number(&mut self, files: &[PathBuf]) {
        let names: Vec<String> = files.iter().map(|path| name_of(path)).collect();
        for (path, name) in files.iter().zip(&names) {
            let file = Numbered { name: name.clone(), stamp: Stamp::of(path).unwrap_or_default() };
            let is_renamed =
                |known: &Numbered| known.stamp == file.stamp && !names.contains(&known.name);
            let place = self.presets.iter().position(|known| known.name == *name);
            match place.or_else(|| self.presets.iter().position(is_renamed)) {
                Some(place) => self.presets[place] = file,
                None => self.presets.push(file),
            }
        }
    }

    fn library(self, files: &[PathBuf]) -> Library {
        let built_in = factory::preset_names().enumerate();
        let built_in = built_in
            .map(|(index, name)| Entry { name: name.into(), source: Source::Factory(index) });
        let by_name: BTreeMap<_, _> = files.iter().map(|path| (name_of(path), path)).collect();
        let own = self.presets.iter().map(|Numbered { name, .. }| Entry {
            name: crate::printable(name),
            source: by_name.get(name).map_or(Source::Deleted, |&path| Source::File(path.clone())),
        });
        Library { presets: built_in.chain(own).collect(), setlists: self.setlists }
    }
}

impl Library {
    fn path(home: &Home) -> PathBuf {
        home.0.join("setlists.json")
    }

    /// Only the factory's presets.
    pub fn built_in() -> Self {
        Setlists::default().library(&[])
    }

    /// Also numbers any new presets. If that cannot be saved they still play, by numbers that may change.
    pub fn load(home: &Home) -> Result<Self> {
        let files = user_presets(home);
        let stored: Setlists = shared_file::load(&Self::path(home), VERSION)?;
        let mut numbered = stored.clone();
        numbered.number(&files);
        match numbered == stored {
            true => Ok(stored.library(&files)),
            false => Self::update(home, |_| ()).or_else(|_| Ok(numbered.library(&files))),
        }
    }

    pub fn update(
        home: &Home,
        change: impl FnOnce(&mut BTreeMap<String, Setlist>),
    ) -> Result<Self> {
        let mut files = Vec::new();
        let change = |stored: &mut Setlists| {
            files = user_presets(home);
            stored.number(&files);
            stored.version = VERSION;
            change(&mut stored.setlists);
        };
        Ok(shared_file::update(home, &Self::path(home), VERSION, change)?.library(&files))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_start_as_the_first_release_gave_them_and_outlive_every_change_of_the_folder() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home(folder.path().into());
        let path =
            |name: &str| crate::home::file_for(&home.presets(), name, "brasa-preset").unwrap();
        let add = |name: &str| std::fs::write(path(name), name).unwrap();
        let own = || {
            let entries = Library::load(&home).unwrap().presets.split_off(14).into_iter();
            let names = entries
                .map(|entry| if entry.source == Source::Deleted { "-".into() } else { entry.name });
            names.collect::<Vec<_>>().join(" ")
        };
        ["Verse", "chorus", "Solo"].into_iter().for_each(add);
        assert_eq!(own(), "chorus Solo Verse");
        add("a");
        assert_eq!(own(), "chorus Solo Verse a");
        std::fs::remove_file(path("chorus")).unwrap();
        std::fs::rename(path("Verse"), path("Bridge")).unwrap();
        add("bb");
        assert_eq!(own(), "- Solo Bridge a bb");
        add("chorus");
        assert_eq!(own(), "chorus Solo Bridge a bb");
    }

    #[test]
    fn the_first_format_opens_whole_and_a_damaged_file_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home(folder.path().into());
        std::fs::write(Library::path(&home), include_str!("../../tests/samples/setlists-1.json"))
            .unwrap();
        let Library { setlists, presets } = Library::load(&home).unwrap();
        assert_eq!(setlists["Friday"], Setlist::from([(0, 14), (5, 8)]));
        assert_eq!(presets[14], Entry { name: "Intro".into(), source: Source::Deleted });

        std::fs::write(Library::path(&home), "{").unwrap();
        assert!(Library::update(&home, |_| ()).unwrap_err().to_string().contains("setlists.json"));
        assert_eq!(std::fs::read(Library::path(&home)).unwrap(), b"{");
    }
}
