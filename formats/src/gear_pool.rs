//! One copy in memory of the gear that several presets hold.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Weak};

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::model::Position;

use crate::loadout::chain::BlockFile;
use crate::loadout::{Cabinet, Loadout};
use crate::model::ModelFile;

#[derive(Default)]
pub struct GearPool {
    /// By the hash of their stored form.
    models: HashMap<u64, ModelFile>,
    responses: Vec<Weak<ImpulseResponse>>,
    hasher: RandomState,
}

impl GearPool {
    /// Replaces each model and response of `loadout` with an equal one that was seen before.
    pub fn share(&mut self, loadout: &mut Loadout) {
        self.forget_unused();
        for &position in Position::ALL {
            if let Some(model) = loadout.model_mut(position) {
                self.share_model(model);
            }
        }
        for cabinet in loadout.cabinets.iter_mut().chain([&mut loadout.reverb]).flatten() {
            self.share_response(cabinet);
        }
        for slot in loadout.slots.iter_mut().flatten() {
            match &mut slot.file {
                Some(BlockFile::Model(model)) => self.share_model(model),
                Some(BlockFile::Response(cabinet)) => self.share_response(cabinet),
                Some(BlockFile::Body(_)) | None => {}
            }
        }
    }

    fn share_model(&mut self, model: &mut ModelFile) {
        let stored = serde_json::to_vec(&model.stored()).expect("it holds only text");
        let key = self.hasher.hash_one(stored);
        *model = self.models.entry(key).or_insert_with(|| model.clone()).clone();
    }

    fn share_response(&mut self, cabinet: &mut Cabinet) {
        let mut seen = self.responses.iter().filter_map(Weak::upgrade);
        match seen.find(|response| *response == cabinet.response) {
            Some(response) => cabinet.response = response,
            None => self.responses.push(Arc::downgrade(&cabinet.response)),
        }
    }

    /// Lets go of what nothing else holds.
    pub fn forget_unused(&mut self) {
        self.models.retain(|_, model| Arc::strong_count(&model.loaded) > 1);
        self.responses.retain(|response| response.strong_count() > 0);
    }
}
