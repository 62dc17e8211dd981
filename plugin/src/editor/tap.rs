//! The button for tapping the tempo.

use std::time::Instant;

use egui::{Rect, Ui};

use super::context::EditorContext;
use super::{control_menu, widgets};
use crate::store::{Command, Moment, Target};

pub fn button(ui: &mut Ui, place: Rect, context: &EditorContext) {
    let response = ui.put(place, widgets::dark_button("Tap"));
    control_menu::attach(ui, &response, context, Target::TapTempo);
    if widgets::is_struck(ui, &response) {
        context.send(Command::Tap(Moment::Clock(Instant::now())));
    }
}
