//! What a host shows for each parameter. A slot's controls and a model's knobs take the names, units
//! and scales of what is loaded, and every other control keeps its own.

use brasa_dsp::model::Position;
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::Control;
use brasa_formats::chain::Dial;
use brasa_formats::loadout::Loadout;

use super::parameters;
use crate::travel::value_at;

pub struct Label {
    control: Control,
    pub name: String,
    /// Only for a knob of a model, or of a block in a slot.
    dial: Option<Dial>,
}

impl Label {
    pub fn of(control: Control, loadout: &Loadout) -> Self {
        let Some(dial) = Dial::of(control, loadout) else { return Self::plain(control) };
        let name = dial.full_name(loadout);
        // An automation lane stays with its number when the gear changes.
        let name = match (BlockId::of(control), model_knob_number(control)) {
            (Some(BlockId::Slot(slot)), _) => format!("{name} (slot {})", slot + 1),
            (_, Some(number)) => format!("{name} (knob {number})"),
            _ => return Self::plain(control),
        };
        let is_knob = |dial: &Dial| dial.place.is_some() || dial.model_knob.is_some();
        Self { control, name, dial: Some(dial).filter(is_knob) }
    }

    pub fn plain(control: Control) -> Self {
        Self { control, name: control.spec().name.into(), dial: None }
    }

    /// Hosts join value and unit as they are, so it starts with a space.
    pub fn unit(&self) -> String {
        match self.dial.as_ref().map(Dial::unit) {
            Some(unit @ ("" | "%")) => unit.into(),
            Some(unit) => format!(" {unit}"),
            None => parameters::unit(self.control).into(),
        }
    }

    /// Without the unit.
    pub fn text(&self, travel: f64) -> String {
        match &self.dial {
            Some(dial) => dial.number(value_at(self.control, travel as f32)),
            None => parameters::text(self.control, travel),
        }
    }

    /// The travel for what a user typed.
    pub fn parse(&self, text: &str) -> Option<f64> {
        match &self.dial {
            Some(dial) => dial.parse(text).map(f64::from),
            None => parameters::parse(self.control, text),
        }
    }
}

/// Counted from 1, for a knob of the amps or of the first pedal.
fn model_knob_number(control: Control) -> Option<usize> {
    let index_in = |position: &Position| position.knobs().iter().position(|&knob| knob == control);
    Position::ALL.iter().find_map(index_in).map(|index| index + 1)
}

/// Whether its label depends on what is loaded.
pub fn follows_gear(control: Control) -> bool {
    matches!(BlockId::of(control), Some(BlockId::Slot(_))) || model_knob_number(control).is_some()
}

/// All that a host may have cached of such labels. It must read them again if this changes.
pub fn describe_gear(loadout: &Loadout) -> Vec<[String; 4]> {
    let describe = |control| {
        let label = Label::of(control, loadout);
        [label.unit(), label.text(0.0), label.text(1.0), label.name]
    };
    Control::ALL.iter().copied().filter(|&control| follows_gear(control)).map(describe).collect()
}

/// The switch of each group of parameters. A group has its switch's name, and `Control::stage` gives
/// a control's group.
pub fn groups() -> impl Iterator<Item = Control> {
    Control::ALL.iter().copied().filter(|&control| control.stage() == Some(control))
}
