//! The models and presets that are built in. `cargo xtask factory` makes the models.

use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

use brasa_dsp::cabinet::Synthetic;
use brasa_dsp::model::Position;
use brasa_dsp::settings::Settings;

use crate::body::BodyFile;
use crate::loadout::{Cabinet, Loadout};
use crate::model::ModelFile;
use crate::preset::{Preset, read_controls};

macro_rules! embedded {
    ($($name:literal => $file:literal,)*) => {
        [$(($name, include_str!(concat!("../../assets/models/", $file, ".brasa")))),*]
    };
}

const MODELS: [(&str, &str); 7] = embedded! {
    "Clean amp" => "clean-amp",
    "Crunch amp" => "crunch-amp",
    "Lead amp" => "lead-amp",
    "Silicon fuzz" => "fuzz-face",
    "Germanium distortion" => "distortion-plus",
    "Blues overdrive G1BD3" => "g1bd3",
    "Blues overdrive G2BD1" => "g2bd1",
};

pub fn model_names() -> impl Iterator<Item = &'static str> {
    MODELS.iter().map(|model| model.0)
}

/// By its place among `model_names`.
pub fn model(index: usize) -> Option<ModelFile> {
    static PARSED: [OnceLock<Option<ModelFile>>; MODELS.len()] = [const { OnceLock::new() }; _];
    let (name, json) = MODELS.get(index)?;
    PARSED[index].get_or_init(|| ModelFile::parse(json, name).ok()).clone()
}

/// A preset that names its gear where a user's would embed it.
#[derive(serde::Deserialize)]
struct Recipe {
    name: String,
    body: Option<String>,
    pedal: Option<String>,
    amp: Option<String>,
    amp_b: Option<String>,
    #[serde(default)]
    cabinets: Vec<String>,
    /// Every stage is off unless it is named.
    controls: BTreeMap<String, serde_json::Value>,
}

static RECIPES: LazyLock<Vec<Recipe>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../assets/presets.json")).unwrap_or_default()
});

/// In the order of their program numbers. A new one goes at the end.
pub fn preset_names() -> impl Iterator<Item = &'static str> {
    RECIPES.iter().map(|recipe| recipe.name.as_str())
}

/// By its place among `preset_names`.
pub fn preset(index: usize) -> Option<Preset> {
    let (recipe, mut loadout) = (RECIPES.get(index)?, Loadout::default());
    if let Some(name) = &recipe.body {
        loadout.body = Some(BodyFile::published().into_iter().find(|file| file.name == *name)?);
    }
    let mut settings = Settings::all_off();
    for (&position, name) in Position::ALL.iter().zip([&recipe.pedal, &recipe.amp, &recipe.amp_b]) {
        if let Some(name) = name {
            let file = model(model_names().position(|known| known == name)?)?;
            position.set_usual_knobs(&mut settings, &file.loaded.model);
            *loadout.model_mut(position) = Some(file);
        }
    }
    for (slot, name) in loadout.cabinets.iter_mut().zip(&recipe.cabinets) {
        *slot = Some(Cabinet::synthetic(
            Synthetic::ALL.into_iter().find(|cabinet| cabinet.name() == name)?,
        ));
    }
    let settings = read_controls(settings, &recipe.controls, &loadout).ok()?;
    Some(Preset { name: recipe.name.clone(), settings, loadout })
}

impl Loadout {
    /// What a new instance of the plugin plays: the gear of the first preset.
    pub fn standard() -> Self {
        preset(0).map(|first| first.loadout).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::measure::{loudness_db, peak};
    use brasa_dsp::rig::{Layout, Rig};
    use brasa_dsp::settings::Control;

    use super::*;

    /// A capture's stored ESR is its worst at five settings that were not fitted. The amps' aim
    /// is 0.01, and docs/measurements.md shows where they fall short of it.
    #[test]
    fn every_model_loads_and_every_capture_is_close() {
        for (index, name) in model_names().enumerate() {
            let file = model(index).expect(name);
            let provenance = file.provenance.unwrap();
            assert_eq!(file.credits.name, name);
            let highest_esr = if name.ends_with("amp") { 0.04 } else { 0.02 };
            let is_close = provenance.validation_esr.is_some_and(|esr| esr <= highest_esr);
            assert!(is_close || provenance.method != "cascade", "{name}");
        }
    }

    #[test]
    fn presets_are_equally_loud_and_do_not_clip() {
        let riff = brasa_dsp::strings::riff_at_guitar_loudness(48e3);
        let level = |(index, name): (usize, &'static str)| {
            let Preset { settings, loadout, .. } = preset(index).expect(name);
            let (mut left, mut right) = (riff.clone(), riff.clone());
            Rig::new(&loadout.gear(), &settings, Layout::Stereo, 48e3)
                .process(&mut left, &mut right);
            assert!(peak(&left).max(peak(&right)) < 1.0, "{name}");
            loudness_db(&[left, right].concat(), 48e3)
        };
        let levels: Vec<f64> = preset_names().enumerate().map(level).collect();
        assert!(levels.iter().all(|level| (level - levels[0]).abs() < 0.3), "{levels:?}");
    }

    #[test]
    fn the_first_preset_is_a_new_instance_and_sets_the_level_that_others_are_matched_to() {
        let first = preset(0).unwrap();
        assert!(first.settings == Settings::default() && first.loadout.models[1].is_some());
        let mut loud = preset(8).unwrap();
        let wanted = loud.settings[Control::OutputGain];
        loud.settings =
            loud.settings.with(Control::OutputGain, 15.0).with(Control::MasterVolume, -20.0);
        assert!((loud.matching_output_db().unwrap() - wanted).abs() < 0.3);
    }

    #[test]
    fn every_factory_preset_returns_from_its_file_in_any_encoding() {
        for preset in (0..).map_while(preset) {
            let json = preset.to_json();
            let windows = format!("\u{feff}{}", json.replace('\n', "\r\n"));
            let utf16 =
                |order: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(order).collect();
            for bytes in
                [windows.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
            {
                let read = Preset::parse(&crate::text::decode(bytes)).unwrap();
                assert!(
                    read.settings == preset.settings && read.to_json() == json,
                    "{}",
                    preset.name
                );
            }
        }
    }
}
