//! What is loaded into a rig, with names, in a form that embeds all of it.

#[doc(hidden)]
pub mod chain;

use std::sync::Arc;

use brasa_dsp::cabinet::Preparation;
use brasa_dsp::model::{Knob, Model, NamOptions, Oversampling, Position};
use brasa_dsp::rig::{BlockId, Gear, Order, SLOTS};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use self::chain::stored::StoredChain;
use self::chain::{BlockFile, Performance, Slot};
use crate::body::{BodyFile, StoredBody};
pub use crate::cabinet::Cabinet;
use crate::cabinet::StoredCabinet;
use crate::model::{ModelFile, StoredModel};
pub use crate::names::name_of;
use crate::{Problem, limits, text};

/// Version 2 may hold a second amp, a reverb's response, a true-stereo response, a model with knobs,
/// or one from GuitarML or AIDA-X. Version 3 has a `chain`, or a circuit. Anything else is written as version 1,
/// which every release reads.
pub(crate) const NEWEST_VERSION: u64 = 3;

// Whatever the fixed places can hold must open again once it is stored: three models and three stereo responses,
// which at worst do not compress at all, and which base64 makes a third longer.
const _: () = {
    let response_bytes = 2 * limits::RESPONSE_FRAMES * size_of::<f32>();
    let gear_bytes = 3 * (limits::MODEL_BYTES + response_bytes);
    assert!(gear_bytes / 3 * 4 + (1 << 20) < limits::DOCUMENT_BYTES);
};

/// Cheap to clone: the heavy parts are shared.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Loadout {
    pub body: Option<BodyFile>,
    /// The pedal, and the amp.
    pub models: [Option<ModelFile>; 2],
    pub amp_b: Option<ModelFile>,
    pub cabinets: [Option<Cabinet>; 2],
    pub reverb: Option<Cabinet>,
    pub preparation: Preparation,
    pub nam: NamOptions,
    #[doc(hidden)]
    pub oversampling: Oversampling,
    #[doc(hidden)]
    pub oversamples_exports_only: bool,
    #[doc(hidden)]
    pub order: Order,
    /// A slot holds something only while it is in `order`.
    #[doc(hidden)]
    pub slots: [Option<Slot>; SLOTS],
    /// The fixed blocks that the player has added or switched, which count as in use even while off.
    #[doc(hidden)]
    pub placed_blocks: Vec<BlockId>,
    #[doc(hidden)]
    pub performance: Arc<Performance>,
    /// What a newer Brasa stored beside these. It is stored again as it came.
    unknown_keys: Map<String, Value>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLoadout {
    pub version: u64,
    body: Option<StoredBody>,
    #[serde(default)]
    models: [Option<StoredModel>; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    amp_b: Option<StoredModel>,
    cabinets: [Option<StoredCabinet>; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    reverb: Option<StoredCabinet>,
    align: bool,
    minimum_phase: bool,
    quality: Option<f32>,
    interface_dbu: Option<f32>,
    /// The factor. An earlier Brasa plays the same tone without it, so it needs no new version.
    #[serde(skip_serializing_if = "Option::is_none")]
    oversample: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    oversample_exports_only: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    chain: Option<StoredChain>,
    #[serde(flatten)]
    unknown_keys: Map<String, Value>,
}

impl Loadout {
    pub fn model(&self, position: Position) -> Option<&ModelFile> {
        self.models.get(position as usize).unwrap_or(&self.amp_b).as_ref()
    }

    pub fn model_mut(&mut self, position: Position) -> &mut Option<ModelFile> {
        self.models.get_mut(position as usize).unwrap_or(&mut self.amp_b)
    }

    pub fn all_models(&self) -> impl Iterator<Item = &ModelFile> {
        let in_slots = self.files_in_slots().filter_map(BlockFile::model);
        Position::ALL.iter().filter_map(|&position| self.model(position)).chain(in_slots)
    }

    fn files_in_slots(&self) -> impl Iterator<Item = &BlockFile> {
        self.slots.iter().flatten().filter_map(|slot| slot.file.as_ref())
    }

    /// Refuses more gear than could be opened again once it was stored. Only slots can add up to that.
    #[doc(hidden)]
    pub fn check_size(&self) -> Result<(), Problem> {
        if self.files_in_slots().next().is_none() {
            return Ok(());
        }
        let in_slots = self.files_in_slots().filter_map(BlockFile::response);
        let responses = self.cabinets.iter().chain([&self.reverb]).flatten().chain(in_slots);
        let samples: usize =
            responses.map(|file| file.response.frames() * file.response.channels.len()).sum();
        let stored_bytes =
            |file: &ModelFile| serde_json::to_vec(&file.stored()).map_or(0, |json| json.len());
        let model_bytes: usize = self.all_models().map(stored_bytes).sum();
        if samples * size_of::<f32>() / 3 * 4 + model_bytes + (1 << 20) > limits::DOCUMENT_BYTES {
            return Err(Problem::new(format!(
                "would hold more than the limit of {} MB of IRs and models. Remove a long IR first.",
                limits::DOCUMENT_BYTES >> 20
            )));
        }
        Ok(())
    }

    /// The knobs of the model at `position`, or none if it is empty.
    pub fn knobs(&self, position: Position) -> &[Knob] {
        self.model(position).map_or(&[], |file| file.loaded.model.knobs())
    }

    pub fn gear(&self) -> Gear {
        let mut gear = self.gear_for_export();
        if self.oversamples_exports_only {
            gear.oversampling = Oversampling::Off;
        }
        gear
    }

    /// For a render that need not keep up with the clock.
    #[doc(hidden)]
    pub fn gear_for_export(&self) -> Gear {
        let mut gear = Gear::default();
        gear.oversampling = self.oversampling;
        gear.cabinets = self.cabinets.each_ref().map(|slot| Some(slot.as_ref()?.response.clone()));
        gear.built_in_cabinets =
            self.cabinets.each_ref().map(|slot| slot.as_ref().is_some_and(Cabinet::is_built_in));
        gear.body = self.body.as_ref().map(|file| file.body.clone());
        gear.models = self.models.each_ref().map(|slot| Some(slot.as_ref()?.loaded.clone()));
        gear.amp_b = self.amp_b.as_ref().map(|file| file.loaded.clone());
        gear.reverb = self.reverb.as_ref().map(|reverb| reverb.response.clone());
        (gear.preparation, gear.nam) = (self.preparation, self.nam);
        gear.order = self.order.clone();
        gear.slots = self.slots.each_ref().map(|slot| slot.as_ref().map(Slot::gear));
        gear
    }

    pub(crate) fn stored(&self) -> StoredLoadout {
        let has_true_stereo =
            self.cabinets.iter().flatten().any(|cabinet| cabinet.response.is_true_stereo());
        let has_new_model = !self.models.iter().flatten().all(ModelFile::is_of_first_release);
        let has_new_slot = self.amp_b.is_some() || self.reverb.is_some();
        let chain = StoredChain::of(self);
        let has_circuit =
            self.all_models().any(|file| matches!(file.loaded.model, Model::Circuit(_)));
        let version = match chain {
            Some(_) => 3,
            None if has_circuit => 3,
            None if has_true_stereo || has_new_model || has_new_slot => 2,
            None => 1,
        };
        StoredLoadout {
            chain,
            amp_b: self.amp_b.as_ref().map(ModelFile::stored),
            reverb: self.reverb.as_ref().map(Cabinet::stored),
            version,
            body: self.body.as_ref().map(BodyFile::stored),
            models: self.models.each_ref().map(|slot| slot.as_ref().map(ModelFile::stored)),
            cabinets: self.cabinets.each_ref().map(|slot| slot.as_ref().map(Cabinet::stored)),
            align: self.preparation.align,
            minimum_phase: self.preparation.minimum_phase,
            quality: Some(self.nam.quality),
            interface_dbu: self.nam.interface_dbu,
            oversample: Some(self.oversampling.factor()).filter(|&factor| factor > 1),
            oversample_exports_only: self.oversamples_exports_only,
            unknown_keys: self.unknown_keys.clone(),
        }
    }

    pub(crate) fn restore(stored: StoredLoadout) -> Result<Self, Problem> {
        let [a, b] = stored.cabinets.map(|slot| slot.map(Cabinet::restore).transpose());
        let preparation = Preparation { align: stored.align, minimum_phase: stored.minimum_phase };
        let [pedal, amp] = stored.models.map(|slot| slot.map(ModelFile::restore).transpose());
        let nam = NamOptions {
            quality: stored.quality.unwrap_or(1.0),
            interface_dbu: stored.interface_dbu,
        };
        let factor = stored.oversample.unwrap_or(1);
        let oversampling = Oversampling::of_factor(factor).ok_or_else(|| {
            Problem::damaged(format!("its oversampling is {factor}, and not 1, 2 or 4"))
        })?;
        let body = stored.body.map(BodyFile::restore).transpose()?;
        let amp_b = stored.amp_b.map(ModelFile::restore).transpose()?;
        let reverb = stored.reverb.map(Cabinet::restore).transpose()?;
        let mut loadout = Self {
            body,
            models: [pedal?, amp?],
            amp_b,
            cabinets: [a?, b?],
            reverb,
            preparation,
            nam,
            oversampling,
            oversamples_exports_only: stored.oversample_exports_only,
            unknown_keys: stored.unknown_keys,
            ..Self::default()
        };
        if let Some(chain) = stored.chain {
            chain.restore_into(&mut loadout)?;
        }
        Ok(loadout)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.stored()).expect("it holds only strings and numbers")
    }

    pub fn from_json(json: &str) -> Result<Self, Problem> {
        Self::restore(text::parse_versioned(json, NEWEST_VERSION)?)
    }
}
