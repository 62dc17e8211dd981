//! The live app's page of audio devices.

use brasa_formats::preferences::{Channels, Devices};
use crossbeam_channel::Sender;
use egui::accesskit::Role;
use egui::{Rect, Ui};
use parking_lot::Mutex;

use super::context::EditorContext;
use super::meters::Meter;
use super::{theme, widgets};

const MENU_WIDTH: f32 = 440.0;
/// Most players feel a longer round trip.
const PLAYABLE_MS: f64 = 12.0;

#[cfg_attr(not(feature = "standalone"), expect(dead_code))]
pub enum DeviceRequest {
    Use(Choice),
    /// The present input is no microphone.
    ConfirmInput,
    OpenDriverSettings,
}

#[derive(Clone, Default, PartialEq)]
pub struct Choice {
    pub devices: Devices,
    pub channels: Channels,
}

/// What can be chosen with the present driver and devices. An empty list has no menu.
#[derive(Clone, Default, PartialEq)]
pub struct Offer {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub input_channels: Vec<String>,
    pub output_channels: Vec<String>,
    pub buffer_frames: Vec<u32>,
    /// Whether the driver has a window of its own.
    pub has_settings: bool,
}

/// What the thread that owns the devices has found.
#[derive(Clone, PartialEq)]
pub struct Status {
    pub chosen: Choice,
    pub drivers: Vec<String>,
    pub offer: Offer,
    /// What is running, or why nothing is.
    pub report: Result<String, String>,
    pub round_trip_ms: Option<f64>,
    /// What may spoil the sound or the foot control, though it does not stop them.
    pub warnings: Vec<String>,
}

pub struct Setup {
    pub status: Mutex<Status>,
    pub requests: Sender<DeviceRequest>,
}

impl Setup {
    pub(super) fn confirm_input(&self) {
        let _ = self.requests.send(DeviceRequest::ConfirmInput);
    }

    pub(super) fn show(&self, ui: &mut Ui, page: Rect, context: &mut EditorContext) {
        let (ui, status) = (&mut widgets::column(ui, page, 620.0), self.status.lock().clone());
        let mut wanted = status.chosen.clone();
        let height = if status.offer.input_channels.is_empty() { 400.0 } else { 510.0 };
        ui.add_space((0.5 * (ui.available_height() - height)).max(0.0));
        ui.heading("Audio");
        ui.add_space(8.0);
        egui::Grid::new("devices").spacing([20.0, 12.0]).show(ui, |ui| {
            menus(ui, &mut wanted, &status);
            for (meter, name) in [(Meter::Input, "Coming in"), (Meter::Output, "Going out")] {
                ui.label(name);
                context.meters.place(meter, ui.allocate_space(egui::vec2(MENU_WIDTH, 14.0)).1);
                ui.end_row();
            }
        });
        ui.add_space(12.0);
        match &status.report {
            Ok(running) => ui.colored_label(theme::GOOD, running),
            Err(fault) => ui.colored_label(theme::FAULT, fault),
        };
        if let Some(ms) = status.round_trip_ms {
            let text = format!("From guitar to speaker takes {ms:.1} ms, by the driver's account.");
            match ms > PLAYABLE_MS {
                true => ui.colored_label(theme::WARNING, format!("{text} {}", advice(&status))),
                false => ui.label(text),
            };
        }
        for warning in &status.warnings {
            ui.colored_label(theme::WARNING, warning);
        }
        ui.weak("A smaller buffer answers sooner, and a larger one is safer from crackles. One interface for both input and output is quickest.");
        ui.horizontal(|ui| {
            if ui.button("Look again and reconnect").clicked() || wanted != status.chosen {
                let _ = self.requests.send(DeviceRequest::Use(wanted));
            }
            if status.offer.has_settings && ui.button("The driver's own settings").clicked() {
                let _ = self.requests.send(DeviceRequest::OpenDriverSettings);
            }
        });
    }
}

fn advice(status: &Status) -> &'static str {
    match cfg!(windows) && !status.offer.has_settings {
        true => "You will feel that: set Driver to ASIO. Your interface's maker supplies it.",
        false => "You may feel that: try a smaller buffer.",
    }
}

/// A choice that belongs to another driver or device is forgotten.
fn menus(ui: &mut Ui, wanted: &mut Choice, status: &Status) {
    let (Choice { devices, channels }, offer) = (wanted, &status.offer);
    let named = |names: &[String]| names.iter().map(|name| (name.clone(), name.clone())).collect();
    let numbered = |names: &[String]| (1..).zip(names.iter().cloned()).collect();
    if menu(ui, "Driver", &mut devices.driver, named(&status.drivers)) {
        *devices = Devices { driver: devices.driver.take(), ..Devices::default() };
        *channels = Channels::default();
    }
    let has_outputs = !offer.outputs.is_empty() || devices.output.is_some();
    let input = if has_outputs { "Guitar input" } else { "Interface" };
    if menu(ui, input, &mut devices.input, named(&offer.inputs)) {
        *channels =
            if has_outputs { Channels { guitar: None, ..*channels } } else { Channels::default() };
    }
    menu(ui, "Guitar channel", &mut channels.guitar, numbered(&offer.input_channels));
    if menu(ui, "Output", &mut devices.output, named(&offer.outputs)) {
        (channels.left, channels.right) = (None, None);
    }
    menu(ui, "Left channel", &mut channels.left, numbered(&offer.output_channels));
    menu(ui, "Right channel", &mut channels.right, numbered(&offer.output_channels));
    if let [frames] = offer.buffer_frames[..] {
        ui.label("Buffer");
        ui.weak(format!("{frames} frames, set by the driver"));
        ui.end_row();
    } else {
        let sizes = offer.buffer_frames.iter().map(|&frames| (frames, format!("{frames} frames")));
        let unlisted = devices.buffer_frames.filter(|own| !offer.buffer_frames.contains(own));
        let unlisted = unlisted.map(|frames| (frames, format!("The nearest to {frames} frames")));
        menu(ui, "Buffer", &mut devices.buffer_frames, sizes.chain(unlisted).collect());
    }
}

/// Returns whether the choice has changed.
fn menu<T: Clone + PartialEq + ToString>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut Option<T>,
    offered: Vec<(T, String)>,
) -> bool {
    if offered.is_empty() && chosen.is_none() {
        return false;
    }
    let before = chosen.clone();
    let text = before.as_ref().map_or("Automatic".into(), |value| {
        let offer = offered.iter().find(|offer| offer.0 == *value);
        offer.map_or(value.to_string(), |offer| offer.1.clone())
    });
    ui.label(name);
    let menu = egui::ComboBox::from_id_salt(name).width(MENU_WIDTH).truncate().selected_text(text);
    let menu = menu.show_ui(ui, |ui| {
        ui.selectable_value(chosen, None, "Automatic");
        for (value, label) in offered {
            ui.selectable_value(chosen, Some(value), label);
        }
    });
    widgets::named(menu.response, Role::ComboBox, name);
    ui.end_row();
    *chosen != before
}
