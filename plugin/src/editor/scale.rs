//! What is written on a knob: a control's own range, or that of the model's knob that it turns.

use brasa_dsp::model::Knob;
use brasa_dsp::settings::Control;
use brasa_formats::controls;

use super::context::EditorContext;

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

    pub fn show(&self, value: f32) -> String {
        self.of_model
            .as_ref()
            .map_or_else(|| controls::show(self.control, value), |knob| knob.show(value))
    }

    /// The control's value for what was typed, or what is allowed.
    pub fn parse(&self, text: &str) -> Result<f32, String> {
        let Some(knob) = &self.of_model else {
            let (name, range) = (self.control.spec().name, controls::describe_range(self.control));
            return controls::parse(self.control, text)
                .map_err(|_| format!("{name} takes {range}."));
        };
        let travel =
            text.trim().replace(',', ".").parse().ok().and_then(|value| knob.travel_of(value));
        travel.ok_or_else(|| format!("{} takes {} to {}.", knob.name, knob.low, knob.high))
    }
}
