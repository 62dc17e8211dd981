//! What there is in a place. All of it runs in the background.

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use brasa_dsp::cabinet::BUILT_IN;
use brasa_dsp::model::Position;
use brasa_formats::body::BodyFile;
use brasa_formats::factory::{self, GearType, Listed};
use brasa_formats::loadout::{Cabinet, name_of};
use brasa_formats::{folder, path_text, printable};

use super::kind::Kind;
use crate::editor::{shortening, words};
use crate::store::Place;

/// A search from the top of a disk ends after this many names.
const MOST_VISITED: usize = 200_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Folder(PathBuf),
    File(PathBuf),
    BuiltIn(usize),
}

pub struct Entry {
    pub item: Item,
    /// With its path from the folder that is shown.
    pub label: String,
    pub lower_case: String,
    /// Without folder or extension.
    pub name: String,
    /// The part of `name` that the others in its folder do not have.
    pub short_name: String,
    /// Its place in `Listing::folders`.
    pub folder: usize,
    /// Built-in gear has a style and a description.
    pub listed: Option<Listed>,
}

impl Entry {
    fn new(item: Item, label: &str, name: String, folder: usize) -> Self {
        let (label, lower_case, short_name) =
            (printable(label), label.to_lowercase(), name.clone());
        Self { item, label, lower_case, name, short_name, folder, listed: None }
    }

    fn built_in(index: usize, slot: Place, name: String) -> Self {
        let shown = words::gear_name(slot, &name).to_owned();
        Self { name, ..Self::new(Item::BuiltIn(index), &shown, shown.clone(), 0) }
    }

    /// A search also finds it by its style, and by the gear that it is modelled on.
    fn of_listed(listed: Listed) -> Self {
        let (slot, name) = match listed.gear_type {
            GearType::Cabinet => (Place::Cabinet(0), Cabinet::name_for(&BUILT_IN[listed.index])),
            _ => (Place::Model(Position::Amp), listed.name.into()),
        };
        let entry = Self::built_in(listed.index, slot, name);
        let words = [&entry.label, listed.style.name(), listed.description].join(" ");
        Self { lower_case: words.to_lowercase(), listed: Some(listed), ..entry }
    }

    /// What stands for it among the favourites.
    pub fn key(&self) -> String {
        match &self.item {
            Item::Folder(path) | Item::File(path) => path.to_string_lossy().into(),
            Item::BuiltIn(_) => self.name.clone(),
        }
    }
}

pub struct Listing {
    pub entries: Vec<Entry>,
    /// The paths of the entries' folders, with `/` as the separator. The first is empty.
    pub folders: Vec<String>,
    /// The search stopped before it had seen everything.
    pub is_partial: bool,
}

impl Default for Listing {
    fn default() -> Self {
        Self { entries: Vec::new(), folders: vec![String::new()], is_partial: false }
    }
}

impl Listing {
    /// Of all that is built in of this `kind`, what is of one of the `gear_types`.
    pub fn built_in(kind: Kind, gear_types: &[GearType]) -> Self {
        let entries = if kind == Kind::Bodies {
            let bodies = BodyFile::published().into_iter().enumerate();
            bodies.map(|(index, body)| Entry::built_in(index, Place::Body, body.name)).collect()
        } else {
            gear_types.iter().copied().flat_map(factory::listed).map(Entry::of_listed).collect()
        };
        Self { entries, ..Self::default() }
    }

    /// `files` are all that `folder` has of their kind. Their labels start at `root`.
    fn add_files(&mut self, root: &Path, folder: &Path, files: Vec<PathBuf>) {
        let way = |path: &Path| path_text(path.strip_prefix(root).unwrap_or(path));
        let (first, index) = (self.entries.len(), self.folders.len());
        self.folders.push(printable(&way(folder)).replace(MAIN_SEPARATOR, "/"));
        let entry = |path: PathBuf| {
            Entry::new(Item::File(path.clone()), &way(&path), name_of(&path), index)
        };
        self.entries.extend(files.into_iter().map(entry));
        let names: Vec<_> = self.entries[first..].iter().map(|entry| &*entry.name).collect();
        let parts: Vec<_> =
            shortening::distinct_parts(&names).into_iter().map(String::from).collect();
        self.entries[first..]
            .iter_mut()
            .zip(parts)
            .for_each(|(entry, part)| entry.short_name = part);
    }

    /// With `is_deep`, the files of all subfolders in place of the subfolders.
    pub fn of_folder(
        kind: Kind,
        root: &Path,
        is_deep: bool,
        is_abandoned: &AtomicBool,
    ) -> brasa_formats::Result<Self> {
        let (mut listing, most_met) = (Self::default(), std::cell::Cell::new(0));
        let goes_on = |visited| {
            most_met.set(visited);
            visited < MOST_VISITED && !is_abandoned.load(Relaxed)
        };
        let folder::Contents { folders, files } = match is_deep {
            true => folder::Contents { files: folder::search(root, goes_on)?, folders: Vec::new() },
            false => folder::list(root)?,
        };
        listing.is_partial = most_met.get() >= MOST_VISITED;
        for path in folders {
            let name = path_text(path.file_name().unwrap_or_default().as_ref());
            listing.entries.push(Entry::new(Item::Folder(path), &name, printable(&name), 0));
        }
        for (folder, files) in by_folder(files.into_iter().filter(|path| kind.lists(path))) {
            listing.add_files(root, &folder, files);
        }
        listing.entries.sort_by_cached_key(|entry| {
            (!matches!(entry.item, Item::Folder(_)), in_natural_order(&entry.lower_case))
        });
        Ok(listing)
    }

    /// Files from anywhere and built-in things, by their `Entry::key`, in that order.
    pub fn of_keys(kind: Kind, keys: &[String]) -> Self {
        let mut listing = Self::built_in(kind, kind.gear_types());
        let paths = keys.iter().map(PathBuf::from).filter(|path| kind.lists(path));
        // A name is shortened against its own neighbours. One that has gone is still listed.
        for (folder, mut files) in by_folder(paths) {
            files.extend(
                folder::list(&folder)
                    .unwrap_or_default()
                    .files
                    .into_iter()
                    .filter(|path| kind.lists(path)),
            );
            files.sort();
            files.dedup();
            listing.add_files(Path::new(""), &folder, files);
        }
        let places: BTreeMap<&str, usize> = keys.iter().map(String::as_str).zip(0..).collect();
        listing.entries.retain(|entry| places.contains_key(&*entry.key()));
        listing.entries.sort_by_cached_key(|entry| places[&*entry.key()]);
        listing
    }
}

fn by_folder(files: impl Iterator<Item = PathBuf>) -> BTreeMap<PathBuf, Vec<PathBuf>> {
    let mut folders = BTreeMap::<_, Vec<_>>::new();
    files.for_each(|path| {
        folders.entry(path.parent().unwrap_or(&path).into()).or_default().push(path)
    });
    folders
}

/// Pads numbers, so that "mic 2" comes before "mic 10".
fn in_natural_order(name: &str) -> Vec<u8> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.flat_map(|run| {
        [&b"00000000"[if run[0].is_ascii_digit() { run.len().min(8) } else { 8 }..], run]
    })
    .flatten()
    .copied()
    .collect()
}
