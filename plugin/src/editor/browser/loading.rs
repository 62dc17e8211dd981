//! How an entry is loaded. It runs on the store's thread.

use std::path::Path;

use brasa_capture::body;
use brasa_dsp::cabinet::Synthetic;
use brasa_formats::body::BodyFile;
use brasa_formats::loadout::{self, Cabinet, Loadout};
use brasa_formats::model::ModelFile;
use brasa_formats::{Problem, audio, factory};

use super::kind::Kind;
use super::listing::Item;
use crate::store::{Edit, Place};

/// For a body that is fitted as its response is chosen.
const BODY_PEAKS: usize = 16;

/// Puts `item` into `slot`, or with `None` empties it.
pub fn edit_for(item: Option<Item>, slot: Place) -> Edit {
    let (path, index) = match item {
        Some(Item::File(path)) => (Some(path), None),
        Some(Item::BuiltIn(index)) => (None, Some(index)),
        _ => (None, None),
    };
    match (slot, path, index) {
        (Place::Preset, Some(path), _) => Edit::Open(path),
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

/// An audio file (a measured response, or a recorded knock on a body) is fitted as it is loaded.
fn load_body(path: &Path) -> brasa_formats::Result<BodyFile> {
    if !Kind::Takes.lists(path) {
        return BodyFile::load(path);
    }
    let fitted = body::fit(&audio::Reader::open(path)?.into_response()?, BODY_PEAKS);
    Ok(BodyFile::new(&loadout::name_of(path), fitted.body, &fitted.target))
}
