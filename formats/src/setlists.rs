//! The user's setlists, and the library of presets that they name by number.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::home::Home;
pub use crate::numbering::Stamp;
use crate::numbering::{self, FIRST_OWN, KnownFile};
use crate::preset::user_presets;
use crate::shared_file::{self, SharedFile};
use crate::{Error, Result, factory, printable};

/// For each MIDI program number, a preset's number.
pub type Setlist = BTreeMap<u8, usize>;

/// For each setlist, the titles of its songs by program number.
type Titles = BTreeMap<String, BTreeMap<u8, String>>;

/// Every setlist, by name.
#[derive(Clone, Debug, Default)]
pub struct SetlistBook {
    pub setlists: BTreeMap<String, Setlist>,
    titles: Titles,
}

impl SetlistBook {
    pub fn load(home: &Home) -> Result<Self> {
        let Setlists { setlists, titles, .. } = shared_file::load(home)?;
        Ok(Self { setlists, titles })
    }

    pub fn update(home: &Home, change: impl FnOnce(&mut Self)) -> Result<()> {
        let change = |stored: &mut Setlists| {
            let mut book =
                Self { setlists: stored.setlists.clone(), titles: stored.titles.clone() };
            change(&mut book);
            stored.setlists = book.setlists;
            stored.titles = book.titles;
            stored.version = Setlists::NEWEST_VERSION;
        };
        shared_file::update(home, change).map(drop)
    }

    pub fn title(&self, setlist: &str, program: u8) -> Option<&str> {
        self.titles.get(setlist)?.get(&program).map(String::as_str)
    }

    /// An empty one leaves the song with its preset's name.
    pub fn set_title(&mut self, setlist: &str, program: u8, title: &str) {
        let titles = self.titles.entry(setlist.into()).or_default();
        match title.trim() {
            "" => titles.remove(&program),
            title => titles.insert(program, printable(title)),
        };
        self.titles.retain(|_, titles| !titles.is_empty());
    }

    /// Gives each of two programs the other's song, or lack of one.
    pub fn exchange_songs(&mut self, setlist: &str, [a, b]: [u8; 2]) {
        fn exchange<T>(songs: Option<&mut BTreeMap<u8, T>>, [a, b]: [u8; 2]) {
            let Some(songs) = songs else { return };
            let (at_a, at_b) = (songs.remove(&a), songs.remove(&b));
            songs.extend(at_a.map(|song| (b, song)));
            songs.extend(at_b.map(|song| (a, song)));
        }
        exchange(self.setlists.get_mut(setlist), [a, b]);
        exchange(self.titles.get_mut(setlist), [a, b]);
    }

    pub fn remove_song(&mut self, setlist: &str, program: u8) {
        self.setlists.get_mut(setlist).and_then(|songs| songs.remove(&program));
        self.set_title(setlist, program, "");
    }

    /// It replaces no other setlist, and returns whether the name was free.
    pub fn duplicate(&mut self, setlist: &str, name: &str) -> bool {
        let is_free = !self.setlists.contains_key(name);
        if is_free {
            self.setlists
                .insert(name.into(), self.setlists.get(setlist).cloned().unwrap_or_default());
            self.titles.remove(name);
            let titles = self.titles.get(setlist).cloned();
            self.titles.extend(titles.map(|titles| (name.into(), titles)));
        }
        is_free
    }

    pub fn remove(&mut self, setlist: &str) {
        self.setlists.remove(setlist);
        self.titles.remove(setlist);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Setlists {
    version: u64,
    /// The user's presets, in the order of their numbers.
    presets: Vec<KnownFile>,
    /// These two are a `SetlistBook`.
    setlists: BTreeMap<String, Setlist>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    titles: Titles,
}

impl SharedFile for Setlists {
    const NAME: &str = "setlists.json";
    const NEWEST_VERSION: u64 = 1;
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

/// The setlists, and every preset.
#[derive(Clone, Debug, Default)]
pub struct Library {
    pub setlists: BTreeMap<String, Setlist>,
    /// By number, from 0 to the user's last. `entry` and `entries` also reach the later built-in ones.
    pub presets: Vec<Entry>,
}

/// Each with its number.
fn built_in_entries() -> impl Iterator<Item = (usize, Entry)> {
    factory::preset_names().enumerate().map(|(index, name)| {
        let entry = Entry { name: name.into(), source: Source::Factory(index) };
        (numbering::number_of_built_in(index), entry)
    })
}

impl Setlists {
    /// `paths` has the file, if any, of each of the user's presets.
    fn into_library(self, paths: Vec<Option<PathBuf>>) -> Library {
        let first_built_in = built_in_entries().take(FIRST_OWN).map(|(_, entry)| entry);
        let own = self.presets.iter().zip(paths).map(|(known, path)| Entry {
            name: printable(&known.name),
            source: path.map_or(Source::Deleted, Source::File),
        });
        Library { presets: first_built_in.chain(own).collect(), setlists: self.setlists }
    }
}

impl Library {
    /// Only the factory's presets.
    pub fn built_in() -> Self {
        Setlists::default().into_library(Vec::new())
    }

    /// Also numbers any new presets. If that cannot be saved they still play, by numbers that may change.
    pub fn load(home: &Home) -> Result<Self> {
        let stored: Setlists = shared_file::load(home)?;
        let mut numbered = stored.clone();
        let paths = numbering::update(&mut numbered.presets, &user_presets(home));
        if numbered != stored
            && let Ok(saved) = Self::update(home, |_| ())
        {
            return Ok(saved);
        }
        Ok(numbered.into_library(paths))
    }

    pub fn update(
        home: &Home,
        change: impl FnOnce(&mut BTreeMap<String, Setlist>),
    ) -> Result<Self> {
        let mut paths = Vec::new();
        let saved = shared_file::update(home, |stored: &mut Setlists| {
            paths = numbering::update(&mut stored.presets, &user_presets(home));
            stored.version = Setlists::NEWEST_VERSION;
            change(&mut stored.setlists);
        })?;
        Ok(saved.into_library(paths))
    }

    /// Replaces a damaged file with its backup, and returns what to tell the user.
    pub fn repair(home: &Home) -> Option<Error> {
        shared_file::repair::<Setlists>(home)
    }

    /// The preset that has this number, or had it before it was deleted.
    pub fn entry(&self, number: usize) -> Option<Entry> {
        match self.presets.get(number).filter(|entry| !entry.name.is_empty()) {
            Some(entry) => Some(entry.clone()),
            None => built_in_entries().find(|(own, _)| *own == number).map(|(_, entry)| entry),
        }
    }

    /// Every preset that exists, with its number: the built-in ones, and then the user's.
    pub fn entries(&self) -> impl Iterator<Item = (usize, Entry)> {
        let own = self.presets.iter().cloned().enumerate();
        built_in_entries().chain(own.filter(|(_, entry)| matches!(entry.source, Source::File(_))))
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
        std::fs::write(
            home.0.join("setlists.json"),
            include_str!("../../tests/samples/setlists-1.json"),
        )
        .unwrap();
        let Library { setlists, presets } = Library::load(&home).unwrap();
        assert_eq!(setlists["Friday"], Setlist::from([(0, 14), (5, 8)]));
        assert_eq!(presets[14], Entry { name: "Intro".into(), source: Source::Deleted });

        std::fs::write(home.0.join("setlists.json"), "{").unwrap();
        assert!(Library::update(&home, |_| ()).unwrap_err().to_string().contains("setlists.json"));
        assert_eq!(std::fs::read(home.0.join("setlists.json")).unwrap(), b"{");
    }

    #[test]
    fn a_number_follows_its_file_to_a_name_that_another_preset_had() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home(folder.path().into());
        let path =
            |name: &str| crate::home::file_for(&home.presets(), name, "brasa-preset").unwrap();
        let rename = |from: &str, to: &str| std::fs::rename(path(from), path(to)).unwrap();
        let content_of = |number: usize| match Library::load(&home).unwrap().entry(number)?.source {
            Source::File(path) => std::fs::read_to_string(path).ok(),
            _ => None,
        };
        let contents = || [14, 15, 16].map(|number| content_of(number).unwrap_or_default());
        for (name, content) in [("Solo", "old"), ("Solo 2", "newer"), ("Verse", "the verse")] {
            std::fs::write(path(name), content).unwrap();
        }
        assert_eq!(contents(), ["old", "newer", "the verse"]);

        std::fs::remove_file(path("Solo")).unwrap();
        rename("Solo 2", "Solo");
        assert_eq!(contents(), ["", "newer", "the verse"]);
        std::fs::write(path("Solo"), "saved again").unwrap();
        assert_eq!(contents(), ["", "saved again", "the verse"]);

        rename("Solo", "Swap");
        rename("Verse", "Solo");
        rename("Swap", "Verse");
        assert_eq!(contents(), ["", "saved again", "the verse"]);
    }
}
