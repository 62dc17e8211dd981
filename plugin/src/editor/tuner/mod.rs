//! The tuner.

mod needle;

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::{measure, pitch, strings};
use egui::accesskit::Role;
use egui::{Rect, Sense, Ui, vec2};

use super::context::{EditorContext, FRAME_S};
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

    /// Fills `place`, however large.
    pub fn face(&mut self, ui: &mut Ui, place: Rect, context: &mut EditorContext) {
        ui.ctx().request_repaint_after_secs(FRAME_S);
        let hertz = self.listen(context);
        let (name, cents) = hertz.map(strings::nearest_note).unzip();
        let reading = cents.zip(hertz).map_or("Play one string".into(), |(cents, hertz)| {
            format!("{cents:+.1} cents     {hertz:.2} Hz")
        });
        let name = name.as_deref().unwrap_or("–");
        widgets::named(
            ui.allocate_rect(place, Sense::hover()),
            Role::Label,
            &format!("{name} {reading}"),
        );

        let is_in_tune = cents.is_some_and(|cents| cents.abs() < IN_TUNE_CENTS);
        let colour =
            cents.map_or(theme::LINE, |_| if is_in_tune { theme::GOOD } else { theme::EMBER });
        let area = |from: [f32; 2], to: [f32; 2]| {
            Rect::from_min_max(place.lerp_inside(from), place.lerp_inside(to))
        };
        ui.painter().rect_filled(place, 8.0, theme::WELL);
        // In tune, the note is dark on light, which shows without colour too.
        let plate = area([0.3, 0.03], [0.7, 0.56]);
        ui.painter().rect_filled(plate, 12.0, if is_in_tune { colour } else { theme::WELL });
        widgets::large_text(ui, plate, name, if is_in_tune { theme::WELL } else { colour });
        for (side, word, left) in [(-1.0, "flat", 0.03), (1.0, "sharp", 0.75)] {
            let is_off = cents.is_some_and(|cents| side * cents >= IN_TUNE_CENTS);
            widgets::large_text(
                ui,
                area([left, 0.2], [left + 0.22, 0.38]),
                word,
                if is_off { colour } else { theme::PANEL },
            );
        }
        widgets::large_text(ui, area([0.1, 0.9], [0.9, 0.98]), &reading, theme::DIM);
        let mark = |cents: f64, [width, height]: [f32; 2], colour| {
            let centre = place.lerp_inside(vec2(0.5 + cents as f32 / 108.0, 0.74));
            ui.painter().rect_filled(
                Rect::from_center_size(centre, vec2(width, height) * place.height()),
                3.0,
                colour,
            );
        };
        for cents in (-50..=50).step_by(5) {
            match cents {
                0 => mark(0.0, [0.012, 0.28], theme::GOOD),
                _ => mark(
                    cents.into(),
                    [0.008, if cents % 25 == 0 { 0.18 } else { 0.1 }],
                    theme::LINE,
                ),
            }
        }
        cents.into_iter().for_each(|cents| mark(cents, [0.04, 0.24], colour));
    }

    pub fn show(&mut self, ui: &mut Ui, page: Rect, context: &mut EditorContext) {
        let ui = &mut widgets::panel(ui, page);
        let (_, place) = ui.allocate_space(ui.available_size() - vec2(0.0, 38.0));
        self.face(&mut widgets::within(ui, place), place, context);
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
