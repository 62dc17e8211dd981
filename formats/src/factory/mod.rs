//! The models and presets that are built in. `cargo xtask factory` makes the models.

mod catalogue;
mod recipe;
#[cfg(test)]
mod tests;

use std::sync::{LazyLock, OnceLock};

use brasa_dsp::settings::{Control, Settings};
use catalogue::CABINETS;
#[doc(hidden)]
pub use catalogue::{Entry, GearType, Livery, MODELS, ModelEntry, Style};
use recipe::Recipe;

use crate::loadout::{Cabinet, Loadout};
use crate::model::ModelFile;
use crate::preset::Preset;

pub fn model_names() -> impl Iterator<Item = &'static str> {
    MODELS.iter().map(|model| model.entry.name)
}

/// By its place among `model_names`.
pub fn model(index: usize) -> Option<ModelFile> {
    static PARSED: [OnceLock<Option<ModelFile>>; MODELS.len()] = [const { OnceLock::new() }; _];
    let ModelEntry { entry, json, .. } = MODELS.get(index)?;
    PARSED[index].get_or_init(|| ModelFile::parse(json, entry.name).ok()).clone()
}

fn model_named(name: &str) -> Option<ModelFile> {
    model(model_names().position(|known| known == name)?)
}

/// The cabinet that suits the amp at this place among `model_names`.
#[doc(hidden)]
pub fn cabinet_for(index: usize) -> Option<Cabinet> {
    recipe::cabinet_named(MODELS.get(index)?.entry.cabinet?)
}

static RECIPES: LazyLock<Vec<Recipe>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../assets/presets.json")).unwrap_or_default()
});

/// In the order of their program numbers. A new one goes at the end.
pub fn preset_names() -> impl Iterator<Item = &'static str> {
    RECIPES.iter().map(|recipe| recipe.name.as_str())
}

/// By its place among `preset_names`.
pub fn preset(index: usize) -> Option<Preset> {
    RECIPES.get(index)?.preset(model_named).ok()
}

/// The controls of the first preset and of a new instance. `Settings::default` is what a stored rig
/// gets for a control that it does not name, and so has the gate of the first release.
#[doc(hidden)]
pub fn first_settings() -> Settings {
    const MODERN: f32 = 1.0;
    Settings::default().with(Control::GateType, MODERN)
}

impl Loadout {
    /// What a new instance of the plugin plays: the gear of the first preset.
    pub fn standard() -> Self {
        preset(0).map(|first| first.loadout).unwrap_or_default()
    }
}

/// The built-in amp, pedal or cabinet of that name.
#[doc(hidden)]
pub fn entry(name: &str) -> Option<&'static Entry> {
    MODELS.iter().map(|model| &model.entry).chain(&CABINETS).find(|entry| entry.name == name)
}

/// Something built in, as a list shows it.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Listed {
    /// Its place among the models, the cabinets or the presets.
    pub index: usize,
    pub name: &'static str,
    pub gear_type: GearType,
    pub style: Style,
    pub description: &'static str,
}

/// All of one type, by style.
#[doc(hidden)]
pub fn listed(gear_type: GearType) -> Vec<Listed> {
    let of_entry = |(index, entry): (usize, &'static Entry)| {
        let Entry { name, gear_type, style, description, .. } = *entry;
        Listed { index, name, gear_type, style, description }
    };
    let of_recipe = |(index, recipe): (usize, &'static Recipe)| {
        let Recipe { name, style, description, .. } = recipe;
        Listed { index, name, gear_type, style: *style, description }
    };
    let mut all: Vec<Listed> = match gear_type {
        GearType::Preset => RECIPES.iter().enumerate().map(of_recipe).collect(),
        GearType::Cabinet => CABINETS.iter().enumerate().map(of_entry).collect(),
        _ => MODELS.iter().map(|model| &model.entry).enumerate().map(of_entry).collect(),
    };
    all.retain(|listed| listed.gear_type == gear_type);
    all.sort_by_key(|listed| listed.style);
    all
}
