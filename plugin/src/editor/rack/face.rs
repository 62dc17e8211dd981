//! The controls of one block, in a row.

use std::time::Instant;

use brasa_dsp::settings::{Control, Range, SYNC_TO_HOST};
use brasa_formats::controls;
use brasa_formats::preset::Preset;
use egui::accesskit::Role;
use egui::{Align2, Button, Color32, Rect, Sense, Stroke, StrokeKind, Ui, vec2};

use super::blocks::{Block, Part, is_overruled};
use super::trim::TrimListener;
use crate::editor::context::EditorContext;
use crate::editor::meter::{self, Meter};
use crate::editor::slots::{name_in, title_of};
use crate::editor::{knob, theme, widgets};
use crate::store::{Command, Gesture, Moment, Place, Target};

const KNOB_WIDTH: f32 = 92.0;
const ROW_HEIGHT: f32 = 108.0;

pub struct Face<'a> {
    pub context: &'a mut EditorContext,
    pub selected: &'a mut Place,
    pub meters: &'a mut [Meter; 2],
    pub trim: &'a mut TrimListener,
    pub accent: Color32,
    pub scale: f32,
}

impl Face<'_> {
    pub fn show(mut self, ui: &mut Ui, place: Rect, block: &Block) {
        ui.painter().rect_filled(place, 7.0, theme::PANEL.lerp_to_gamma(self.accent, 0.07));
        let total: f32 = block.parts.iter().map(|&part| self.width_of(part)).sum();
        let stretch = self.scale.min((place.width() - 16.0) / total);
        let mut left = place.center().x - stretch * total / 2.0;
        for &part in block.parts {
            let size = vec2(stretch * self.width_of(part), ROW_HEIGHT * self.scale);
            let cell = Rect::from_min_size(egui::pos2(left, place.center().y - size.y / 2.0), size);
            left = cell.right();
            self.part(ui, cell, part);
        }
    }

    fn width_of(&self, part: Part) -> f32 {
        match part {
            Part::Knob(..) | Part::Tap => KNOB_WIDTH,
            Part::ModelKnobs(position) => {
                KNOB_WIDTH * self.context.loadout().knobs(position).len() as f32
            }
            Part::Choice(..) | Part::Switch(..) | Part::SetTrim | Part::MatchLevel => 124.0,
            Part::Plate(_) => 180.0,
            Part::InputMeter | Part::OutputMeter | Part::CompressionMeter => 260.0,
        }
    }

    fn part(&mut self, ui: &mut Ui, cell: Rect, part: Part) {
        let band =
            |height: f32| Rect::from_center_size(cell.center(), vec2(cell.width() - 12.0, height));
        let (button, context) = (band(28.0), &mut *self.context);
        match part {
            Part::Knob(control, label) => {
                let accent = if is_overruled(control, context.settings()) {
                    theme::LINE
                } else {
                    self.accent
                };
                knob::show(ui, cell, context, control, label, accent);
            }
            Part::ModelKnobs(position) => {
                let knobs = context.loadout().knobs(position).to_vec();
                let size = vec2(cell.width() / knobs.len() as f32, cell.height());
                for (index, (own, control)) in knobs.iter().zip(position.knobs()).enumerate() {
                    let place =
                        Rect::from_min_size(cell.min + vec2(index as f32 * size.x, 0.0), size);
                    knob::show(ui, place, context, control, &own.name, self.accent);
                }
            }
            Part::Choice(control, label) => {
                choice(&mut widgets::within(ui, button), context, control);
                let under = button.center_bottom() + vec2(0.0, 4.0);
                ui.painter().text(under, Align2::CENTER_TOP, label, theme::font(12.5), theme::DIM);
            }
            Part::Switch(control, label) => {
                widgets::switch(
                    &mut widgets::within(ui, button),
                    context,
                    control,
                    label,
                    button.size(),
                );
            }
            Part::Plate(slot) => self.plate(ui, band(64.0 * self.scale), slot),
            Part::InputMeter => self.meters[0].show(ui, band(40.0), "Input level"),
            Part::OutputMeter => self.meters[1].show(ui, band(40.0), "Output level"),
            Part::CompressionMeter => {
                meter::compression(ui, band(40.0), context.instance.monitor.compression_db.load())
            }
            Part::SetTrim => self.trim.button(ui, button, context),
            Part::MatchLevel => {
                let hint = "Make this preset as loud as the built-in ones";
                if ui.put(button, Button::new("Match level")).on_hover_text(hint).clicked() {
                    match_level(context);
                }
            }
            Part::Tap => tap(ui, button, context),
        }
    }

    fn plate(&mut self, ui: &mut Ui, place: Rect, slot: Place) {
        let response = ui.allocate_rect(place, Sense::click());
        let edge = match response.hovered() {
            _ if *self.selected == slot => Stroke::new(2.0, theme::EMBER),
            true => Stroke::new(1.0, theme::DIM),
            false => Stroke::new(1.0, theme::LINE),
        };
        ui.painter().rect(place, 4.0, theme::WELL, edge, StrokeKind::Inside);
        let (name, colour) =
            name_in(self.context, slot).map_or(("Load…", theme::DIM), |name| (name, theme::TEXT));
        let (title, below) = place.shrink(4.0).split_top_bottom_at_fraction(0.3);
        widgets::wrapped_text(ui, title, title_of(slot), 11.0 * self.scale, theme::DIM);
        widgets::wrapped_text(ui, below, name, 14.0 * self.scale, colour);
        let response = widgets::named(response, Role::Button, &format!("{} slot", title_of(slot)));
        if response.on_hover_text(format!("{name}\nClick to browse for this slot.")).clicked() {
            *self.selected = slot;
        }
    }
}

fn choice(ui: &mut Ui, context: &mut EditorContext, control: Control) {
    let Range::Choice(names) = control.spec().range else { return };
    let now = context.settings()[control];
    let menu = egui::ComboBox::from_id_salt(control).width(ui.available_width()).truncate();
    let shown = menu.selected_text(controls::show(control, now)).show_ui(ui, |ui| {
        for (index, &name) in names.iter().enumerate() {
            if ui.selectable_label(now as usize == index, name).clicked() {
                context.set(control, index as f32);
            }
        }
    });
    widgets::midi_menu(ui, &shown.response, context, control);
    widgets::named(shown.response, Role::ComboBox, control.spec().name);
}

/// A tap counts as the button goes down, where a foot or a finger feels the beat.
fn tap(ui: &mut Ui, place: Rect, context: &EditorContext) {
    let response = ui.put(place, Button::new("Tap"));
    widgets::midi_menu(ui, &response, context, Target::TapTempo);
    if response.hovered() && ui.input(|input| input.pointer.primary_pressed()) {
        context.send(Command::Tap(Moment::Clock(Instant::now())));
    }
    if context.settings()[Control::EchoSync] == SYNC_TO_HOST {
        let tempo = format!("at {:.0} BPM", context.instance.monitor.tempo.load());
        ui.painter().text(
            place.center_bottom() + vec2(0.0, 4.0),
            Align2::CENTER_TOP,
            tempo,
            theme::font(12.5),
            theme::DIM,
        );
    }
}

fn match_level(context: &EditorContext) {
    let (preset, store) =
        (Preset::from(context.snapshot.project.playing.clone()), context.instance.store.clone());
    context.chore(move || {
        let db = preset
            .matching_output_db()
            .ok_or("This rig is too quiet or too loud to be matched.")?;
        if store.snapshot().project.playing.name != preset.name {
            return Err("The preset changed while its level was measured.".into());
        }
        for gesture in [Gesture::Begin, Gesture::Move(db), Gesture::End] {
            store.gesture(Control::OutputGain, gesture, false);
        }
        Ok(format!("The preset's level is now {db:+.1} dB. Save it to keep that."))
    });
}
