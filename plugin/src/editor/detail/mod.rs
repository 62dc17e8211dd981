//! The panel beside the browser, which shows whatever slot is selected.

mod body;
mod cabinet;
mod model;

use brasa_capture::analysis::Spectrum;
use egui::{Color32, Rect, Ui};

use super::context::{Conversion, EditorContext};
use super::graph::Graph;
use super::{theme, widgets};
use crate::pool::Job;
use crate::store::{Command, Place};

const SPECTRUM_FILL: Color32 = Color32::from_rgb(74, 66, 60);
/// Lifts a guitar's spectrum to where a cabinet's response lies.
const SPECTRUM_LIFT_DB: f64 = 32.0;

/// The output's spectrum, which rises at once and falls slowly.
#[derive(Default)]
struct LiveSpectrum {
    curve: Vec<[f64; 2]>,
    job: Job<Vec<[f64; 2]>>,
}

impl LiveSpectrum {
    fn draw(&mut self, graph: &Graph, context: &mut EditorContext) {
        if let Some(mut fresh) = self.job.take() {
            fresh
                .iter_mut()
                .zip(&self.curve)
                .for_each(|(new, old)| new[1] = new[1].max(old[1] - 1.5));
            self.curve = fresh;
        }
        if let (false, Some(rate)) = (self.job.is_running(), context.instance.monitor.rate.load()) {
            let (instance, size) =
                (context.instance.clone(), ((rate / 12.0) as usize).next_power_of_two());
            self.job = context.pool.start(move || {
                Spectrum::averaged(&instance.monitor.output.latest(size), size, rate)
                    .curve(240, 0.1)
            });
        }
        graph.fill(
            self.curve.iter().map(|point| [point[0], point[1] + SPECTRUM_LIFT_DB]),
            SPECTRUM_FILL,
        );
    }

    /// On a graph of its own, if there is room for one.
    fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let place: Rect = ui.available_rect_before_wrap();
        if place.height() > 70.0 {
            let graph = Graph::spectrum(ui, place, [-45.0, 20.0]);
            self.draw(&graph, context);
            graph.legend(&[("Output", theme::DIM)]);
        }
    }
}

#[derive(Default)]
pub struct Detail {
    spectrum: LiveSpectrum,
    cabinet: cabinet::CabinetView,
    body: body::BodyView,
    preset_name: String,
}

impl Detail {
    /// Returns a model that the user wants turned into a cascade.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        slot: Place,
    ) -> Option<Conversion> {
        widgets::message(ui, context);
        let mut to_convert = None;
        match slot {
            Place::Cabinet(_) => self.cabinet.show(ui, context, &mut self.spectrum),
            Place::Body => self.body.show(ui, context),
            Place::Model(slot) => {
                to_convert = model::show(ui, context, slot);
                self.spectrum.show(ui, context);
            }
            Place::Reverb => {
                ui.weak("Load the response of a real room or any reverb, to play it in place of the built-in types.");
                let note =
                    context.loadout().reverb.as_ref().and_then(|reverb| reverb.channel_note());
                if let Some(note) = note {
                    ui.colored_label(theme::WARNING, format!("This response {note}"));
                }
                self.spectrum.show(ui, context);
            }
            _ => {
                self.save_preset(ui, context);
                self.spectrum.show(ui, context);
            }
        }
        to_convert
    }

    fn save_preset(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.weak("A preset holds every control and all the gear, so it opens on any computer.");
        ui.horizontal(|ui| {
            widgets::text_field(ui, &mut self.preset_name, "Preset name", 260.0);
            let name = self.preset_name.trim().to_owned();
            let replaces = name == context.preset_name();
            if ui
                .add_enabled(
                    !name.is_empty(),
                    egui::Button::new(if replaces { "Update preset" } else { "Save preset" }),
                )
                .clicked()
            {
                context.send(Command::SavePreset(name));
            }
        });
    }
}
