//! What is written on a knob: a control's own range, or that of the model's knob that it turns.

use brasa_dsp::model::Knob;
use brasa_dsp::settings::Control;
use brasa_formats::controls;

use super::context::EditorContext;
use super::words;

pub struct Scale {
    control: Control,
    of_model: Option<Knob>,
}

impl Scale {
    pub fn of(control: Control, context: &EditorContext) -> Self {
        Self { control, of_model: context.model_knob(control).cloned() }
    }

    /// What a double click sets.
    pub fn usual(&self) -> f32 {
        self.of_model.as_ref().map_or(self.control.spec().default, |knob| knob.usual_travel)
    }

    /// A plain share, which is shown in percent.
    fn is_share(&self) -> bool {
        self.control.spec().unit.is_empty() && words::choices(self.control).is_empty()
    }

    /// With its unit.
    pub fn show(&self, value: f32) -> String {
        match (&self.of_model, words::choices(self.control).get(value as usize)) {
            (Some(knob), _) => knob.show(value),
            (None, Some(&word)) => word.into(),
            _ if self.is_share() => format!("{:.0}%", 100.0 * value),
            _ if self.control.spec().unit == "Hz" && value >= 1e3 => {
                format!("{:.1} kHz", value / 1e3)
            }
            _ => format!("{} {}", controls::show(self.control, value), self.control.spec().unit),
        }
    }

    /// The control's value for what was typed, or what is allowed.
    pub fn parse(&self, text: &str) -> Result<f32, String> {
        let number = text.trim().trim_end_matches('%').trim().replace(',', ".").parse::<f32>().ok();
        let (spec, (low, high)) = (self.control.spec(), self.control.spec().range.bounds());
        if let Some(knob) = &self.of_model {
            let travel = number.and_then(|value| knob.travel_of(value));
            return travel
                .ok_or_else(|| format!("{} takes {} to {}.", knob.name, knob.low, knob.high));
        }
        let value = match self.is_share() {
            true => {
                number.map(|percent| percent / 100.0).filter(|value| (low..=high).contains(value))
            }
            false => controls::parse(self.control, text).ok(),
        };
        value.ok_or_else(|| {
            format!("{} takes {} to {}.", spec.name, self.show(low), self.show(high))
        })
    }
}
