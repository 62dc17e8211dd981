//! A built-in preset as `assets/presets.json` has it: with its gear by name, and not embedded.
//!
//! An amp or a block is written as on the command line, such as `Crunch amp, gain=6` or
//! `chorus, rate=0.8, off`. A scene lists what it changes, such as `chorus=on, amp.gain=7`.

use std::collections::BTreeMap;
use std::sync::Arc;

use brasa_dsp::block::classic::{MODEL, RESPONSE};
use brasa_dsp::cabinet::BUILT_IN;
use brasa_dsp::model::Position;
use brasa_dsp::rig::{BlockId, Side};
use brasa_dsp::settings::{Control, Settings};
use serde::Deserialize;

use super::catalogue::Style;
use crate::body::BodyFile;
use crate::chain::{BlockFile, BlockPreset, Dial, Performance, Sweep, SwitchJob};
use crate::loadout::{Cabinet, Loadout};
use crate::model::ModelFile;
use crate::preset::{Preset, read_controls};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub name: String,
    pub style: Style,
    pub description: String,
    body: Option<String>,
    #[serde(default)]
    before: Vec<String>,
    amp: Option<String>,
    amp_b: Option<String>,
    #[serde(default)]
    cabinets: Vec<String>,
    #[serde(default)]
    after: Vec<String>,
    /// Tone, the cuts and what is loaded are on. Every other stage is off unless it is named.
    controls: BTreeMap<String, serde_json::Value>,
    /// Each one's name and changes. The first changes nothing.
    #[serde(default)]
    scenes: Vec<(String, String)>,
    /// The knob that the first expression pedal turns, and its values at the heel and the toe.
    expression: Option<(String, f64, f64)>,
}

/// What is wrong with a recipe.
type Result<T> = std::result::Result<T, String>;

/// Finds a built-in model by its name.
pub type Models = fn(&str) -> Option<ModelFile>;

pub fn cabinet_named(name: &str) -> Option<Cabinet> {
    BUILT_IN.iter().find(|cabinet| cabinet.name == name).map(Cabinet::built_in)
}

/// The name at the start of `text`, and what follows it.
fn split_name(text: &str) -> (&str, &str) {
    text.split_once(", ").unwrap_or((text, ""))
}

/// A rig while it is put together.
struct Assembly<'a> {
    loadout: Loadout,
    settings: Settings,
    /// Each block, under the name that the recipe gave it.
    blocks: Vec<(&'a str, BlockId)>,
}

impl Recipe {
    pub fn preset(&self, models: Models) -> Result<Preset> {
        let mut loadout = Loadout::default();
        let mut settings = Settings::all_off().with(Control::Tone, 1.0).with(Control::Cuts, 1.0);
        if let Some(name) = &self.body {
            loadout.body = BodyFile::published().into_iter().find(|file| file.name == *name);
            settings.set(Control::Body, 1.0);
        }
        for (slot, name) in loadout.cabinets.iter_mut().zip(&self.cabinets) {
            *slot = Some(cabinet_named(name).ok_or(name)?);
            settings.set(Control::Cabinet, 1.0);
        }
        let settings = read_controls(settings, &self.controls, &loadout)
            .map_err(|problem| problem.to_string())?;

        let mut assembly = Assembly { loadout, settings, blocks: Vec::new() };
        for (position, amp) in [(Position::Amp, &self.amp), (Position::AmpB, &self.amp_b)] {
            if let Some(amp) = amp {
                assembly.add_amp(position, amp, models)?;
            }
        }
        for (side, blocks) in [(Side::Before, &self.before), (Side::After, &self.after)] {
            blocks.iter().try_for_each(|block| assembly.add_block(side, block, models))?;
        }
        assembly.loadout.performance = Arc::new(assembly.performance(self)?);
        let Assembly { loadout, settings, .. } = assembly;
        Ok(Preset { name: self.name.clone(), settings, loadout })
    }
}

impl<'a> Assembly<'a> {
    fn add_amp(&mut self, position: Position, text: &str, models: Models) -> Result<()> {
        let (name, knobs) = split_name(text);
        let file = models(name).ok_or(name)?;
        position.set_usual_knobs(&mut self.settings, &file.loaded.model);
        self.settings.set(position.switch(), 1.0);
        *self.loadout.model_mut(position) = Some(file);
        self.turn(position.switch().spec().id, knobs)
    }

    fn add_block(&mut self, side: Side, text: &'a str, models: Models) -> Result<()> {
        let (name, knobs) = split_name(text);
        let usual = (brasa_effects::kind_with_id(name).map(|kind| BlockPreset::usual(kind, None)))
            .or_else(|| Some(BlockPreset::usual(&MODEL, Some(BlockFile::Model(models(name)?)))))
            .or_else(|| {
                Some(BlockPreset::usual(&RESPONSE, Some(BlockFile::Response(cabinet_named(name)?))))
            })
            .ok_or(name)?;
        let block = self.loadout.add_block(&usual, (side, None), &mut self.settings);
        self.blocks.push((name, block.map_err(|error| error.to_string())?));
        self.turn(name, knobs)
    }

    fn turn(&mut self, owner: &str, knobs: &str) -> Result<()> {
        for knob in knobs.split_terminator(", ") {
            let change =
                if knob == "off" { format!("{owner}=off") } else { format!("{owner}.{knob}") };
            let (control, setting) = self.change(&change)?;
            self.settings.set(control, setting);
        }
        Ok(())
    }

    /// Like `chorus`, `chorus.rate`, `amp.gain`, or a control's id.
    fn dial(&self, key: &str) -> Result<Dial> {
        let (owner, knob) = key.split_once('.').map_or((key, None), |(a, b)| (a, Some(b)));
        let block = self.blocks.iter().find(|(name, _)| *name == owner);
        let owner =
            block.map(|(_, block)| block.switch()).or(Control::from_id(owner)).ok_or(key)?;
        let Some(knob) = knob else { return Ok(Dial::plain(owner)) };
        let is_named = |dial: &Dial| match &dial.model_knob {
            Some(own) => own.name == knob,
            None => dial.parameter.id == knob,
        };
        let own = Control::ALL.iter().filter(|control| control.stage() == Some(owner));
        let dials: Vec<Dial> =
            own.filter_map(|&control| Dial::of(control, &self.loadout)).collect();
        // A model's own knobs come last, and go before any other of the same name.
        Ok(dials.into_iter().rfind(is_named).ok_or(key)?)
    }

    /// Like `amp.gain=7`.
    fn change(&self, text: &str) -> Result<(Control, f32)> {
        let (key, value) = text.split_once('=').ok_or(text)?;
        let dial = self.dial(key)?;
        let setting = match dial.model_knob {
            Some(_) => dial.parse(value).ok_or(text)?,
            None => dial.read(&value.into())?,
        };
        Ok((dial.control, setting))
    }

    /// The first footswitches choose the scenes, and the next ones switch the blocks.
    fn performance(&self, recipe: &Recipe) -> Result<Performance> {
        let mut performance = Performance::default();
        for (index, (name, changes)) in recipe.scenes.iter().enumerate() {
            let mut settings = self.settings;
            for change in changes.split_terminator(", ") {
                let (control, setting) = self.change(change)?;
                settings.set(control, setting);
                if control.stage() != Some(control) {
                    performance.scene_knobs.insert(control);
                }
            }
            performance.add_scene(&mut settings);
            performance.scenes[index].name.clone_from(name);
        }
        if !recipe.scenes.is_empty() {
            let free = performance.switches.iter_mut().filter(|job| job.is_none());
            let blocks = self.blocks.iter().filter(|(_, block)| *block != BlockId::Gate);
            for (job, (_, block)) in free.zip(blocks) {
                *job = Some(SwitchJob::Toggle(vec![block.switch()]));
            }
        }
        if let Some((key, heel, toe)) = &recipe.expression {
            let (control, heel) = self.change(&format!("{key}={heel}"))?;
            let (_, toe) = self.change(&format!("{key}={toe}"))?;
            performance.pedals[0].push(Sweep { control, heel, toe });
        }
        Ok(performance)
    }
}
