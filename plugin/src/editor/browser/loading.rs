//! How an entry is loaded. It runs on the store's thread.

use std::path::Path;

use brasa_capture::body;
use brasa_dsp::block::Takes;
use brasa_dsp::cabinet::BUILT_IN;
use brasa_dsp::model::Position;
use brasa_dsp::rig::BlockId;
use brasa_formats::body::BodyFile;
use brasa_formats::chain::BlockFile;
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

/// Puts the built-in amp at this place among the models into the amp's slot, and the cabinet that
/// suits it into cabinet A. An IR of the user's own stays where it is.
pub fn amp_with_cabinet(index: usize) -> Edit {
    Edit::change(Place::Model(Position::Amp), move |loadout| {
        *loadout.model_mut(Position::Amp) = factory::model(index);
        let has_own = loadout.cabinets.iter().flatten().any(|cabinet| !cabinet.is_built_in());
        if let Some(cabinet) = factory::cabinet_for(index).filter(|_| !has_own) {
            loadout.cabinets[0] = Some(cabinet);
        }
    })
}

/// From a file, or else by its place among what is built in.
fn load(
    path: Option<&Path>,
    index: Option<usize>,
    slot: Place,
    loadout: &mut Loadout,
) -> brasa_formats::Result<()> {
    let response = || {
        let built_in = index.map(|index| Cabinet::built_in(&BUILT_IN[index]));
        brasa_formats::Result::Ok(path.map(Cabinet::load).transpose()?.or(built_in))
    };
    let model = || {
        let file = path.map(|path| ModelFile::load(path)?.for_live_use()).transpose()?;
        brasa_formats::Result::Ok(file.or(index.and_then(factory::model)))
    };
    let body = || {
        let built_in = index.map(|index| BodyFile::published()[index].clone());
        brasa_formats::Result::Ok(path.map(load_body).transpose()?.or(built_in))
    };
    match slot {
        Place::Cabinet(side) => loadout.cabinets[side] = response()?,
        Place::Model(position) => *loadout.model_mut(position) = model()?,
        Place::Reverb => loadout.reverb = response()?,
        Place::Body => loadout.body = body()?,
        Place::Slot(index, takes) => {
            let block = BlockId::Slot(index);
            let file = match takes {
                // The rig has changed since it was chosen.
                _ if Place::of_block(block, loadout) != Some(slot) => return Ok(()),
                Takes::Response => response()?.map(BlockFile::Response),
                Takes::Model => model()?.map(BlockFile::Model),
                Takes::Body => body()?.map(BlockFile::Body),
                Takes::Nothing => None,
            };
            loadout.set_file(block, file);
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
