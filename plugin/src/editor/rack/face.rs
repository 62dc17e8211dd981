//! The controls on a piece of gear, row by row.

use brasa_dsp::settings::{Control, SYNC_TO_HOST};
use brasa_formats::preset::Preset;
use egui::{Rect, Ui, pos2, vec2};

use super::lettering::Lettering;
use super::noise::NoiseListener;
use super::trim::TrimListener;
use super::unit::Part;
use super::{idle, meter, plate, rocker, slider, switches};
use crate::editor::context::EditorContext;
use crate::editor::knob::{self, Finish};
use crate::editor::meters::Meter;
use crate::editor::{tap, widgets};
use crate::store::{Gesture, Place};

const KNOB_WIDTH: f32 = 100.0;

pub struct Face<'a> {
    pub context: &'a mut EditorContext,
    /// The slot that the browser loads into.
    pub selected: Place,
    pub trim: &'a mut TrimListener,
    pub noise: &'a mut NoiseListener,
    pub finish: Finish,
    /// Of the name on a plate. `None` is that of the menus.
    pub lettering: Option<Lettering>,
}

impl Face<'_> {
    /// What `parts` would like to have.
    pub fn width_of(&self, parts: &[Part]) -> f32 {
        let words = |control| self.context.dial(control).parameter.words;
        let width = |part: &Part| match *part {
            Part::Knob(..) | Part::ModelKnob(_) => KNOB_WIDTH,
            Part::Choice(control, _) if switches::is_spread_out(words(control)) => {
                let is_long = words(control).iter().any(|word| word.len() > 7);
                16.0 + if is_long { 72.0 } else { 60.0 } * words(control).len() as f32
            }
            Part::Choice(control, _) if words(control).iter().any(|word| word.len() > 12) => 170.0,
            Part::Choice(..)
            | Part::Switch(..)
            | Part::SetTrim
            | Part::LearnNoise(_)
            | Part::MatchLevel => 134.0,
            Part::Slider(..) => 62.0,
            Part::Tap => 76.0,
            Part::Plate(_) | Part::Meter(Meter::Compression | Meter::GateLevel) => 240.0,
            Part::Meter(_) | Part::Treadle(..) => 320.0,
        };
        parts.iter().map(width).sum()
    }

    /// In the middle of `place`, and squeezed if need be.
    pub fn row(&mut self, ui: &mut Ui, place: Rect, parts: &[Part]) {
        let total = self.width_of(parts);
        let stretch = (place.width() / total).min(1.15);
        let mut left = place.center().x - stretch * total / 2.0;
        for &part in parts {
            let cell = Rect::from_min_size(
                pos2(left, place.top()),
                vec2(stretch * self.width_of(&[part]), place.height()),
            );
            left = cell.right();
            self.part(&mut widgets::within(ui, cell), cell, part);
        }
    }

    fn knob(&mut self, ui: &mut Ui, cell: Rect, control: Control, label: &str) {
        let idle = idle::of_control(control, self.context);
        knob::show(ui, cell, self.context, (control, label), self.finish, idle);
    }

    pub fn plate(&mut self, ui: &mut Ui, place: Rect, slot: Place) {
        plate::show(ui, place, self.context, slot, self.selected == slot, self.lettering);
    }

    fn part(&mut self, ui: &mut Ui, cell: Rect, part: Part) {
        let band =
            |height: f32| Rect::from_center_size(cell.center(), vec2(cell.width() - 12.0, height));
        let button = band(26.0).translate(vec2(0.0, 7.0));
        let above = button.translate(vec2(0.0, -22.0));
        if let Part::Choice(control, _) | Part::Switch(control, _) = part
            && idle::of_control(control, self.context).is_some()
        {
            ui.multiply_opacity(0.55);
        }
        match part {
            Part::Knob(control, label) => self.knob(ui, cell, control, label),
            Part::Slider(control, label) => {
                slider::show(ui, cell, self.context, (control, label), self.finish)
            }
            Part::Treadle(control, label) => rocker::show(ui, cell, self.context, (control, label)),
            Part::ModelKnob(control) => {
                let dial = self.context.dial(control);
                self.knob(ui, cell, control, dial.label());
            }
            Part::Choice(control, label) => {
                widgets::bold_text(ui, above, &label.to_uppercase(), 11.5, self.finish.print);
                switches::choice(ui, button, self.context, control);
            }
            Part::Switch(control, label) => {
                switches::push_button(ui, button, self.context, control, label)
            }
            Part::Plate(slot) => self.plate(ui, band(cell.height().min(64.0)), slot),
            Part::Meter(meter) => meter::show(ui, band(48.0), self.context, meter),
            Part::SetTrim => self.trim.button(ui, button, self.context),
            Part::LearnNoise(block) => self.noise.button(ui, button, self.context, block),
            Part::MatchLevel => {
                let hint = "Make this preset as loud as the built-in ones";
                if ui.put(button, widgets::dark_button("Match level")).on_hover_text(hint).clicked()
                {
                    match_level(self.context);
                }
            }
            Part::Tap => {
                tap::button(ui, button, self.context);
                let sync =
                    self.context.meters.block.and_then(|block| idle::sync_of(block, self.context));
                if sync == Some(SYNC_TO_HOST) {
                    let tempo = format!("{:.0} BPM", self.context.instance.monitor.tempo.load());
                    widgets::bold_text(ui, above, &tempo, 11.5, self.finish.print);
                }
            }
        }
    }
}

fn match_level(context: &EditorContext) {
    let (preset, store) =
        (Preset::from(context.snapshot.project.playing.clone()), context.instance.store.clone());
    context.run_and_report(move || {
        let db = preset
            .matching_output_db()
            .ok_or("This rig is too quiet or too loud to be matched.")?;
        if store.snapshot().project.playing.name != preset.name {
            return Err("The preset changed while its level was measured.".into());
        }
        for gesture in [Gesture::Begin, Gesture::Move(db), Gesture::End] {
            store.gesture(Control::OutputGain, gesture, false);
        }
        Ok(format!("Output gain is now {db:+.1} dB. Save the preset to keep that."))
    });
}
