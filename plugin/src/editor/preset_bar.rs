//! The preset's name in the top bar, with its arrows and its Save button.

use egui::accesskit::Role;
use egui::{Align2, Button, Key, Modifiers, Rect, Sense, StrokeKind, TextEdit, Ui, Vec2, vec2};

use super::context::Intent;
use super::{Editor, Page, icons, keyboard, spoken, theme, widgets};
use crate::store::{Edit, Place, Program};

/// What the arrows and the button take.
pub const BUTTONS_WIDTH: f32 = 112.0;
const HEIGHT: f32 = 28.0;

impl Editor {
    pub(super) fn preset_bar(&mut self, ui: &mut Ui, name_width: f32) {
        let goes_back = icons::arrow(ui, Vec2::LEFT, "Previous preset").clicked();
        let place = ui.allocate_space(vec2(name_width, HEIGHT)).1;
        let is_edited = self.presets.is_edited(&self.context);
        let has_entered = if self.page == Page::Rig && self.lists_presets() {
            self.name_field(&mut widgets::within(ui, place), place)
        } else {
            // Save must not use a name that can no longer be seen.
            self.presets.forget_typing();
            self.name_plate(&mut widgets::within(ui, place), place, is_edited);
            false
        };
        if is_edited {
            let mark =
                Rect::from_center_size(place.right_center() - vec2(11.0, 0.0), vec2(8.0, 8.0));
            ui.painter().circle_filled(mark.center(), 4.0, theme::WARNING);
            let mark = ui.interact(mark.expand(4.0), ui.scope_id().with("edited"), Sense::hover());
            widgets::named(mark, Role::Label, "edited").on_hover_text("It has unsaved changes");
        }
        if icons::arrow(ui, Vec2::RIGHT, "Next preset").clicked() || goes_back {
            self.context.edit(Edit::GoTo(Program::Step(if goes_back { -1 } else { 1 })));
        }
        let name = self.presets.name_to_save(&self.context);
        let save = ui.add(Button::new("Save").selected(is_edited));
        let is_clicked = save.on_hover_text(format!("Save this rig as \"{name}\"")).clicked();
        // In a host these keys arrive only while the user types here.
        let is_typed = ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::S));
        if has_entered {
            self.presets.enter_name(&mut self.context);
        } else if is_clicked || is_typed {
            self.presets.save(&mut self.context);
        }
    }

    fn name_plate(&mut self, ui: &mut Ui, place: Rect, is_edited: bool) {
        let plate = Button::new("").fill(theme::WELL).stroke((1.0, theme::LINE));
        let label = if is_edited { "Preset slot, edited" } else { "Preset slot" };
        let response = widgets::named(ui.put(place, plate), Role::Button, label);
        let name = Some(self.context.preset_name()).filter(|name| !name.is_empty());
        let name = name.unwrap_or("Presets");
        spoken::set_value(&response, name);
        widgets::wrapped_text(ui, place.shrink2(vec2(18.0, 4.0)), name, 15.0, theme::TEXT);
        if response.on_hover_text("Choose a preset, or type a name to save this one").clicked() {
            self.select(Place::Preset);
            self.presets.wants_focus = true;
            ui.ctx().request_repaint();
        }
    }

    /// Returns whether a name was typed and entered.
    fn name_field(&mut self, ui: &mut Ui, place: Rect) -> bool {
        let loaded = self.context.preset_name();
        // Until the user types, the hint is the preset's name, and must be as easy to read.
        ui.visuals_mut().weak_text_color = Some(theme::TEXT);
        let field = TextEdit::singleline(&mut self.presets.typed_name)
            .hint_text(loaded)
            .font(theme::font(15.0))
            .align(Align2::CENTER_CENTER);
        let field = widgets::named(ui.put(place, field), Role::TextInput, "Preset name")
            .on_hover_text("Type a name and press Enter to save this rig");
        ui.painter().rect_stroke(place, 4.0, (2.0, theme::EMBER), StrokeKind::Inside);
        if std::mem::take(&mut self.presets.wants_focus) {
            ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
            field.request_focus();
        }
        if field.has_focus() {
            // Left and right move the caret.
            let step = keyboard::take_arrows(ui, false).y as isize;
            self.context.intents.extend((step != 0).then_some(Intent::Step(Place::Preset, step)));
        }
        let ends_with = |key| field.lost_focus() && ui.input(|input| input.key_pressed(key));
        if ends_with(Key::Escape) {
            self.presets.forget_typing();
        }
        ends_with(Key::Enter) && !self.presets.typed_name.trim().is_empty()
    }
}
