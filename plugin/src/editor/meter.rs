//! Meters for level and for compression.

use brasa_dsp::measure::gain_to_db;
use egui::accesskit::Role;
use egui::{Align2, Color32, Rect, Sense, Ui, pos2};

use super::{theme, widgets};
use crate::audio::Tap;

const SEGMENTS: usize = 20;
const LEVEL_RANGE_DB: f32 = 60.0;
const COMPRESSION_RANGE_DB: f32 = 30.0;

/// `colour` gives that of a segment, from where it starts between 0 and 1, if it is lit.
fn bar(ui: &Ui, place: Rect, colour: impl Fn(f32) -> Option<Color32>) {
    let width = place.width() / SEGMENTS as f32;
    for index in 0..SEGMENTS {
        let left = place.left() + width * index as f32;
        let segment = Rect::from_x_y_ranges(left..=left + width - 1.0, place.y_range());
        ui.painter().rect_filled(
            segment,
            1.0,
            colour(index as f32 / SEGMENTS as f32).unwrap_or(theme::RAISED),
        );
    }
}

fn mark(ui: &Ui, bar: Rect, share: f32, text: &str) {
    let place = pos2(bar.left() + share * bar.width(), bar.bottom() + 3.0);
    ui.painter().text(place, Align2::CENTER_TOP, text, theme::font(11.0), theme::DIM);
}

/// A peak meter, with a clip light that stays lit until it is clicked.
#[derive(Default)]
pub struct Meter {
    level: f32,
    has_clipped: bool,
}

impl Meter {
    /// Once in each frame.
    pub fn listen(&mut self, ui: &Ui, tap: &Tap) {
        let peak = tap.peak.take();
        self.level = peak.max(self.level * 0.06f32.powf(ui.input(|input| input.stable_dt)));
        self.has_clipped |= peak >= 0.999;
    }

    pub fn paint_bar(&self, ui: &Ui, place: Rect) {
        let lit = 1.0 + gain_to_db(self.level.into()) as f32 / LEVEL_RANGE_DB;
        bar(ui, place, |share| match share {
            0.95.. if self.has_clipped => Some(theme::FAULT),
            _ if share >= lit => None,
            0.9.. => Some(theme::WARNING),
            _ => Some(theme::GOOD),
        });
    }

    pub fn show(&mut self, ui: &mut Ui, place: Rect, name: &str) {
        let response = widgets::named(ui.allocate_rect(place, Sense::click()), Role::Button, name);
        self.has_clipped &=
            !response.on_hover_text(format!("{name}. Click to clear the clip light.")).clicked();
        let bar = place.shrink(10.0).with_max_x(place.right() - 36.0);
        self.paint_bar(ui, bar);
        for db in [-48.0, -30.0, -18.0, -6.0] {
            mark(ui, bar, 1.0 + db / LEVEL_RANGE_DB, &db.to_string());
        }
        widgets::light(
            ui,
            pos2(bar.right() + 18.0, bar.center().y),
            4.0,
            self.has_clipped.then_some(theme::FAULT),
        );
        mark(ui, bar, 1.0 + 18.0 / bar.width(), if self.has_clipped { "CLIP" } else { "clip" });
    }
}

/// It grows from the right, as a needle falls.
pub fn compression(ui: &mut Ui, place: Rect, db: f32) {
    widgets::named(
        ui.allocate_rect(place, Sense::hover()),
        Role::Label,
        &format!("Compression {db:.0} dB"),
    );
    let place = place.shrink(10.0);
    bar(ui, place, |share| ((0.975 - share) * COMPRESSION_RANGE_DB < db).then_some(theme::SKY));
    for (share, text) in [(0.2, "-24"), (0.4, "-18"), (0.6, "-12"), (0.8, "-6"), (1.0, "0 dB")] {
        mark(ui, place, share, text);
    }
}
