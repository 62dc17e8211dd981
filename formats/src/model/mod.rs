//! Model files, recognised by their content.

mod aida_x;
mod brasa;
mod copy;
mod guitarml;
mod kind;
mod nam;
mod nam_export;
mod recurrent;
mod stored;
#[cfg(test)]
mod testing;

use std::path::Path;
use std::sync::Arc;

pub use brasa::Credits;
use brasa_dsp::model::{Calibration, Loaded, Model, Provenance};
use copy::GearFacts;
use kind::Kind;
pub use nam_export::{GEAR_TYPES, NamDetails};
use stored::Rules;
pub(crate) use stored::StoredModel;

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
    includes_cabinet: bool,
    /// The whole file, so that a project embeds exactly what was loaded.
    packed: Arc<str>,
    rules: Rules,
    /// What a newer Brasa stored with it in a project, to be stored again.
    stored_beside: Arc<serde_json::Map<String, serde_json::Value>>,
}

struct Decoded {
    credits: Credits,
    provenance: Option<Provenance>,
    kind: String,
    model: Model,
    facts: GearFacts,
}

impl ModelFile {
    pub fn load(path: &Path) -> Result<Self> {
        let json = text::read(path, limits::MODEL_BYTES);
        json.and_then(|json| Self::parse(&json, &name_of(path))).map_err(|problem| problem.of(path))
    }

    /// `name` serves where the file has none.
    pub fn parse(json: &str, name: &str) -> std::result::Result<Self, Problem> {
        Self::parse_by(Rules::NEWEST, json, name)
    }

    fn parse_by(rules: Rules, json: &str, name: &str) -> std::result::Result<Self, Problem> {
        let Decoded { credits, provenance, kind, model, facts } = Self::decode(rules, json, name)?;
        if model.network().is_some() {
            nam::check_level(&model)?;
        }
        let mut loaded = Loaded::new(model).with_calibration(facts.calibration);
        if rules.follows_stated_loudness() {
            loaded = loaded.following_stated_loudness();
        }
        Ok(Self {
            credits,
            kind,
            provenance,
            loaded: Arc::new(loaded),
            includes_cabinet: facts.includes_cabinet,
            packed: packing::pack(text::without_python_numbers(json).as_bytes()).into(),
            rules,
            stored_beside: Arc::default(),
        })
    }

    /// The credits, and whether it includes a cabinet. Much quicker than loading it.
    #[doc(hidden)]
    pub fn describe(path: &Path) -> Result<(Credits, bool)> {
        let decoded = text::read(path, limits::MODEL_BYTES)
            .and_then(|json| Self::decode(Rules::NEWEST, &json, ""));
        let Decoded { credits, facts, .. } = decoded.map_err(|problem| problem.of(path))?;
        Ok((credits, facts.includes_cabinet))
    }

    fn decode(rules: Rules, json: &str, name: &str) -> std::result::Result<Decoded, Problem> {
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
        kind::refuse_other_than_json(json)?;
        text::check_size(json)?;
        let json = &*text::without_python_numbers(json);
        let mut decoded = match kind::of_json(json)? {
            Kind::Brasa => brasa::decode(json)?,
            Kind::Nam { version } => nam::decode(json, &version)?,
            Kind::AidaX => aida_x::decode(json)?,
            Kind::GuitarMl => guitarml::decode(json, rules)?,
        };
        let credits = &mut decoded.credits;
        if credits.name.trim().is_empty() {
            credits.name = name.into();
        }
        for text in [&mut credits.name, &mut credits.author, &mut credits.gear] {
            *text = printable(text);
        }
        Ok(decoded)
    }

    /// Writes a .brasa file, after making sure that it would load.
    pub fn save(
        path: &Path,
        model: &Model,
        provenance: &Provenance,
        credits: &Credits,
    ) -> Result<Self> {
        Self::save_copy(path, model, provenance, credits, &[])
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
        self.includes_cabinet
    }

    /// Whether Brasa 0.1 plays it.
    pub(crate) fn is_of_first_release(&self) -> bool {
        match self.loaded.model {
            Model::Nam(_) => true,
            Model::Knobs(_) | Model::Recurrent(_) => false,
            _ => self.loaded.calibration(1.0) == Calibration::default(),
        }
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
}
