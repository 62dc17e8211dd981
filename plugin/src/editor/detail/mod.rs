//! The panel under the gear: what there is to say of the chosen block, and a graph of it.

mod behaviour;
mod body;
mod cabinet;
mod cabinet_in_name;
mod equaliser;
mod gate;
mod model;

use brasa_capture::RATE;
use brasa_capture::analysis::Spectrum;
use brasa_dsp::block::{Reading, Takes};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::{Processor, tone};
use egui::{Popup, PopupCloseBehavior, Ui};

use super::context::EditorContext;
use super::graph::Graph;
use super::meters::{Meter, SPECTRUM_RANGE_DB};
use super::rack::{self, Unit};
use super::slots::name_in;
use super::{theme, widgets};
use crate::pool::Job;
use crate::store::Place;

/// With the output's spectrum in it. `None` if there is no room.
fn spectrum_graph(ui: &Ui, context: &mut EditorContext, range_db: [f64; 2]) -> Option<Graph> {
    let place = Some(ui.available_rect_before_wrap()).filter(|place| place.height() > 56.0)?;
    let graph = Graph::spectrum(ui, place, range_db);
    context.meters.place(Meter::Spectrum, graph.area);
    Some(graph)
}

/// The magnitude response of `stage`, measured from its impulse response.
fn response_of(mut stage: impl Processor + Adjustable, settings: &Settings) -> Vec<[f64; 2]> {
    let mut click = vec![0.0; 8192];
    click[0] = 1.0;
    stage.adjust(settings);
    stage.reset();
    stage.process(&mut click);
    Spectrum::of_response(&click, RATE).curve(200, 0.02)
}

#[derive(Default)]
pub struct Detail {
    cabinet: cabinet::CabinetView,
    body: body::BodyView,
    behaviour: behaviour::Behaviour,
    /// Of the tone controls and of the cuts, and the settings that they are, or will be, for.
    curves: [Vec<[f64; 2]>; 2],
    curves_for: Option<Settings>,
    new_curves: Job<[Vec<[f64; 2]>; 2]>,
}

impl Detail {
    /// Beside the browser, it also says what the unit is. Otherwise the panel on the left does.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        unit: &Unit,
        is_beside_browser: bool,
    ) {
        let is_loaded = |slot| unit.has_place(slot) && name_in(context, slot).is_some();
        let loaded = [unit.place, Place::Cabinet(1)].into_iter().find(|&slot| is_loaded(slot));
        if is_beside_browser || !unit.advanced.is_empty() {
            ui.horizontal(|ui| {
                ui.set_min_height(24.0);
                if is_beside_browser {
                    let line = ui.max_rect().with_max_x(ui.max_rect().right() - 90.0);
                    widgets::within(ui, line)
                        .horizontal(|ui| self.heading(ui, context, unit, loaded));
                }
                widgets::from_the_right(ui, |ui| advanced_menu(ui, context, unit, loaded));
            });
        }
        match loaded {
            Some(Place::Cabinet(_)) => return self.cabinet.show(ui, context),
            Some(Place::Body) => return self.body.show(ui, context),
            Some(slot @ (Place::Model(_) | Place::Slot(_, Takes::Model))) => {
                model::actions(ui, context, slot)
            }
            Some(Place::Reverb) => {
                for note in context.loadout().reverb.iter().flat_map(|reverb| reverb.notes()) {
                    ui.colored_label(theme::WARNING, format!("This IR {note}"));
                }
            }
            _ => {}
        }
        if let Some(curve) = equaliser::Curve::of(unit) {
            return curve.show(ui, context, unit);
        }
        if let Some(picture) = behaviour::Picture::of(unit) {
            return self.behaviour.show(ui, context, unit, picture);
        }
        if unit.kind.is_some_and(|kind| kind.reading == Some(Reading::GateLevel)) {
            return gate::show(ui, context);
        }
        let Some(graph) = spectrum_graph(ui, context, SPECTRUM_RANGE_DB) else { return };
        let mut legend = vec![("Output", theme::DIM)];
        if let Some(index) =
            [Control::Tone, Control::Cuts].iter().position(|&own| Some(own) == unit.switch)
        {
            self.refresh_curves(context);
            graph.line(self.curves[index].iter().copied(), 2.0, theme::EMBER);
            legend.insert(0, (&unit.title, theme::EMBER));
        }
        graph.legend(&legend);
    }

    fn heading(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        unit: &Unit,
        loaded: Option<Place>,
    ) {
        match loaded {
            Some(slot @ (Place::Model(_) | Place::Slot(_, Takes::Model))) => {
                model::heading(ui, context, slot)
            }
            Some(Place::Cabinet(_)) => self.cabinet.heading(ui, context),
            Some(Place::Body) => body::heading(ui, context),
            _ => _ = ui.add(egui::Label::new(egui::RichText::new(unit.purpose).weak()).truncate()),
        }
    }

    fn refresh_curves(&mut self, context: &EditorContext) {
        self.new_curves.take().into_iter().for_each(|curves| self.curves = curves);
        let settings = *context.settings();
        if self.curves_for != Some(settings) && !self.new_curves.is_running() {
            let curves = move || {
                [response_of(tone::tone(RATE), &settings), response_of(tone::cuts(RATE), &settings)]
            };
            (self.curves_for, self.new_curves) = (Some(settings), context.pool.start(curves));
        }
    }
}

fn advanced_menu(ui: &mut Ui, context: &mut EditorContext, unit: &Unit, loaded: Option<Place>) {
    if unit.advanced.is_empty()
        && !matches!(loaded, Some(Place::Model(_) | Place::Slot(_, Takes::Model)))
    {
        return;
    }
    let menu =
        Popup::menu(&ui.button("Advanced")).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    menu.show(|ui| {
        rack::advanced(ui, context, unit);
        match loaded {
            Some(slot @ (Place::Model(_) | Place::Slot(_, Takes::Model))) => {
                model::facts(ui, context, slot)
            }
            Some(Place::Cabinet(_)) => cabinet::preparation(ui, context),
            _ => {}
        }
    });
}
