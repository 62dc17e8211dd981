//! The rows that a browser shows: a listing, searched and sorted in the background.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::SystemTime;

use brasa_dsp::cabinet::{BUILT_IN, ImpulseResponse};
use brasa_formats::factory::GearType;
use brasa_formats::folder::AudioOpener;
use parking_lot::Mutex;

use super::kind::Kind;
use super::listing::{Entry, Item, Listing};
use super::tone::Tone;
use crate::editor::shortening;

#[derive(Clone, PartialEq)]
pub enum Source {
    BuiltIn(&'static [GearType]),
    /// With its subfolders, if `true`.
    Folder(PathBuf, bool),
    Keys(Arc<[String]>),
}

#[derive(Clone, Default)]
pub enum Order {
    #[default]
    Name,
    DarkToBright,
    Like(Arc<ImpulseResponse>),
}

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Like(own), Self::Like(other)) => Arc::ptr_eq(own, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Query {
    pub source: Source,
    /// When this changes, the source is read again.
    pub reading: usize,
    pub search: String,
    pub order: Order,
    /// In place of the order of the names.
    pub is_newest_first: bool,
}

/// Those that have been measured. `None` is a file that could not be read.
pub type Tones = Arc<Mutex<HashMap<Item, Option<Tone>>>>;

#[derive(Default)]
pub struct View {
    pub listing: Arc<Listing>,
    /// Places in the listing. Folders come first.
    rows: Vec<usize>,
    pub folder_rows: usize,
    /// By index in `Listing::folders`: the part of each shown folder's path that tells it apart.
    pub short_folders: HashMap<usize, String>,
    pub problem: Option<String>,
}

impl View {
    pub fn failed(problem: String) -> Self {
        Self { problem: Some(problem), ..Self::default() }
    }

    /// `listing` is the source's, if already read. Once `is_abandoned`, the result is of no use.
    pub fn new(
        kind: Kind,
        query: &Query,
        listing: Option<Arc<Listing>>,
        tones: &Tones,
        is_abandoned: &AtomicBool,
    ) -> Self {
        let read = || match &query.source {
            Source::BuiltIn(gear_types) => Ok(Listing::built_in(kind, gear_types)),
            Source::Folder(root, is_deep) => Listing::of_folder(kind, root, *is_deep, is_abandoned),
            Source::Keys(keys) => Ok(Listing::of_keys(kind, keys)),
        };
        let listing = match listing.map_or_else(|| read().map(Arc::new), Ok) {
            Ok(listing) => listing,
            Err(error) => return Self { problem: Some(error.to_string()), ..Self::default() },
        };
        let (entries, search) = (&listing.entries, query.search.to_lowercase());
        let matches = |at: &usize| {
            search.split_whitespace().all(|word| entries[*at].lower_case.contains(word))
        };
        let mut rows: Vec<usize> = (0..entries.len()).filter(matches).collect();
        let folder_rows = rows.partition_point(|&at| matches!(entries[at].item, Item::Folder(_)));
        if query.is_newest_first {
            let (folders, files) = rows.split_at_mut(folder_rows);
            for rows in [folders, files] {
                rows.sort_by_cached_key(|&row| Reverse(arrival(&entries[row].item)));
            }
        }
        sort(&mut rows[folder_rows..], entries, &query.order, tones, is_abandoned);

        let mut folders: Vec<usize> = rows.iter().map(|&at| entries[at].folder).collect();
        folders.sort_unstable();
        folders.dedup();
        let ways: Vec<&str> = folders.iter().map(|&at| &*listing.folders[at]).collect();
        let short_folders = folders.into_iter().zip(shortening::distinct_folders(&ways)).collect();
        Self { listing, rows, folder_rows, short_folders, problem: None }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn files(&self) -> usize {
        self.len() - self.folder_rows
    }

    pub fn entry(&self, row: usize) -> &Entry {
        &self.listing.entries[self.rows[row]]
    }

    pub fn find(&self, is_it: impl Fn(&Entry) -> bool) -> Option<usize> {
        (self.folder_rows..self.len()).find(|&row| is_it(self.entry(row)))
    }

    /// The file `step` away from the row `from`, wrapping at the ends.
    pub fn stepped(&self, from: Option<usize>, step: isize) -> Option<usize> {
        let start = from.map_or(-isize::from(step > 0), |row| (row - self.folder_rows) as isize);
        Some(self.folder_rows + (start + step).checked_rem_euclid(self.files() as isize)? as usize)
    }
}

/// When a download was written. What is inside a zip has no time of its own.
fn arrival(item: &Item) -> Option<SystemTime> {
    let (Item::File(path) | Item::Folder(path)) = item else { return None };
    path.metadata().ok()?.modified().ok()
}

/// What cannot be read comes last.
fn sort(
    rows: &mut [usize],
    entries: &[Entry],
    order: &Order,
    tones: &Tones,
    is_abandoned: &AtomicBool,
) {
    let model = match order {
        Order::Name => return,
        Order::DarkToBright => None,
        Order::Like(response) => Some(Tone::of(response)),
    };
    let mut opener = AudioOpener::default();
    let mut measure = |item: &Item| match item {
        Item::BuiltIn(index) => Some(Tone::of(&BUILT_IN[*index].response())),
        Item::File(path) | Item::Folder(path) => {
            Some(Tone::of(&opener.open(path).ok()?.into_response().ok()?))
        }
    };
    let mut ranked = Vec::new();
    for &row in rows.iter().take_while(|_| !is_abandoned.load(Relaxed)) {
        let item = &entries[row].item;
        let known = tones.lock().get(item).copied();
        let tone = known.unwrap_or_else(|| measure(item));
        tones.lock().insert(item.clone(), tone);
        let rank = |tone: Tone| model.map_or(tone.brightness(), |model| tone.distance_to(&model));
        ranked.push((tone.map_or(f32::INFINITY, rank), row));
    }
    if ranked.len() == rows.len() {
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        rows.iter_mut().zip(ranked).for_each(|(row, ranked)| *row = ranked.1);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn downloads_are_listed_newest_first() {
        let folder = tempfile::tempdir().unwrap();
        for (name, days_old) in [("a.nam", 2), ("b.nam", 1), ("c.nam", 3)] {
            let file = std::fs::File::create(folder.path().join(name)).unwrap();
            file.set_modified(SystemTime::now() - days_old * Duration::from_hours(24)).unwrap();
        }
        let query = Query {
            source: Source::Folder(folder.path().into(), false),
            reading: 0,
            search: String::new(),
            order: Order::Name,
            is_newest_first: true,
        };
        let view = View::new(Kind::Models, &query, None, &Tones::default(), &false.into());
        assert_eq!([0, 1, 2].map(|row| &*view.entry(row).name), ["b", "a", "c"]);
    }
}
