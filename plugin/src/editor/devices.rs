//! The live app's page of audio devices.

use brasa_formats::preferences::Devices;
use crossbeam_channel::Sender;
use egui::accesskit::Role;
use egui::{Rect, Ui};
use parking_lot::Mutex;

use super::context::EditorContext;
use super::meters::Meter;
use super::{theme, widgets};

const BUFFER_FRAMES: [u32; 7] = [16, 32, 64, 128, 256, 512, 1024];

#[cfg_attr(not(feature = "standalone"), expect(dead_code))]
pub enum Wish {
    Use(Devices),
    /// The present input is no microphone.
    ConfirmInput,
}

/// What the thread that owns the devices has found.
#[derive(Clone, PartialEq)]
pub struct Status {
    pub chosen: Devices,
    pub drivers: Vec<String>,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// What is running, or why nothing is.
    pub report: Result<String, String>,
}

pub struct Setup {
    pub status: Mutex<Status>,
    pub wishes: Sender<Wish>,
}

impl Setup {
    pub(super) fn confirm_input(&self) {
        let _ = self.wishes.send(Wish::ConfirmInput);
    }

    pub(super) fn show(&self, ui: &mut Ui, page: Rect, context: &mut EditorContext) {
        let (ui, status) = (&mut widgets::column(ui, page, 620.0), self.status.lock().clone());
        let mut wanted = status.chosen.clone();
        ui.add_space((0.5 * ui.available_height() - 230.0).max(0.0));
        ui.heading("Audio");
        ui.add_space(8.0);
        egui::Grid::new("devices").spacing([20.0, 12.0]).show(ui, |ui| {
            menu(ui, "Driver", &mut wanted.driver, &status.drivers);
            menu(ui, "Guitar input", &mut wanted.input, &status.inputs);
            menu(ui, "Output", &mut wanted.output, &status.outputs);
            menu(ui, "Buffer in frames", &mut wanted.buffer_frames, &BUFFER_FRAMES);
            for (meter, name) in [(Meter::Input, "Coming in"), (Meter::Output, "Going out")] {
                ui.label(name);
                context.meters.place(meter, ui.allocate_space(egui::vec2(440.0, 14.0)).1);
                ui.end_row();
            }
        });
        if wanted.driver != status.chosen.driver {
            (wanted.input, wanted.output) = (None, None);
        }
        ui.add_space(12.0);
        match &status.report {
            Ok(running) => ui.colored_label(theme::GOOD, running),
            Err(fault) => ui.colored_label(theme::FAULT, fault),
        };
        ui.weak("A smaller buffer answers sooner, and a larger one is safer from crackles. Use one interface for both input and output. If the guitar is in its second socket, choose Right in the rig's Input block.");
        if ui.button("Look again and reconnect").clicked() || wanted != status.chosen {
            let _ = self.wishes.send(Wish::Use(wanted));
        }
    }
}

fn menu<T: Clone + PartialEq + ToString>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut Option<T>,
    offered: &[T],
) {
    let text = |choice: &Option<T>| choice.as_ref().map_or("Automatic".into(), T::to_string);
    ui.label(name);
    let menu = egui::ComboBox::from_id_salt(name)
        .width(440.0)
        .truncate()
        .selected_text(text(chosen))
        .show_ui(ui, |ui| {
            for option in std::iter::once(None).chain(offered.iter().cloned().map(Some)) {
                let label = text(&option);
                ui.selectable_value(chosen, option, label);
            }
        });
    widgets::named(menu.response, Role::ComboBox, name);
    ui.end_row();
}
