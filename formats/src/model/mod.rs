//! Model files, recognised by their content.

mod aida_x;
mod brasa;
mod guitarml;
mod nam;
mod nam_export;
mod recurrent;

use std::path::Path;
use std::sync::Arc;

pub use brasa::Credits;
use brasa_dsp::model::{Loaded, Model, Provenance};
pub use nam_export::{GEAR_TYPES, NamDetails};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::error::refuse;
use crate::names::name_of;
use crate::{Problem, Result, limits, packing, printable, text};

/// What model files are usually named with.
pub const EXTENSIONS: &[&str] = &["brasa", "nam", "json", "aidax"];

/// A model that is ready for a slot. Cheap to clone.
#[derive(Clone)]
pub struct ModelFile {
    pub credits: Credits,
    /// Such as "Volterra, 5 kernels".
    pub kind: String,
    /// Only .brasa files have one.
    pub provenance: Option<Provenance>,
    pub loaded: Arc<Loaded>,
    /// The whole file, so that a project embeds exactly what was loaded.
    packed: Arc<str>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredModel {
    name: String,
    file: String,
}

/// The keys that tell one kind of JSON file from another.
#[derive(Deserialize)]
struct Keys {
    format: Option<serde_json::Value>,
    version: Option<serde_json::Value>,
    architecture: Option<IgnoredAny>,
    in_shape: Option<IgnoredAny>,
    state_dict: Option<IgnoredAny>,
}

struct Decoded {
    credits: Credits,
    provenance: Option<Provenance>,
    kind: String,
    model: Model,
}

fn includes_cabinet(model: &Model) -> bool {
    model.network().and_then(|network| network.file().includes_cab()).unwrap_or(false)
}

impl ModelFile {
    pub fn load(path: &Path) -> Result<Self> {
        let json = text::read(path, limits::MODEL_BYTES);
        json.and_then(|json| Self::parse(&json, &name_of(path))).map_err(|problem| problem.of(path))
    }

    /// `name` serves where the file has none.
    pub fn parse(json: &str, name: &str) -> std::result::Result<Self, Problem> {
        let Decoded { credits, provenance, kind, model } = Self::decode(json, name)?;
        if model.network().is_some() {
            nam::check_level(&model)?;
        }
        let packed = packing::pack(text::without_python_numbers(json).as_bytes()).into();
        Ok(Self { credits, kind, provenance, loaded: Arc::new(Loaded::new(model)), packed })
    }

    /// The credits, and whether it includes a cabinet. Much quicker than loading it.
    #[doc(hidden)]
    pub fn describe(path: &Path) -> Result<(Credits, bool)> {
        let decoded =
            text::read(path, limits::MODEL_BYTES).and_then(|json| Self::decode(&json, ""));
        let Decoded { credits, model, .. } = decoded.map_err(|problem| problem.of(path))?;
        Ok((credits, includes_cabinet(&model)))
    }

    fn decode(json: &str, name: &str) -> std::result::Result<Decoded, Problem> {
        if crate::audio::is_audio(json.as_bytes()) {
            refuse!("is audio, not a model. If it is an impulse response, load it as a cabinet.");
        }
        if json.len() > limits::MODEL_BYTES {
            refuse!(
                "is {} MB, and the limit for a model is {} MB.",
                json.len() >> 20,
                limits::MODEL_BYTES >> 20
            );
        }
        let unknown = "is not a model. Brasa plays .brasa, .nam, GuitarML and AIDA-X files.";
        if !json.trim_start().starts_with('{') {
            refuse!("{unknown}");
        }
        text::check_size(json)?;
        let json = &*text::without_python_numbers(json);
        let keys: Keys = serde_json::from_str(json)?;
        let [format, version] = [&keys.format, &keys.version].map(|key| key.as_ref()?.as_str());

        let Decoded { mut credits, provenance, kind, model } = match format {
            Some(brasa::FORMAT) => brasa::decode(json)?,
            Some(text::BODY_FORMAT) => {
                refuse!("is a body, not an amp or a pedal. Load it as a body.")
            }
            Some(text::PRESET_FORMAT) => {
                refuse!("is a preset, not a model. Load it as a preset.")
            }
            _ if keys.architecture.is_some() => nam::decode(json, version.unwrap_or("unknown"))?,
            _ if keys.in_shape.is_some() => aida_x::decode(json)?,
            _ if keys.state_dict.is_some() => guitarml::decode(json)?,
            _ => refuse!("{unknown}"),
        };
        if credits.name.trim().is_empty() {
            credits.name = name.into();
        }
        for text in [&mut credits.name, &mut credits.author, &mut credits.gear] {
            *text = printable(text);
        }
        Ok(Decoded { credits, provenance, kind, model })
    }

    /// Writes a .brasa file, after making sure that it would load.
    pub fn save(
        path: &Path,
        model: &Model,
        provenance: &Provenance,
        credits: &Credits,
    ) -> Result<Self> {
        Self::write(path, brasa::encode(model, provenance, credits))
    }

    /// Writes a network that was trained here as a .nam file, after making sure that it would load.
    pub fn save_nam(
        path: &Path,
        model: &Model,
        credits: &Credits,
        details: &NamDetails,
    ) -> Result<Self> {
        Self::write(path, nam_export::encode(model, credits, details))
    }

    fn write(path: &Path, json: Option<String>) -> Result<Self> {
        let foreign = "cannot hold this kind of model, which has a format of its own.";
        let json = json.ok_or_else(|| Problem::new(foreign).of(path))?;
        let file = Self::parse(&json, &name_of(path)).map_err(|problem| problem.of(path))?;
        crate::atomic::write(path, json.as_bytes()).map(|()| file)
    }

    /// As the file states it.
    pub fn validation_esr(&self) -> Option<f64> {
        let Some(network) = self.loaded.model.network() else {
            return self.provenance.as_ref()?.validation_esr;
        };
        network.file().metadata.as_ref()?["training"]["validation_esr"].as_f64()
    }

    /// Whether the file says that a speaker was part of what it captured.
    pub fn includes_cabinet(&self) -> bool {
        includes_cabinet(&self.loaded.model)
    }

    /// Whether Brasa 0.1 plays it.
    pub(crate) fn is_of_first_release(&self) -> bool {
        !matches!(self.loaded.model, Model::Knobs(_) | Model::Recurrent(_))
    }

    /// Refuses a model that only `brasa render` can play.
    pub fn for_live_use(self) -> Result<Self> {
        if self.loaded.model.is_offline_only() {
            let problem = "uses the pitch-shift conversion, which renders offline only. Play it with \
                           `brasa render`, or capture it again with --conversion novak.";
            return Err(Problem::new(problem).of(&self.credits.name));
        }
        Ok(self)
    }

    pub(crate) fn stored(&self) -> StoredModel {
        StoredModel { name: self.credits.name.clone(), file: self.packed.to_string() }
    }

    pub(crate) fn restore(stored: StoredModel) -> std::result::Result<Self, Problem> {
        Self::parse(
            &text::decode(packing::unpack(&stored.file, limits::MODEL_BYTES)?),
            &stored.name,
        )
    }
}
