//! What is loaded into a rig, with names, in a form that embeds all of it.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use brasa_dsp::cabinet::{ImpulseResponse, Preparation, Synthetic};
use brasa_dsp::model::NamOptions;
use brasa_dsp::rig::Gear;
use serde::{Deserialize, Serialize};

use crate::audio::{self, Reader};
use crate::body::{BodyFile, StoredBody};
use crate::model::{ModelFile, StoredModel};
pub use crate::names::name_of;
use crate::{Problem, Result, limits, packing, printable, text};

const VERSION: u64 = 1;

/// A response for a cabinet slot.
#[derive(Clone)]
pub struct Cabinet {
    pub name: String,
    pub response: Arc<ImpulseResponse>,
    /// Hosts ask for the state often, and packing a long response is slow.
    packed: Arc<OnceLock<Vec<String>>>,
}

#[derive(Serialize, Deserialize)]
struct StoredCabinet {
    name: String,
    sample_rate: f64,
    channels: Vec<String>,
}

impl Cabinet {
    pub fn new(name: &str, response: ImpulseResponse) -> Self {
        Self { name: printable(name), response: Arc::new(response), packed: Arc::default() }
    }

    pub fn synthetic(cabinet: Synthetic) -> Self {
        Self::new(&format!("{} (synthetic)", cabinet.name()), cabinet.response())
    }

    pub fn load(path: &Path) -> Result<Self> {
        Ok(Self::new(&name_of(path), Reader::open(path)?.into_response()?))
    }

    /// A file, or else a synthetic cabinet of that name or size.
    pub fn find(name: &Path) -> Result<Self> {
        let is_named = |it: &Synthetic| [it.name(), &it.name()[..4]].map(Path::new).contains(&name);
        match Synthetic::ALL.into_iter().find(is_named) {
            Some(synthetic) if !name.is_file() => Ok(Self::synthetic(synthetic)),
            _ => Self::load(name),
        }
    }

    fn stored(&self) -> StoredCabinet {
        let pack = || self.response.channels.iter().map(|it| packing::pack_samples(it)).collect();
        let channels = self.packed.get_or_init(pack).clone();
        StoredCabinet { name: self.name.clone(), sample_rate: self.response.rate, channels }
    }

    fn restore(stored: StoredCabinet) -> std::result::Result<Self, Problem> {
        audio::check_rate(stored.sample_rate)?;
        let most_frames =
            limits::RESPONSE_FRAMES.min((limits::RESPONSE_SECONDS * stored.sample_rate) as usize);
        let channels =
            stored.channels.iter().take(2).map(|it| packing::unpack_samples(it, most_frames));
        let channels = channels.collect::<std::result::Result<_, _>>()?;
        Ok(Self::new(&stored.name, audio::checked_response(stored.sample_rate, channels)?))
    }
}

/// Cheap to clone: the heavy parts are shared.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Loadout {
    pub body: Option<BodyFile>,
    /// By `brasa_dsp::model::Slot`.
    pub models: [Option<ModelFile>; 2],
    pub cabinets: [Option<Cabinet>; 2],
    pub preparation: Preparation,
    pub nam: NamOptions,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLoadout {
    version: u64,
    body: Option<StoredBody>,
    #[serde(default)]
    models: [Option<StoredModel>; 2],
    cabinets: [Option<StoredCabinet>; 2],
    align: bool,
    minimum_phase: bool,
    quality: Option<f32>,
    interface_dbu: Option<f32>,
}

impl Loadout {
    /// What a new instance of the plugin plays.
    pub fn standard() -> Self {
        Self {
            cabinets: [Some(Cabinet::synthetic(Synthetic::Closed4x12)), None],
            ..Self::default()
        }
    }

    pub fn gear(&self) -> Gear {
        let mut gear = Gear::default();
        gear.cabinets = self.cabinets.each_ref().map(|it| Some(it.as_ref()?.response.clone()));
        gear.body = self.body.as_ref().map(|it| it.body.clone());
        gear.models = self.models.each_ref().map(|it| Some(it.as_ref()?.loaded.clone()));
        (gear.preparation, gear.nam) = (self.preparation, self.nam);
        gear
    }

    pub(crate) fn stored(&self) -> StoredLoadout {
        StoredLoadout {
            version: VERSION,
            body: self.body.as_ref().map(BodyFile::stored),
            models: self.models.each_ref().map(|it| it.as_ref().map(ModelFile::stored)),
            cabinets: self.cabinets.each_ref().map(|it| it.as_ref().map(Cabinet::stored)),
            align: self.preparation.align,
            minimum_phase: self.preparation.minimum_phase,
            quality: Some(self.nam.quality),
            interface_dbu: self.nam.interface_dbu,
        }
    }

    pub(crate) fn restore(stored: StoredLoadout) -> std::result::Result<Self, Problem> {
        let [a, b] = stored.cabinets.map(|it| it.map(Cabinet::restore).transpose());
        let preparation = Preparation { align: stored.align, minimum_phase: stored.minimum_phase };
        let [pedal, amp] = stored.models.map(|it| it.map(ModelFile::restore).transpose());
        let nam = NamOptions {
            quality: stored.quality.unwrap_or(1.0),
            interface_dbu: stored.interface_dbu,
        };
        let body = stored.body.map(BodyFile::restore).transpose()?;
        Ok(Self { body, models: [pedal?, amp?], cabinets: [a?, b?], preparation, nam })
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.stored()).expect("it holds only strings and numbers")
    }

    pub fn from_json(json: &str) -> std::result::Result<Self, Problem> {
        Self::restore(text::parse_versioned(json, VERSION)?)
    }
}
