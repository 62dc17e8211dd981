//! The options that describe a rig.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use brasa_dsp::model::Slot;
use brasa_dsp::rig::Gear;
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::body::BodyFile;
use brasa_formats::controls;
use brasa_formats::loadout::{Cabinet, Loadout};
use brasa_formats::model::ModelFile;
use brasa_formats::preset::Preset;

use crate::knob_options::KnobValue;

#[derive(clap::Args)]
pub struct RigOptions {
    /// Start from a preset: a file, or a name that `brasa presets` lists
    #[arg(long, value_name = "P")]
    preset: Option<PathBuf>,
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
    /// Turn one of a model's own knobs. If both models have it, pedal.NAME is the pedal's
    #[arg(long, value_name = "NAME=VALUE", value_parser = KnobValue::parse)]
    knob: Vec<KnobValue>,
    /// Which size of a slimmable .nam plays [default: 1]
    #[arg(long, value_name = "0..1")]
    quality: Option<f32>,
    /// The level that drives your interface to full scale, for .nam files that state their own levels
    #[arg(long, value_name = "DBU", allow_negative_numbers = true)]
    interface_dbu: Option<f32>,
    /// A cabinet impulse response, or a synthetic one: 1x12, 2x12 or 4x12. Give two to blend them
    #[arg(long, value_name = "FILE")]
    ir: Vec<PathBuf>,
    /// Leave the timing and polarity of two responses as they are
    #[arg(long)]
    no_align: bool,
    /// Convert the responses to minimum phase
    #[arg(long)]
    minimum_phase: bool,
    /// Set a control, which switches its stage on (--help lists them)
    #[arg(long, value_name = "ID=VALUE", value_parser = assignment, long_help = control_list())]
    set: Vec<(Control, f32)>,
    /// Leave out loudness matching, trimming, alignment, DC blocking and output protection
    #[arg(long)]
    raw: bool,
    /// Also save this rig as a preset
    #[arg(long, value_name = "FILE", conflicts_with = "raw")]
    pub save_preset: Option<PathBuf>,
}

fn assignment(text: &str) -> Result<(Control, f32), String> {
    let (id, value) = text.split_once('=').ok_or("write it as ID=VALUE, such as bass=3")?;
    let control =
        Control::from_id(id.trim()).ok_or("there is no such control; --help lists them")?;
    Ok((control, controls::parse(control, value)?))
}

fn control_list() -> String {
    let line = |&control: &Control| {
        format!("\n  {:16}{}", control.spec().id, controls::describe_range(control))
    };
    let lines: String = Control::ALL.iter().map(line).collect();
    format!("Set a control, which switches its stage on:\n{lines}")
}

impl RigOptions {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.ir
            .iter()
            .chain(&self.model)
            .chain(&self.body)
            .chain(&self.preset)
            .map(PathBuf::as_path)
    }

    /// Only the stages that are named are on.
    pub fn load(&self) -> anyhow::Result<Preset> {
        let (mut loadout, mut settings) = (Loadout::default(), Settings::all_off());
        if let Some(name) = &self.preset {
            Preset { loadout, settings, .. } = Preset::find(name)?;
        } else if self.raw {
            settings.set(Control::Volume, 0.0);
        }
        if let Some(name) = &self.body {
            loadout.body = Some(BodyFile::find(name)?);
            settings.set(Control::Body, 1.0);
        }
        ensure!(self.model.len() <= 2, "there are two model slots, so give --model twice at most.");
        for (path, slot) in self.model.iter().rev().zip([Slot::Amp, Slot::Pedal]) {
            let file = loadout.models[slot as usize].insert(ModelFile::find(path)?);
            slot.set_usual_knobs(&mut settings, &file.loaded.model);
            settings.set(slot.switch(), 1.0);
        }
        let slots = [("amp", Slot::Amp), ("pedal", Slot::Pedal)];
        for knob in &self.knob {
            let (model, index, travel) =
                knob.find(&slots.map(|(name, slot)| (name, loadout.knobs(slot))))?;
            settings.set(slots[model].1.knobs()[index], travel);
        }
        ensure!(self.ir.len() <= 2, "there are two cabinet slots, so give --ir twice at most.");
        if !self.ir.is_empty() {
            let cabinets =
                [0, 1].map(|slot| self.ir.get(slot).map(|name| Cabinet::find(name)).transpose());
            let [a, b] = cabinets;
            loadout.cabinets = [a?, b?];
            for (path, cabinet) in self.ir.iter().zip(loadout.cabinets.iter().flatten()) {
                cabinet.channel_note().inspect(|note| eprintln!("note: {path:?} {note}"));
            }
            settings.set(Control::Cabinet, 1.0);
        }
        if let Some(model) = loadout.models.iter().flatten().find(|model| model.includes_cabinet())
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
        loadout.nam.quality = self.quality.unwrap_or(loadout.nam.quality);
        loadout.nam.interface_dbu = self.interface_dbu.or(loadout.nam.interface_dbu);
        loadout.preparation.align &= !self.no_align;
        loadout.preparation.minimum_phase |= self.minimum_phase;

        let flags = [(Control::Drive, self.overdrive), (Control::Clipper, self.clipper)];
        let flags = flags.into_iter().filter_map(|(control, value)| Some((control, value?)));
        let changes: Vec<_> = flags.chain(self.set.iter().copied()).collect();
        // Stages first, so that an explicit "off" wins wherever it stands.
        changes
            .iter()
            .filter_map(|(control, _)| control.stage())
            .for_each(|stage| settings.set(stage, 1.0));
        changes.iter().for_each(|&(control, value)| settings.set(control, value));

        let name =
            self.save_preset.as_deref().map(brasa_formats::loadout::name_of).unwrap_or_default();
        Ok(Preset { name, settings, loadout })
    }

    pub fn gear(&self, preset: &Preset) -> Gear {
        let mut gear = preset.loadout.gear();
        // With nothing to protect against, a float file's overs pass too.
        gear.raw = self.raw || !Control::STAGES.iter().any(|&stage| preset.settings.is_on(stage));
        gear
    }
}
