//! Controls that the Practice page's panels share.

use brasa_practice::{Action, Footswitch, Options};
use egui::accesskit::Role;
use egui::{Button, Color32, RichText, Ui, Vec2, vec2};

use crate::editor::context::EditorContext;
use crate::editor::{control_menu, spoken, theme, widgets};
use crate::store::Target;

pub const LARGE: Vec2 = vec2(124.0, 44.0);
const LABEL_WIDTH: f32 = 86.0;

/// A button that a footswitch can be given to, by a right-click.
pub struct Key<'a> {
    pub text: &'a str,
    pub action: Action,
    pub footswitch: Footswitch,
    pub is_enabled: bool,
    /// Its colour while what it started goes on.
    pub light: Option<Color32>,
    pub size: Vec2,
}

impl<'a> Key<'a> {
    pub fn new(text: &'a str, action: Action, footswitch: Footswitch) -> Self {
        Self { text, action, footswitch, is_enabled: true, light: None, size: Vec2::ZERO }
    }

    pub fn show(self, ui: &mut Ui, context: &EditorContext) {
        let print = match self.light {
            Some(_) => Color32::BLACK,
            None if self.is_enabled => theme::TEXT,
            None => theme::FAINT,
        };
        let text = RichText::new(self.text).color(print).size(if self.size == LARGE {
            17.0
        } else {
            14.0
        });
        let button = Button::new(text).min_size(self.size);
        let response = ui.add(self.light.into_iter().fold(button, Button::fill));
        control_menu::attach(ui, &response, context, Target::Practice(self.footswitch));
        if self.is_enabled && widgets::is_struck(ui, &response) {
            context.instance.room.act(self.action);
        }
    }
}

/// A row with its label at the left.
pub fn row(ui: &mut Ui, label: &str, add: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        let place = ui.allocate_space(vec2(LABEL_WIDTH, 24.0)).1;
        widgets::aligned_text(ui, place, label, 14.0, theme::DIM, egui::Align::Min);
        add(ui);
    });
}

pub fn level(ui: &mut Ui, name: &str, db: &mut f32) {
    let slider = widgets::slider(db, Options::LEVELS_DB).suffix(" dB").step_by(1.0).max_decimals(0);
    let slider = widgets::named(ui.add(slider), Role::Slider, name);
    spoken::set_value(&slider, &format!("{db:.0} dB"));
}
