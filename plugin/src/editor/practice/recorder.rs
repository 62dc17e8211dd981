//! The recorder's panel.

use brasa_practice::{Action, Footswitch, clock};
use egui::Ui;

use super::parts::{Key, LARGE};
use crate::editor::context::EditorContext;
use crate::editor::theme;

pub fn show(ui: &mut Ui, context: &EditorContext) {
    let room = &context.instance.room;
    let is_recording = room.status().is_recording.load();
    ui.heading("Recorder");
    ui.horizontal(|ui| {
        let text = if is_recording { "End the take" } else { "Record" };
        let key = Key::new(text, Action::ToggleRecording, Footswitch::Record);
        Key { light: is_recording.then_some(theme::FAULT), size: LARGE, ..key }.show(ui, context);
        if is_recording {
            ui.heading(clock(room.status().recorded_s.load().into()));
        }
    });
    ui.weak("Saves your rig and the bare guitar, as two WAV files.");
    if room.keeps_history() {
        ui.add_space(6.0);
        let key = Key::new("Keep that", Action::KeepThat, Footswitch::KeepThat);
        ui.horizontal(|ui| Key { size: LARGE, ..key }.show(ui, context));
        ui.weak("Saves the last two minutes, though you never pressed Record.");
    }
}
