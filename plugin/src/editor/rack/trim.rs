//! Setting the input trim from a few hard strums.

use brasa_dsp::measure::gain_to_db;
use brasa_dsp::settings::Control;
use egui::{Rect, Ui};

use crate::editor::context::{EditorContext, FRAME_S};
use crate::editor::widgets;
use crate::store::Command;

/// Where hard strums should peak. The presets are made for it.
const TARGET_DB: f32 = -6.0;
/// The quietest guitar that the trim can make up for, with a margin over an interface's hiss.
const QUIETEST_PEAK: f32 = 0.01;
const PATIENCE_S: f64 = 10.0;
/// From the first strum, the peak of each of this many stretches is kept.
const STRETCHES: usize = 8;
const STRETCH_S: f64 = 0.5;

#[derive(Default)]
pub struct TrimListener {
    /// When the button was pressed or, once there are `peaks`, when the first strum came.
    began: Option<f64>,
    peaks: Vec<f32>,
}

impl TrimListener {
    pub fn button(&mut self, ui: &mut Ui, place: Rect, context: &EditorContext) {
        let button =
            widgets::dark_button(if self.began.is_some() { "Strum hard…" } else { "Set trim" });
        let hint =
            "Press, then strum as hard as you play for four seconds. No preset changes the trim.";
        if ui.put(place, button.selected(self.began.is_some())).on_hover_text(hint).clicked() {
            *self = Self { began: self.began.xor(Some(context.now)), peaks: Vec::new() };
        }
    }

    pub fn listen(&mut self, ui: &Ui, context: &mut EditorContext) {
        let peak = context.instance.monitor.guitar.take();
        let Some(began) = &mut self.began else { return };
        ui.ctx().request_repaint_after_secs(FRAME_S);
        if self.peaks.is_empty() && peak < QUIETEST_PEAK {
            if context.now - *began > PATIENCE_S {
                self.began = None;
                context.send(Command::Say(Err(
                    "No guitar was heard. Check the input's channel and the interface's gain."
                        .into(),
                )));
            }
            return;
        }
        if self.peaks.is_empty() {
            (*began, self.peaks) = (context.now, vec![0.0; STRETCHES]);
        }
        match self.peaks.get_mut(((context.now - *began) / STRETCH_S) as usize) {
            Some(highest) => *highest = highest.max(peak),
            None => std::mem::take(self).finish(context),
        }
    }

    /// The third highest counts, so that the pop of a plug does not.
    fn finish(mut self, context: &mut EditorContext) {
        self.peaks.sort_by(f32::total_cmp);
        let peak = self.peaks[STRETCHES - 3];
        let (db, (low, high)) =
            (TARGET_DB - gain_to_db(peak.into()) as f32, Control::InputTrim.spec().range.bounds());
        if peak < QUIETEST_PEAK {
            return context.send(Command::Say(Err(
                "That was too short. Keep strumming for four seconds.".into(),
            )));
        }
        context.set(Control::InputTrim, ((10.0 * db).round() / 10.0).clamp(low, high));
        context.send(Command::Say(match db {
            _ if peak >= 0.99 => {
                Err("Your interface clips. Turn its gain down, and set the trim again.".into())
            }
            _ if db > high => Err(
                "The guitar is very quiet. Turn the interface's gain up, and set the trim again."
                    .into(),
            ),
            _ => Ok(format!("The trim is now {db:+.1} dB.")),
        }));
    }
}
