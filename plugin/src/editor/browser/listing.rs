//! What the browser lists, and how an entry is loaded. All of it runs in the background.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use brasa_capture::body;
use brasa_dsp::cabinet::Synthetic;
use brasa_formats::body::BodyFile;
use brasa_formats::home::Home;
use brasa_formats::loadout::{self, Cabinet, Loadout};
use brasa_formats::model::ModelFile;
use brasa_formats::preset;
use brasa_formats::{Problem, audio, factory, path_text, printable};

use crate::store::{Edit, Place, load_preset};

/// A search from the top of a disk ends after this many names.
const MOST_VISITED: usize = 200_000;
/// For a body that is fitted as its response is chosen.
const BODY_PEAKS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Presets,
    Bodies,
    Models,
    Cabinets,
    Reverbs,
    Takes,
}

impl Kind {
    /// As it is stored in the preferences.
    pub fn key(self) -> &'static str {
        ["presets", "bodies", "models", "cabinets", "reverbs", "takes"][self as usize]
    }

    pub fn own_folder(self, home: &Home) -> PathBuf {
        [Home::presets, Home::bodies, Home::models, Home::cabinets, Home::reverbs, Home::takes]
            [self as usize](home)
    }

    fn lists(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match self {
            Self::Presets => extension == preset::EXTENSION,
            Self::Models => brasa_formats::model::EXTENSIONS.contains(&&*extension),
            Self::Bodies if extension == "brasa" => true,
            _ => audio::EXTENSIONS.contains(&&*extension),
        }
    }

    pub fn has_built_in(self) -> bool {
        !matches!(self, Self::Reverbs | Self::Takes)
    }

    fn built_in(self) -> Vec<String> {
        match self {
            Self::Presets => factory::preset_names().map(String::from).collect(),
            Self::Bodies => BodyFile::published().map(|body| body.name).into(),
            Self::Models => factory::model_names().map(String::from).collect(),
            Self::Cabinets => {
                Synthetic::ALL.map(|cabinet| format!("{} (synthetic)", cabinet.name())).into()
            }
            Self::Reverbs | Self::Takes => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Location {
    BuiltIn,
    Favourites,
    Folder(PathBuf),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Folder(PathBuf),
    File(PathBuf),
    BuiltIn(usize),
}

pub struct Entry {
    pub name: String,
    pub lower_case: String,
    /// What stands for it among the favourites.
    pub key: String,
    pub item: Item,
}

impl Entry {
    fn new(name: &str, item: Item) -> Self {
        let key = match &item {
            Item::Folder(path) | Item::File(path) => path.to_string_lossy().into(),
            Item::BuiltIn(_) => name.into(),
        };
        Self { name: printable(name), lower_case: name.to_lowercase(), key, item }
    }
}

pub fn user_folder() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| "/".into())
}

/// With `deep`, the files of all subfolders in place of the subfolders.
pub fn list(
    kind: Kind,
    location: &Location,
    deep: bool,
    favourites: &BTreeSet<String>,
) -> Result<Vec<Entry>, String> {
    let built_in = kind
        .built_in()
        .into_iter()
        .enumerate()
        .map(|(index, name)| Entry::new(&name, Item::BuiltIn(index)));
    let root = match location {
        Location::BuiltIn => return Ok(built_in.collect()),
        Location::Folder(root) => root,
        Location::Favourites => {
            let files = favourites.iter().map(Path::new).filter(|path| kind.lists(path));
            let files =
                files.map(|path| Entry::new(&loadout::name_of(path), Item::File(path.into())));
            return Ok(built_in
                .filter(|entry| favourites.contains(&entry.key))
                .chain(files)
                .collect());
        }
    };
    std::fs::read_dir(root).map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => "There is no such folder yet.".into(),
        _ => format!("This folder cannot be read: {error}."),
    })?;
    let (mut entries, mut folders, mut visited) = (Vec::new(), vec![root.clone()], 0);
    while let Some(folder) = folders.pop().filter(|_| visited < MOST_VISITED) {
        for found in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            visited += 1;
            let (path, is_link) =
                (found.path(), found.file_type().is_ok_and(|entry| entry.is_symlink()));
            let is_folder =
                found.file_type().is_ok_and(|entry| entry.is_dir()) || is_link && path.is_dir();
            let name = path_text(path.strip_prefix(root).unwrap_or(&path));
            match (is_folder, deep) {
                _ if found.file_name().as_encoded_bytes().starts_with(b".") => {}
                // A link could lead round in a circle.
                (true, true) => folders.extend((!is_link).then_some(path)),
                (true, false) => entries.push(Entry::new(&name, Item::Folder(path))),
                (false, _) if kind.lists(&path) => {
                    entries.push(Entry::new(&name, Item::File(path)))
                }
                (false, _) => {}
            }
        }
    }
    entries.sort_by_cached_key(|entry| {
        (!matches!(entry.item, Item::Folder(_)), in_natural_order(&entry.lower_case))
    });
    Ok(entries)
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

/// Puts `item` into `slot`, or with `None` empties it.
pub fn edit_for(item: Option<Item>, slot: Place) -> Edit {
    let (path, index) = match item {
        Some(Item::File(path)) => (Some(path), None),
        Some(Item::BuiltIn(index)) => (None, Some(index)),
        _ => (None, None),
    };
    match (slot, path, index) {
        (Place::Preset, Some(path), _) => Edit::Recall(Box::new(move || load_preset(&path))),
        (Place::Preset, None, index) => {
            let missing = || Problem::new("is not built in.").of("This preset");
            Edit::Recall(Box::new(move || index.and_then(factory::preset).ok_or_else(missing)))
        }
        (_, path, index) => {
            Edit::Load(slot, Box::new(move |loadout| load(path.as_deref(), index, slot, loadout)))
        }
    }
}

/// From a file, or else by its place among what is built in.
fn load(
    path: Option<&Path>,
    index: Option<usize>,
    slot: Place,
    loadout: &mut Loadout,
) -> brasa_formats::Result<()> {
    match slot {
        Place::Cabinet(slot) => {
            let built_in = index.map(|index| Cabinet::synthetic(Synthetic::ALL[index]));
            loadout.cabinets[slot] = path.map(Cabinet::load).transpose()?.or(built_in);
        }
        Place::Model(slot) => {
            let file = path.map(|path| ModelFile::load(path)?.for_live_use()).transpose()?;
            *loadout.model_mut(slot) = file.or(index.and_then(factory::model));
        }
        Place::Reverb => loadout.reverb = path.map(Cabinet::load).transpose()?,
        Place::Body => {
            let built_in = index.map(|index| BodyFile::published()[index].clone());
            loadout.body = path.map(load_body).transpose()?.or(built_in);
        }
        Place::Preset | Place::Preparation | Place::NamOptions => {}
    }
    Ok(())
}

/// A measured response or a tap is fitted on the spot.
fn load_body(path: &Path) -> brasa_formats::Result<BodyFile> {
    if !Kind::Takes.lists(path) {
        return BodyFile::load(path);
    }
    let fitted = body::fit(&audio::Reader::open(path)?.into_response()?, BODY_PEAKS);
    Ok(BodyFile::new(&loadout::name_of(path), fitted.body, &fitted.target))
}
