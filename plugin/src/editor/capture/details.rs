//! What a captured file says of itself, besides its name.

use egui::accesskit::Role;
use egui::{DragValue, Popup, PopupCloseBehavior, Ui};

use crate::capturing::Details;
use crate::editor::widgets;

/// A typical interface's full-scale level, as a starting value.
const USUAL_DBU: f32 = 12.0;

pub fn menu(ui: &mut Ui, details: &mut Details, is_nam: bool) {
    let popup =
        Popup::menu(&ui.button("Details")).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.show(|ui| {
        widgets::text_field(ui, &mut details.author, "Author", 280.0);
        widgets::text_field(ui, &mut details.gear, "The gear, and how it was set", 280.0);
        if is_nam {
            ui.weak("The levels that full scale stood for, if you measured them");
            level(ui, &mut details.input_dbu, "Into the gear");
            level(ui, &mut details.output_dbu, "Out of the gear");
        }
    });
}

fn level(ui: &mut Ui, dbu: &mut Option<f32>, label: &str) {
    ui.horizontal(|ui| {
        let mut is_known = dbu.is_some();
        ui.checkbox(&mut is_known, label);
        *dbu = is_known.then(|| dbu.unwrap_or(USUAL_DBU));
        if let Some(dbu) = dbu {
            let field = DragValue::new(dbu).range(-60.0..=60.0).speed(0.1).suffix(" dBu");
            widgets::named(
                ui.add(field),
                Role::SpinButton,
                &format!("Level {}", label.to_lowercase()),
            );
        }
    });
}
