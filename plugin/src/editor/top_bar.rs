//! The bar above every page: the pages, the preset, comparing, undo and audition.

use egui::{Button, Key, Modifiers, RichText, Ui, Vec2};

use super::{Editor, Page, control_menu, practice, preset_bar, theme, widgets};
use crate::store::{Command, Target};

/// What Compare, Undo, Redo and Audition take.
const TOOLS_WIDTH: f32 = 290.0;

impl Editor {
    pub(super) fn top_bar(&mut self, ui: &mut Ui) {
        ui.horizontal_centered(|ui| {
            ui.label(
                RichText::new("BRASA").size(21.0).color(theme::EMBER).extra_letter_spacing(2.5),
            );
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding.x = 7.0;
            ui.add_space(6.0);
            self.pages(ui);
            let spare = ui.available_width() - preset_bar::BUTTONS_WIDTH - TOOLS_WIDTH;
            let width = (spare - 12.0).min(340.0);
            ui.add_space((spare - width) / 2.0);
            self.preset_bar(ui, width);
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
        let is_on_spare = context.snapshot.project.is_playing_b;
        let compare = ui.add(Button::new("Compare").selected(is_on_spare));
        control_menu::attach(ui, &compare, context, Target::RigB);
        let hint = "Switch to a spare copy of this rig, and back. Each keeps its own changes.";
        if compare.on_hover_text(hint).clicked() {
            context.send(Command::ChooseRig { b: !is_on_spare });
        }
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
}
