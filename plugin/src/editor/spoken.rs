//! What a screen reader is told beyond a control's name, and what it can ask of a control.

use egui::accesskit::{Action, ActionData, Live};
use egui::{Response, Ui};

/// The label's text is read out whenever it changes, wherever the focus is.
pub fn announce(label: &Response) {
    label.ctx.accesskit_node_builder(label.id, |node| node.set_live(Live::Polite));
}

/// Gives a control its value as a player reads it, with its unit.
pub fn set_value(control: &Response, text: &str) {
    control.ctx.accesskit_node_builder(control.id, |node| {
        node.set_value(text);
        // On Linux a slider's value reaches the reader only as a number.
        node.set_description(text);
    });
}

/// Lets a reader move a slider between `low` and `high`, by steps or to a value.
pub fn make_adjustable(slider: &Response, [low, high]: [f64; 2], step: f64) {
    slider.ctx.accesskit_node_builder(slider.id, |node| {
        node.set_min_numeric_value(low);
        node.set_max_numeric_value(high);
        node.set_numeric_value_step(step);
        for action in [Action::Increment, Action::Decrement, Action::SetValue] {
            node.add_action(action);
        }
    });
}

/// How many steps up a reader has asked for in this frame.
pub fn asked_steps(ui: &Ui, slider: &Response) -> f32 {
    let count = |action| ui.input(|input| input.num_accesskit_action_requests(slider.id, action));
    count(Action::Increment) as f32 - count(Action::Decrement) as f32
}

/// The value that a reader has asked for in this frame.
pub fn asked_value(ui: &Ui, slider: &Response) -> Option<f64> {
    ui.input(|input| {
        let request = input.accesskit_action_requests(slider.id, Action::SetValue).last()?;
        match request.data {
            Some(ActionData::NumericValue(value)) if value.is_finite() => Some(value),
            _ => None,
        }
    })
}
