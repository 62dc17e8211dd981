//! The bar above every page: the pages, the preset, comparing, undo and audition.

use egui::accesskit::Role;
use egui::{Button, Key, Modifiers, RichText, Ui, Vec2};

use super::{Editor, Page, control_menu, icons, practice, theme, widgets};
use crate::store::{Command, Edit, Place, Program, Target};

impl Editor {
    pub(super) fn top_bar(&mut self, ui: &mut Ui) {
        ui.horizontal_centered(|ui| {
            ui.label(
                RichText::new("BRASA").size(21.0).color(theme::EMBER).extra_letter_spacing(2.5),
            );
            ui.add_space(8.0);
            ui.spacing_mut().item_spacing.x = 3.0;
            self.pages(ui);
            let spare = ui.available_width() - 352.0;
            let width = (spare - 24.0).min(340.0);
            ui.add_space((spare - width) / 2.0);
            self.preset(ui, width);
            ui.add_space((spare - width) / 2.0);
            self.history(ui);
            widgets::from_the_right(ui, |ui| self.audition.buttons(ui, &mut self.context));
        });
    }

    fn pages(&mut self, ui: &mut Ui) {
        let pages = [
            (Page::Rig, "Rig"),
            (Page::Practice, "Practice"),
            (Page::Capture, "Capture"),
            (Page::Midi, "MIDI"),
            (Page::Stage, "Stage"),
            (Page::Audio, "Audio"),
        ];
        for &(page, name) in &pages[..5 + usize::from(self.devices.is_some())] {
            let tab = ui.selectable_label(self.page == page && !self.is_tuning, name);
            if page == Page::Practice && practice::activity(&self.context).is_some() {
                ui.painter().circle_filled(
                    tab.rect.right_top() + Vec2::new(-4.0, 4.0),
                    3.5,
                    theme::FAULT,
                );
            }
            if tab.clicked() {
                self.browsers.is_large = false;
                self.go_to(page);
            }
        }
        let tuner = ui.selectable_label(self.is_tuning, "Tuner");
        control_menu::attach(ui, &tuner, &self.context, Target::Tuner);
        if tuner.clicked() {
            self.tune(!self.is_tuning);
        }
    }

    fn history(&mut self, ui: &mut Ui) {
        let context = &mut self.context;
        for (name, is_b) in [("A", false), ("B", true)] {
            let response = widgets::named(
                ui.add(Button::new(name).selected(context.snapshot.project.is_playing_b == is_b)),
                Role::Button,
                &format!("Rig {name}"),
            );
            control_menu::attach(ui, &response, context, Target::RigB);
            if response.on_hover_text("Compare two whole rigs").clicked() {
                context.send(Command::ChooseRig { b: is_b });
            }
        }
        ui.add_space(8.0);
        // In a host these keys undo the host's own edits.
        let is_typed = |modifiers| {
            self.devices.is_some()
                && !ui.ctx().text_edit_focused()
                && ui.input_mut(|input| input.consume_key(modifiers, Key::Z))
        };
        let [redo, undo] =
            [Modifiers::COMMAND | Modifiers::SHIFT, Modifiers::COMMAND].map(is_typed);
        for (name, command, has_step, is_typed) in [
            ("Undo", Command::Undo, context.snapshot.can_undo, undo),
            ("Redo", Command::Redo, context.snapshot.can_redo, redo),
        ] {
            if ui.add_enabled(has_step, Button::new(name)).clicked() || is_typed {
                context.send(command);
            }
        }
    }

    fn preset(&mut self, ui: &mut Ui, width: f32) {
        let back = icons::arrow(ui, Vec2::LEFT, "Previous preset").clicked();
        let is_edited = self.presets.is_edited(&self.context);
        let name = Some(self.context.preset_name()).filter(|name| !name.is_empty());
        let edge =
            if self.selected == Place::Preset { (2.0, theme::EMBER) } else { (1.0, theme::LINE) };
        let plate = Button::new("").fill(theme::WELL).stroke(edge);
        let label = if is_edited { "Preset slot, edited" } else { "Preset slot" };
        let response = widgets::named(ui.add_sized([width, 28.0], plate), Role::Button, label);
        let inside = response.rect.shrink2(egui::vec2(8.0, 0.0));
        widgets::wrapped_text(
            ui,
            inside.shrink2(egui::vec2(38.0, 4.0)),
            name.unwrap_or("Presets"),
            15.0,
            theme::TEXT,
        );
        if is_edited {
            widgets::aligned_text(ui, inside, "edited", 12.0, theme::WARNING, egui::Align::Max);
        }
        if response.on_hover_text("Browse and save presets").clicked() {
            self.select(Place::Preset);
        }
        if icons::arrow(ui, Vec2::RIGHT, "Next preset").clicked() || back {
            self.context.edit(Edit::GoTo(Program::Step(if back { -1 } else { 1 })));
        }
    }
}
