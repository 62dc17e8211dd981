//! What a control is called and how its value is written, in a given loadout.

use brasa_dsp::block::classic::{FIRST_MODEL_KNOB, MODEL};
use brasa_dsp::block::{Parameter, Role};
use brasa_dsp::model::{Knob, Position};
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, Range};
use serde_json::Value;

use crate::controls;
use crate::loadout::Loadout;

/// A slot's control takes on the parameter that its present kind has at that place, and a model's
/// knob the name and the scale of the loaded model's.
///
/// A "setting" here is what `Settings` holds for the control, and a "value" is in the parameter's own
/// unit. They differ only for a slot's knobs, whose settings are travels.
#[derive(Clone, Debug)]
pub struct Dial {
    pub control: Control,
    pub parameter: Parameter,
    /// The block and the parameter's place in it, if it is a block's parameter.
    pub place: Option<(BlockId, usize)>,
    pub model_knob: Option<Knob>,
}

fn is_slot(place: Option<(BlockId, usize)>) -> bool {
    matches!(place, Some((BlockId::Slot(_), _)))
}

impl Dial {
    /// `None` for a control that turns nothing in this loadout: one of an empty slot, or a knob that
    /// the slot's kind or the loaded model lacks.
    pub fn of(control: Control, loadout: &Loadout) -> Option<Self> {
        let dial = Self::of_kind(control, loadout)?;
        let of_amp = |position: &Position| {
            let index = position.knobs().iter().position(|&knob| knob == control)?;
            Some(loadout.knobs(*position).get(index))
        };
        let of_block = || {
            let (block, place) = dial.place.filter(|_| dial.is_of_model_kind(loadout))?;
            let knobs = loadout.model_in(block).map_or(&[][..], |file| file.loaded.model.knobs());
            Some(knobs.get(place.checked_sub(FIRST_MODEL_KNOB)?))
        };
        match Position::ALL.iter().find_map(of_amp).or_else(of_block) {
            Some(knob) => Some(Self { model_knob: Some(knob?.clone()), ..dial }),
            None => Some(dial),
        }
    }

    /// As the table of controls has it.
    pub fn plain(control: Control) -> Self {
        let spec = control.spec();
        let parameter = Parameter::of(control, spec.id, spec.name).words(match control {
            Control::Input => &["Stereo", "Left", "Right", "Both"],
            Control::AmpRouting => &["Shared", "One each"],
            Control::MicA | Control::MicB => &["Dynamic", "Ribbon", "Condenser"],
            _ => &[],
        });
        Self { control, parameter, place: None, model_knob: None }
    }

    /// As `of`, whatever model is loaded.
    fn of_kind(control: Control, loadout: &Loadout) -> Option<Self> {
        let Some(block) = BlockId::of(control) else { return Some(Self::plain(control)) };
        let parameters = loadout.kind_of(block)?.parameters;
        match (0..parameters.len()).find(|&place| block.control(place) == Some(control)) {
            Some(place) => {
                let parameter = parameters[place];
                Some(Self { control, parameter, place: Some((block, place)), model_knob: None })
            }
            None if control == block.switch() || block.fixed_kind().is_some() => {
                Some(Self::plain(control))
            }
            None => None,
        }
    }

    fn is_of_model_kind(&self, loadout: &Loadout) -> bool {
        self.place.is_some_and(|(block, _)| loadout.kind_of(block) == Some(&MODEL))
    }

    /// The reverse of `key`.
    pub fn with_key(key: &str, loadout: &Loadout) -> Option<Self> {
        let control = match key.split_once('.') {
            Some((switch, id)) => {
                let block = BlockId::of(Control::from_id(switch)?)?;
                let mut parameters = loadout.kind_of(block)?.parameters.iter();
                block.control(parameters.position(|parameter| parameter.id == id)?)?
            }
            None => Control::from_id(key)?,
        };
        let dial = Self::of_kind(control, loadout)?;
        // A slot's travels go by their parameter's name alone.
        (key.contains('.') || !is_slot(dial.place)).then_some(dial)
    }

    /// What it is stored under: the control's id, or for a slot's knob such as "slot1.time".
    pub fn key(&self) -> String {
        match self.place {
            Some((block, _)) if is_slot(self.place) => {
                format!("{}.{}", block.switch().spec().id, self.parameter.id)
            }
            _ => self.control.spec().id.into(),
        }
    }

    /// Every control that a preset can store for this loadout.
    pub fn all(loadout: &Loadout) -> impl Iterator<Item = Self> {
        Control::ALL.iter().filter_map(|&control| Self::of_kind(control, loadout))
    }

    /// As it is printed under the knob.
    pub fn label(&self) -> &str {
        self.model_knob.as_ref().map_or(self.parameter.name, |knob| &knob.name)
    }

    /// What the editor, the MIDI page and a DAW all call it, such as "Echo 2 Time". It ends with
    /// its label.
    pub fn full_name(&self, loadout: &Loadout) -> String {
        let is_in_slot = matches!(BlockId::of(self.control), Some(BlockId::Slot(_)));
        match (BlockId::of(self.control), self.control.stage()) {
            _ if !is_in_slot && self.model_knob.is_none() => self.control.spec().name.into(),
            (Some(block), _) if self.control == block.switch() => loadout.name_of_block(block),
            (Some(block), _) if self.place.is_some() => {
                format!("{} {}", loadout.name_of_block(block), self.label())
            }
            (_, Some(amp)) if self.model_knob.is_some() => {
                format!("{} {}", amp.spec().name, self.label())
            }
            _ => self.label().into(),
        }
    }

    pub fn value_of(&self, setting: f32) -> f64 {
        if is_slot(self.place) { self.parameter.value_at(setting) } else { setting.into() }
    }

    pub fn setting_for(&self, value: f64) -> f32 {
        if is_slot(self.place) { self.parameter.travel_of(value) } else { value as f32 }
    }

    /// What a preset means that does not name it. A fixed block's control sounds as it did before there
    /// was such a control, even where a newly added block starts elsewhere.
    pub fn unstated_setting(&self) -> f32 {
        match is_slot(self.place) || self.model_knob.is_some() {
            true => self.usual_setting(),
            false => self.control.spec().default,
        }
    }

    /// What a double click sets.
    pub fn usual_setting(&self) -> f32 {
        match &self.model_knob {
            Some(knob) => knob.usual_travel,
            None => self.setting_for(self.parameter.default.into()),
        }
    }

    /// The settings at the two ends of its range.
    pub fn ends(&self) -> [f32; 2] {
        let (low, high) = self.parameter.range.bounds();
        [low, high].map(|value| self.setting_for(value.into()))
    }

    /// A plain share, which is shown in percent.
    fn is_share(&self) -> bool {
        self.parameter.unit.is_empty() && matches!(self.parameter.range, Range::Linear(..))
    }

    /// What follows `number`.
    pub fn unit(&self) -> &'static str {
        match self.model_knob {
            Some(_) => "",
            None if self.is_share() => "%",
            None => self.parameter.unit,
        }
    }

    /// As a player reads it, without its unit.
    pub fn number(&self, setting: f32) -> String {
        let value = self.value_of(setting) as f32;
        match (&self.model_knob, self.parameter.range) {
            (Some(knob), _) => knob.show(setting),
            (None, Range::Switch) => if value == 0.0 { "Off" } else { "On" }.into(),
            (None, Range::Choice(ids)) => {
                let place = (value as usize).min(ids.len() - 1);
                (*self.parameter.words.get(place).unwrap_or(&ids[place])).into()
            }
            _ if self.is_share() => format!("{:.0}", 100.0 * value),
            _ if self.parameter.role == Role::WholeSteps
                && (value - value.round()).abs() < 0.05 =>
            {
                let steps = value.round() as i32;
                if steps > 0 { format!("+{steps}") } else { steps.to_string() }
            }
            (None, range) => controls::show_in(range, value),
        }
    }

    /// As a player reads it, with its unit.
    pub fn show(&self, setting: f32) -> String {
        let value = self.value_of(setting);
        match self.unit() {
            "Hz" if value >= 1e3 => format!("{:.1} kHz", value / 1e3),
            "Q" => format!("Q {}", self.number(setting)),
            unit @ ("" | "%" | "x") => format!("{}{unit}", self.number(setting)),
            unit => format!("{} {unit}", self.number(setting)),
        }
    }

    /// The setting for what a player typed, as `show` or `number` would write it.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let number = text.trim().trim_end_matches('%').trim().replace(',', ".").parse::<f32>().ok();
        if let Some(knob) = &self.model_knob {
            return knob.travel_of(number?);
        }
        let is_word = |word: &&str| word.eq_ignore_ascii_case(text.trim());
        let (low, high) = self.parameter.range.bounds();
        let value = match self.parameter.words.iter().position(is_word) {
            Some(place) => place as f64,
            None if self.is_share() => {
                let share = Some(number? / 100.0).filter(|share| (low..=high).contains(share))?;
                share.into()
            }
            None if self.unit() == "Q" => {
                let number = text.trim().trim_start_matches(['Q', 'q']);
                controls::parse_value(&self.parameter, number).ok()?
            }
            None => controls::parse_value(&self.parameter, text).ok()?,
        };
        Some(self.setting_for(value))
    }

    /// The value as a preset holds it, with the fewest digits that give the same setting back.
    pub(crate) fn stored(&self, setting: f32) -> Value {
        let value = self.value_of(setting);
        match self.parameter.range {
            Range::Switch => Value::from(value != 0.0),
            Range::Choice(_) => controls::show_in(self.parameter.range, value as f32).into(),
            Range::Linear(..) | Range::Logarithmic(..) => {
                let rounded = |digits: usize| format!("{value:.digits$e}").parse::<f64>().ok();
                let mut candidates = (0..16).filter_map(rounded);
                candidates.find(|&short| self.setting_for(short) == setting).unwrap_or(value).into()
            }
        }
    }

    /// The reverse of `stored`. The error says what is allowed.
    pub(crate) fn read(&self, stored: &Value) -> Result<f32, String> {
        let text = stored.as_str().map_or_else(|| stored.to_string(), String::from);
        let value = controls::parse_value(&self.parameter, &text);
        let allowed = |range| format!("{} takes {range}", self.key());
        value.map(|value| self.setting_for(value)).map_err(allowed)
    }
}
