//! The bar under every page. It is always there, so that no message moves a control.

use std::sync::atomic::Ordering::Relaxed;

use egui::accesskit::Role;
use egui::{Align, Color32, Id, Rect, Sense, Ui, vec2};

use super::context::Intent;
use super::meters::Meter;
use super::{Editor, GAP, Page, size, spoken, theme, widgets};
use crate::store::Command;

/// On up to two lines, and whole on hover. A screen reader says it once: its id is the same on
/// every page.
fn line(ui: &mut Ui, place: Rect, text: &str, colour: Color32) {
    widgets::aligned_text(ui, place, text, 13.0, colour, Align::Min);
    let label = ui.interact(place, Id::unique(("status line", text)), Sense::hover());
    let label = widgets::named(label, Role::Label, text);
    spoken::announce(&label);
    label.on_hover_text(text);
}

impl Editor {
    /// Why nothing is heard, if that is not the player's doing.
    pub(super) fn fault(&self) -> Option<String> {
        let of_devices = || self.device_status.as_ref()?.report.clone().err();
        let playing = &self.context.snapshot.project.playing;
        let of_gear = || playing.unreadable_gear.as_ref().map(|gear| gear.reason.clone());
        self.context.instance.fault.message().map(String::from).or_else(of_devices).or_else(of_gear)
    }

    pub(super) fn is_guarded(&self) -> bool {
        self.context.instance.clips.guards_loop.load(Relaxed)
    }

    pub(super) fn muted_banner(&mut self, ui: &mut Ui, place: Rect) {
        ui.painter().rect_filled(place, 6.0, theme::WARNING.gamma_multiply(0.16));
        let (button, text) = place.split_left_right_at_x(place.left() + 84.0);
        if ui.put(button.shrink2(vec2(6.0, 3.0)), egui::Button::new("Unmute")).clicked() {
            self.context.intents.push(Intent::Unmute);
        }
        let advice = "Muted. Make sure that the input is your guitar: a microphone, or a cable from the output, would howl.";
        line(ui, text, advice, theme::WARNING);
    }

    /// Returns any size that the user wants for the window.
    pub(super) fn status_bar(&mut self, ui: &mut Ui, bar: Rect, zoom: f32) -> Option<[f32; 2]> {
        let bar = bar.shrink2(vec2(GAP, 3.0));
        let width = if self.devices.is_some() { 220.0 } else { 310.0 };
        let (mut rest, tools) = bar.split_left_right_at_x(bar.right() - width);
        let snapshot = &self.context.snapshot;
        let waiting = snapshot.learning.map(|target| {
            let name = target.name_in(&snapshot.project.playing.loadout);
            format!("Waiting for the pedal or switch that is to work {name}. Move it now, or press Escape.")
        });
        if waiting.is_some() && ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            self.context.send(Command::Learn(None));
        }
        let message = self.fault().map(Err).or(waiting.map(Ok)).or(snapshot.message.clone());
        if self.is_guarded() && self.page != Page::Capture && self.fault().is_none() {
            let banner;
            (banner, rest) =
                rest.split_left_right_at_fraction(if message.is_some() { 0.5 } else { 1.0 });
            self.muted_banner(ui, banner);
        }
        if let Some(message) = message {
            let (badge, text) = rest.split_left_right_at_x(rest.left() + 30.0);
            let (sign, colour) =
                if message.is_ok() { ("i", theme::GOOD) } else { ("!", theme::FAULT) };
            ui.painter().circle_filled(badge.center(), 9.0, colour);
            widgets::bold_text(ui, badge, sign, 13.0, theme::WELL);
            line(ui, text, &message.unwrap_or_else(|failure| failure), colour);
        }
        let tools = &mut widgets::within(ui, tools.with_max_x(tools.right() - 10.0));
        widgets::from_the_right(tools, |ui| {
            let size = size::zoom_menu(ui, zoom);
            if self.devices.is_none() {
                self.keyboard_switch(ui);
            }
            self.load_meter(ui);
            size
        })
    }

    fn keyboard_switch(&mut self, ui: &mut Ui) {
        let mut keeps = self.context.preferences.keeps_keyboard;
        let hint = "Keep Tab and the arrows from the DAW, to reach every control without the mouse";
        if ui.checkbox(&mut keeps, "Keyboard").on_hover_text(hint).changed() {
            self.context.prefer(move |preferences| preferences.keeps_keyboard = keeps);
        }
    }

    fn load_meter(&mut self, ui: &mut Ui) {
        let (place, response) = ui.allocate_exact_size(vec2(66.0, 8.0), Sense::hover());
        self.context.meters.place(Meter::Load, place);
        let percent = 100.0 * self.context.instance.monitor.load.load();
        (response | ui.weak("CPU"))
            .on_hover_text(format!("Brasa takes {percent:.1}% of the time that it has"));
    }
}
