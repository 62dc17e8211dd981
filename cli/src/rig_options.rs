//! The options that describe a rig.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use brasa_dsp::model::{Oversampling, Position};
use brasa_dsp::rig::{BlockId, Gear, Side};
use brasa_dsp::settings::{Control, REVERB_RESPONSE, Settings};
use brasa_formats::body::BodyFile;
use brasa_formats::chain::is_stage_switch;
use brasa_formats::controls;
use brasa_formats::loadout::{Cabinet, Loadout};
use brasa_formats::model::ModelFile;
use brasa_formats::preset::Preset;

use crate::assignment::{Assignment, control_list};
use crate::block_option::{BlockOption, kind_list};
use crate::knob_options::KnobValue;

#[derive(clap::Args)]
pub struct RigOptions {
    /// Start from a preset: a file, or a name that `brasa presets` lists
    #[arg(long, value_name = "P")]
    preset: Option<PathBuf>,
    /// Play this scene of the preset, counted from 1
    #[arg(long, value_name = "N", requires = "preset", value_parser = |text: &str| controls::parse(Control::Scene, text))]
    scene: Option<f32>,
    /// Add a block before the amps: an effect, a model or an impulse response (--help lists them)
    #[arg(long, value_name = "BLOCK", value_parser = BlockOption::parse, long_help = kind_list())]
    before: Vec<BlockOption>,
    /// Add a block after the cabinets
    #[arg(long, value_name = "BLOCK", value_parser = BlockOption::parse)]
    after: Vec<BlockOption>,
    /// An instrument's body: a .brasa file, or guitar, guitar-mild or bass
    #[arg(long, value_name = "NAME|FILE")]
    body: Option<PathBuf>,
    /// Switch the overdrive on, with this much drive
    #[arg(long, value_name = "0..1", value_parser = |text: &str| controls::parse(Control::Drive, text))]
    overdrive: Option<f32>,
    /// The overdrive's clipper: tanh-linear, tanh, algebraic or ode
    #[arg(long, value_name = "NAME", value_parser = |text: &str| controls::parse(Control::Clipper, text))]
    clipper: Option<f32>,
    /// A .brasa, .nam, GuitarML or AIDA-X model. One goes into the amp slot; of two, the first is the pedal
    #[arg(long, value_name = "FILE")]
    model: Vec<PathBuf>,
    /// A second amp beside the first, lined up with it. Mix them with --set amp_mix=0..1
    #[arg(long, value_name = "FILE")]
    amp_b: Option<PathBuf>,
    /// Turn one of a model's own knobs. If several have it, write pedal.NAME or amp_b.NAME
    #[arg(long, value_name = "NAME=VALUE", value_parser = KnobValue::parse)]
    knob: Vec<KnobValue>,
    /// Which size of a slimmable .nam plays [default: 1]
    #[arg(long, value_name = "0..1")]
    quality: Option<f32>,
    /// Play .nam and other networks at 2 or 4 times their rate, so that they alias less [default: 1]
    #[arg(long, value_name = "1|2|4")]
    oversample: Option<usize>,
    /// The level that drives your interface to full scale, for .nam files that state their own levels
    #[arg(long, value_name = "DBU", allow_negative_numbers = true)]
    interface_dbu: Option<f32>,
    /// A cabinet impulse response, or a built-in one that `brasa presets` lists. Give two to blend them
    #[arg(long, value_name = "FILE")]
    ir: Vec<PathBuf>,
    /// Leave the timing and polarity of two responses as they are
    #[arg(long)]
    no_align: bool,
    /// Convert the responses to minimum phase
    #[arg(long)]
    minimum_phase: bool,
    /// An impulse response for the reverb, in place of its room, plate or spring
    #[arg(long, value_name = "FILE")]
    reverb_ir: Option<PathBuf>,
    /// Set a control, which switches its stage on (--help lists them)
    #[arg(long, value_name = "ID=VALUE", value_parser = Assignment::parse, long_help = control_list())]
    set: Vec<Assignment>,
    /// Make the rig as loud as the factory's presets, by its output gain
    #[arg(long, conflicts_with = "raw")]
    match_level: bool,
    /// Leave out loudness matching, trimming, the cabinets' alignment, DC blocking and output protection
    #[arg(long)]
    raw: bool,
    /// Also save this rig as a preset
    #[arg(long, value_name = "FILE", conflicts_with = "raw")]
    pub save_preset: Option<PathBuf>,
}

fn load_response(
    path: &Path,
    load: fn(&Path) -> brasa_formats::Result<Cabinet>,
    is_raw: bool,
) -> brasa_formats::Result<Cabinet> {
    let cabinet = load(path)?;
    let cabinet = if is_raw { cabinet.undecoded(path)? } else { cabinet };
    for note in cabinet.notes() {
        eprintln!("note: {path:?} {note}");
    }
    Ok(cabinet)
}

/// `scene` counts from 0.
fn choose_scene(scene: usize, loadout: &Loadout, settings: &mut Settings) -> anyhow::Result<()> {
    let names: Vec<_> = loadout.performance.scenes.iter().map(|scene| &scene.name).collect();
    ensure!(!names.is_empty(), "there is no scene {}: this rig has no scenes.", scene + 1);
    ensure!(scene < names.len(), "there is no scene {}. The preset has {names:?}.", scene + 1);
    for (control, value) in loadout.performance.scene_values(scene) {
        settings.set(control, value);
    }
    Ok(())
}

/// Has the scene that plays remember what the options changed, and brings back any block that they
/// switched on and the preset had removed.
fn keep_changes(before: &Settings, settings: &Settings, loadout: &mut Loadout) {
    for &control in Control::ALL.iter().filter(|&&control| before[control] != settings[control]) {
        Arc::make_mut(&mut loadout.performance).remember(control, settings);
        if let Some(block) = BlockId::of(control).filter(|block| settings.is_on(block.switch())) {
            loadout.bring_back(block);
        }
    }
}

impl RigOptions {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.ir
            .iter()
            .chain(&self.model)
            .chain(&self.amp_b)
            .chain(&self.reverb_ir)
            .chain(&self.body)
            .chain(&self.preset)
            .map(PathBuf::as_path)
            .chain(self.before.iter().chain(&self.after).map(BlockOption::source))
    }

    /// Only the stages that are named are on.
    pub fn load(&self) -> anyhow::Result<Preset> {
        let (mut loadout, mut settings) = (Loadout::default(), Settings::all_off());
        if let Some(name) = &self.preset {
            Preset { loadout, settings, .. } = Preset::find(name)?;
        } else if self.raw {
            settings.set(Control::Volume, 0.0);
        }
        let changes = self.changes(&loadout)?;
        if let Some(&(_, scene)) = changes.iter().rfind(|(control, _)| *control == Control::Scene) {
            choose_scene(scene as usize, &loadout, &mut settings)?;
        }
        let preset_settings = settings;
        if let Some(name) = &self.body {
            loadout.body = Some(BodyFile::find(name)?);
            settings.set(Control::Body, 1.0);
        }
        ensure!(
            self.model.len() <= 2,
            "give --model twice at most, for a pedal and an amp. A second amp takes --amp-b."
        );
        let models = self.model.iter().rev().zip([Position::Amp, Position::Pedal]);
        for (path, position) in models.chain(self.amp_b.iter().zip([Position::AmpB])) {
            let file = ModelFile::find(path)?;
            // A preset's Input and Output were set to suit its own model.
            if loadout.model(position).is_none_or(|old| old.credits.name != file.credits.name) {
                settings.set(position.drive(), 0.0);
                settings.set(position.level(), 0.0);
            }
            let file = loadout.model_mut(position).insert(file);
            position.set_usual_knobs(&mut settings, &file.loaded.model);
            settings.set(position.switch(), 1.0);
        }
        let positions = [Position::Amp, Position::Pedal, Position::AmpB];
        for knob in &self.knob {
            let models =
                positions.map(|position| (position.switch().spec().id, loadout.knobs(position)));
            let (model, index, travel) = knob.find(&models)?;
            settings.set(positions[model].knobs()[index], travel);
        }
        if let Some(path) = &self.reverb_ir {
            loadout.reverb = Some(load_response(path, Cabinet::load, self.raw)?);
            settings =
                settings.with(Control::Reverb, 1.0).with(Control::ReverbType, REVERB_RESPONSE);
        }
        ensure!(self.ir.len() <= 2, "there are two cabinet slots, so give --ir twice at most.");
        if !self.ir.is_empty() {
            let load = |slot| {
                self.ir.get(slot).map(|name: &PathBuf| load_response(name, Cabinet::find, self.raw))
            };
            loadout.cabinets = [load(0).transpose()?, load(1).transpose()?];
            settings.set(Control::Cabinet, 1.0);
        }
        if let Some(model) = loadout.all_models().find(|model| model.includes_cabinet())
            && !self.ir.is_empty()
        {
            eprintln!("note: {:?} already includes a cabinet.", model.credits.name);
        }
        ensure!(
            self.quality.is_none_or(|quality| (0.0..=1.0).contains(&quality)),
            "--quality takes 0 to 1."
        );
        ensure!(
            self.interface_dbu.is_none_or(|dbu| dbu.abs() <= 40.0),
            "--interface-dbu takes -40 to 40."
        );
        if let Some(factor) = self.oversample {
            loadout.oversampling =
                Oversampling::of_factor(factor).context("--oversample takes 1, 2 or 4.")?;
            loadout.oversamples_exports_only = false;
        }
        loadout.nam.quality = self.quality.unwrap_or(loadout.nam.quality);
        loadout.nam.interface_dbu = self.interface_dbu.or(loadout.nam.interface_dbu);
        loadout.preparation.align &= !self.no_align;
        loadout.preparation.minimum_phase |= self.minimum_phase;

        // Stages first, so that an explicit "off" wins wherever it stands.
        changes
            .iter()
            .filter_map(|(control, _)| control.stage())
            .for_each(|stage| settings.set(stage, 1.0));
        changes.iter().for_each(|&(control, value)| settings.set(control, value));
        keep_changes(&preset_settings, &settings, &mut loadout);
        for (side, options) in [(Side::Before, &self.before), (Side::After, &self.after)] {
            for option in options {
                loadout.add_block(&option.load(self.raw)?, (side, None), &mut settings)?;
            }
        }

        let name =
            self.save_preset.as_deref().map(brasa_formats::loadout::name_of).unwrap_or_default();
        ensure!(
            loadout.reverb.is_some()
                || !settings.is_on(Control::Reverb)
                || settings[Control::ReverbType] != REVERB_RESPONSE,
            "the reverb's type is response, but it has none. Give one with --reverb-ir."
        );
        let sets_amp_b = changes.iter().any(|(control, _)| control.stage() == Some(Control::AmpB));
        if sets_amp_b && settings.is_on(Control::AmpB) && loadout.amp_b.is_none() {
            eprintln!("note: there is no second amp to set. Give one with --amp-b.");
        }
        let mut preset = Preset { name, settings, loadout };
        if self.match_level {
            let db = preset
                .matching_output_db()
                .context("this rig is too quiet or too loud to be matched.")?;
            eprintln!("note: output_gain={db} matches the factory's level.");
            preset.settings.set(Control::OutputGain, db);
        }
        Ok(preset)
    }

    /// The controls that the options set, with their settings.
    fn changes(&self, loadout: &Loadout) -> anyhow::Result<Vec<(Control, f32)>> {
        let flags = [
            (Control::Scene, self.scene),
            (Control::Drive, self.overdrive),
            (Control::Clipper, self.clipper),
        ];
        let flags = flags.into_iter().filter_map(|(control, value)| Some(Ok((control, value?))));
        flags.chain(self.set.iter().map(|assignment| assignment.resolve(loadout))).collect()
    }

    pub fn gear(&self, preset: &Preset) -> Gear {
        let mut gear = preset.loadout.gear_for_export();
        // With no stage on, output protection is left out, so samples over full scale pass.
        let is_on = |&control: &Control| is_stage_switch(control) && preset.settings.is_on(control);
        gear.raw = self.raw || !Control::ALL.iter().any(is_on);
        gear
    }
}
