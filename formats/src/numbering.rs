//! Which program number each preset has. No number ever moves.
//!
//! | numbers | presets |
//! | --- | --- |
//! | 0 to 13 | The first fourteen built-in ones |
//! | from 14 | The user's, in the order in which their files were first seen |
//! | from 12,800, which is bank 100 | Built-in ones that came later |

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::names::name_of;

/// The number of the user's first preset.
pub(crate) const FIRST_OWN: usize = 14;
/// Eight banks that the user's presets pass over.
const LATER_BUILT_IN: Range<usize> = 100 * 128..108 * 128;

/// For a built-in preset, by its place among them.
pub(crate) fn number_of_built_in(index: usize) -> usize {
    if index < FIRST_OWN { index } else { LATER_BUILT_IN.start + (index - FIRST_OWN) }
}

/// What renaming a file leaves the same: its length, and when it was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct KnownFile {
    /// Empty at a number that is passed over.
    pub name: String,
    #[serde(flatten)]
    stamp: Stamp,
}

/// Brings `known`, which is in the order of the numbers, up to date with the folder's `files`.
/// Returns the file that is at each of its places.
///
/// `files` are sorted by name, so that the first numbering agrees with Brasa 0.1, which numbers
/// presets in that order.
pub(crate) fn update(known: &mut Vec<KnownFile>, files: &[PathBuf]) -> Vec<Option<PathBuf>> {
    let describe = |path: &PathBuf| KnownFile {
        name: name_of(path),
        stamp: Stamp::of(path).unwrap_or_default(),
    };
    let found: Vec<KnownFile> = files.iter().map(describe).collect();
    let places = recognise(known, &found);

    let mut paths = vec![None; known.len()];
    for ((file, path), place) in found.iter().zip(files).zip(places) {
        let place = place.unwrap_or_else(|| add_place(known));
        paths.resize(known.len(), None);
        known[place] = file.clone();
        paths[place] = Some(path.clone());
    }

    // A deleted preset gives up its name to a file that was renamed to it. Otherwise that file's
    // next save would look like the deleted one coming back.
    let names_in_use: HashSet<&str> = found.iter().map(|file| &*file.name).collect();
    for (file, path) in known.iter_mut().zip(&paths) {
        if path.is_none() && names_in_use.contains(&*file.name) {
            file.name.push_str(" (deleted)");
        }
    }
    paths
}

fn add_place(known: &mut Vec<KnownFile>) -> usize {
    while LATER_BUILT_IN.contains(&(FIRST_OWN + known.len())) {
        known.push(KnownFile::default());
    }
    known.push(KnownFile::default());
    known.len() - 1
}

/// For each file that was `found`, its place among the `known` ones, if it has one.
fn recognise(known: &[KnownFile], found: &[KnownFile]) -> Vec<Option<usize>> {
    let mut by_name = HashMap::<&str, usize>::new();
    let mut by_stamp = HashMap::<Stamp, Vec<usize>>::new();
    for (place, file) in known.iter().enumerate().rev().filter(|(_, file)| !file.name.is_empty()) {
        by_name.insert(&file.name, place);
        by_stamp.entry(file.stamp).or_default().push(place);
    }
    let mut places = vec![None; found.len()];
    let mut is_taken = vec![false; known.len()];
    // Gives `file` the place, unless another file has it.
    let mut take = |place: &usize| !std::mem::replace(&mut is_taken[*place], true);

    // Files that are untouched, or were saved again under their name.
    for (file, place) in found.iter().zip(&mut places) {
        let is_another =
            |place: &usize| known[*place].stamp != file.stamp && by_stamp.contains_key(&file.stamp);
        *place =
            by_name.get(&*file.name).copied().filter(|place| !is_another(place) && take(place));
    }
    // Files that were renamed, perhaps to a name that another had.
    for (file, place) in found.iter().zip(&mut places).filter(|(_, place)| place.is_none()) {
        if let Some(candidates) = by_stamp.get_mut(&file.stamp) {
            *place = std::iter::from_fn(|| candidates.pop()).find(&mut take);
        }
    }
    // Files that were overwritten with a copy of another.
    for (file, place) in found.iter().zip(&mut places).filter(|(_, place)| place.is_none()) {
        *place = by_name.get(&*file.name).copied().filter(&mut take);
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_built_in_presets_and_the_users_never_meet() {
        assert_eq!([13, 14, 15].map(number_of_built_in), [13, 12_800, 12_801]);

        let files: Vec<PathBuf> = (0..50_000).map(|index| format!("{index}.p").into()).collect();
        let mut known = Vec::new();
        let paths = update(&mut known, &files);
        let number_of = |file: usize| {
            FIRST_OWN + paths.iter().position(|path| path.as_ref() == Some(&files[file])).unwrap()
        };
        assert_eq!([0, 12_785, 12_786].map(number_of), [14, 12_799, 13_824]);
        assert_eq!(update(&mut known, &files), paths);
    }
}
