//! The tuner.

mod needle;

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::{measure, pitch, strings};
use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::context::EditorContext;
use super::{theme, widgets};
use crate::pool::Job;

const IN_TUNE_CENTS: f64 = 2.0;

pub struct Tuner {
    pub mutes_on_opening: bool,
    /// Finds the pitch, if there is one, and the level.
    job: Job<(Option<f64>, f64)>,
    needle: needle::Needle,
}

impl Default for Tuner {
    fn default() -> Self {
        Self { mutes_on_opening: true, job: Job::default(), needle: Default::default() }
    }
}

impl Tuner {
    fn listen(&mut self, context: &mut EditorContext) -> Option<f64> {
        if let Some((hertz, level)) = self.job.take() {
            self.needle.hear(hertz, level, context.now);
        }
        if let (false, Some(rate)) = (self.job.is_running(), context.instance.monitor.rate.load()) {
            let instance = context.instance.clone();
            self.job = context.pool.start(move || {
                let sound = instance.monitor.input.latest((pitch::WINDOW_S * rate) as usize);
                (pitch::detect(&sound, rate), measure::rms(&sound))
            });
        }
        self.needle.hertz(context.now)
    }

    pub fn show(&mut self, ui: &mut Ui, page: Rect, context: &mut EditorContext) {
        let (hertz, ui) = (self.listen(context), &mut widgets::column(ui, page, 820.0));
        let note = hertz.map(strings::nearest_note);
        ui.add_space((ui.available_height() - 430.0).max(0.0) / 2.0);
        let (face, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), 380.0), Sense::hover());
        let reading =
            note.as_ref().zip(hertz).map_or("Play one string".into(), |((_, cents), hertz)| {
                format!("{cents:+.1} cents     {hertz:.2} Hz")
            });
        let name = note.as_ref().map_or("–", |note| &note.0);
        widgets::named(response, Role::Label, &format!("{name} {reading}"));

        let colour = note.as_ref().map_or(theme::LINE, |note| {
            if note.1.abs() < IN_TUNE_CENTS { theme::GOOD } else { theme::EMBER }
        });
        let painter = ui.painter();
        painter.rect_filled(face, 8.0, theme::WELL);
        painter.text(
            face.center_top() + vec2(0.0, 105.0),
            Align2::CENTER_CENTER,
            name,
            theme::font(130.0),
            colour,
        );
        painter.text(
            face.center_bottom() - vec2(0.0, 30.0),
            Align2::CENTER_CENTER,
            reading,
            theme::font(18.0),
            theme::DIM,
        );
        let (x, y) = (
            |cents: f64| face.center().x + cents as f32 / 112.0 * face.width(),
            face.top() + 250.0,
        );
        for cents in (-50..=50).step_by(5) {
            let (reach, tint) = if cents == 0 {
                (34.0, theme::GOOD)
            } else {
                (if cents % 25 == 0 { 24.0 } else { 14.0 }, theme::LINE)
            };
            painter.vline(x(cents.into()), y - reach..=y + reach, Stroke::new(2.0, tint));
        }
        for (cents, label) in [(-50.0, "flat"), (-25.0, "-25"), (25.0, "+25"), (50.0, "sharp")] {
            painter.text(
                pos2(x(cents), y + 32.0),
                Align2::CENTER_TOP,
                label,
                theme::font(13.0),
                theme::DIM,
            );
        }
        note.inspect(|note| {
            _ = painter.rect_filled(
                Rect::from_center_size(pos2(x(note.1), y), vec2(7.0, 88.0)),
                3.0,
                colour,
            )
        });
        ui.add_space(8.0);
        ui.horizontal(|ui| {
            let muted = &context.instance.clips.mutes_for_tuning;
            let mut is_muted = muted.load(Relaxed);
            if ui.checkbox(&mut is_muted, "Mute while tuning").changed() {
                muted.store(is_muted, Relaxed);
                self.mutes_on_opening = is_muted;
            }
            ui.weak("     A4 is 440 Hz.");
        });
    }
}
