//! The bar above every page: presets, comparing, undo, the pages, audition and load.

use egui::accesskit::Role;
use egui::{Button, Key, Modifiers, RichText, Ui, Vec2};

use super::{Editor, Page, theme, widgets};
use crate::audio::Purpose;
use crate::store::{Command, Edit, Place, Program, Target};

impl Editor {
    pub(super) fn top_bar(&mut self, ui: &mut Ui) {
        ui.horizontal_centered(|ui| {
            ui.label(
                RichText::new("BRASA").size(21.0).color(theme::EMBER).extra_letter_spacing(2.5),
            );
            ui.add_space(8.0);
            ui.spacing_mut().item_spacing.x = 3.0;
            let pages = [
                (Page::Rig, "Rig"),
                (Page::Capture, "Capture"),
                (Page::Midi, "MIDI"),
                (Page::Stage, "Stage"),
                (Page::Audio, "Audio"),
            ];
            for &(page, name) in &pages[..4 + usize::from(self.devices.is_some())] {
                if ui.selectable_label(self.page == page && !self.is_tuning, name).clicked() {
                    self.go_to(page);
                }
            }
            let tuner = ui.selectable_label(self.is_tuning, "Tuner");
            widgets::midi_menu(ui, &tuner, &self.context, Target::Tuner);
            if tuner.clicked() {
                self.tune(!self.is_tuning);
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let load = 100.0 * self.context.instance.monitor.load.load();
                let text = RichText::new(format!("DSP {load:.1}%")).small().color(if load > 70.0 {
                    theme::FAULT
                } else {
                    theme::DIM
                });
                ui.add_sized([68.0, 24.0], egui::Label::new(text))
                    .on_hover_text("The share of the available time that Brasa takes");
                self.audition(ui);
                ui.add_space(10.0);
                self.history(ui);
                ui.add_space(10.0);
                self.presets(ui);
            });
        });
    }

    fn audition(&mut self, ui: &mut Ui) {
        let instance = self.context.instance.clone();
        let (playing, rate) = (instance.clips.playing(), instance.monitor.rate.load());
        let button = Button::new("Audition").selected(playing == Some(Purpose::Audition));
        let response = ui.add_enabled(rate.is_some() && playing != Some(Purpose::Measure), button);
        match (
            response.on_hover_text("Loop a built-in riff through the rig").clicked(),
            playing,
            rate,
        ) {
            (true, Some(Purpose::Audition), _) => instance.clips.stop(),
            (true, _, Some(rate)) => {
                _ = self.context.pool.start(move || {
                    drop(instance.clips.play(Purpose::Audition, brasa_dsp::strings::riff(rate)))
                })
            }
            _ => {}
        }
    }

    fn history(&mut self, ui: &mut Ui) {
        let context = &mut self.context;
        for (name, command, has_step, modifiers) in [
            (
                "Redo",
                Command::Redo,
                context.snapshot.can_redo,
                Modifiers::COMMAND | Modifiers::SHIFT,
            ),
            ("Undo", Command::Undo, context.snapshot.can_undo, Modifiers::COMMAND),
        ] {
            // In a host these keys undo the host's own edits.
            let is_typed = self.devices.is_some()
                && !ui.ctx().text_edit_focused()
                && ui.input_mut(|input| input.consume_key(modifiers, Key::Z));
            if ui.add_enabled(has_step, Button::new(name)).clicked() || is_typed {
                context.send(command);
            }
        }
        ui.add_space(10.0);
        for (name, is_b) in [("B", true), ("A", false)] {
            let response = widgets::named(
                ui.add(Button::new(name).selected(context.snapshot.project.is_playing_b == is_b)),
                Role::Button,
                &format!("Rig {name}"),
            );
            widgets::midi_menu(ui, &response, context, Target::RigB);
            if response.on_hover_text("Compare two whole rigs").clicked() {
                context.send(Command::ChooseRig { b: is_b });
            }
        }
    }

    fn presets(&mut self, ui: &mut Ui) {
        let next = widgets::arrow(ui, Vec2::RIGHT, "Next preset").clicked();
        let name = if self.context.preset_name().is_empty() {
            "Presets"
        } else {
            self.context.preset_name()
        };
        let edge = if self.selected == Place::Preset { theme::EMBER } else { theme::LINE };
        let plate = Button::new(name).truncate().fill(theme::WELL).stroke((1.0, edge));
        let response = ui.add_sized([(ui.available_width() - 44.0).min(280.0), 26.0], plate);
        if widgets::named(response, Role::Button, "Preset slot")
            .on_hover_text("Browse and save presets")
            .clicked()
        {
            self.selected = Place::Preset;
            self.go_to(Page::Rig);
        }
        if widgets::arrow(ui, Vec2::LEFT, "Previous preset").clicked() || next {
            self.context.edit(Edit::GoTo(Program::Step(if next { 1 } else { -1 })));
        }
    }
}
