//! The lettering on gear, which is not that of the menus.

use egui::text::{LayoutJob, TextFormat};
use egui::{Color32, FontId, Rect, Ui, vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lettering {
    /// Heavy and slanted, as on a vintage amp's badge.
    Script,
    /// Square capitals, as on a modern amp.
    Block,
    /// Slanted square capitals, as on a pedal.
    Slanted,
}

impl Lettering {
    fn job(self, text: &str, size: f32, colour: Color32) -> LayoutJob {
        let (text, font_id, spacing) = match self {
            Self::Script => (text.into(), FontId::proportional(size), 0.03),
            Self::Block => (text.to_uppercase(), FontId::monospace(0.86 * size), 0.12),
            Self::Slanted => (text.to_uppercase(), FontId::monospace(0.9 * size), 0.0),
        };
        let format = TextFormat {
            font_id,
            color: colour,
            italics: self != Self::Block,
            extra_letter_spacing: spacing * size,
            ..Default::default()
        };
        LayoutJob::single_section(text, format)
    }

    /// On one line in the middle of `place`, and smaller than `largest` if it must be. Returns
    /// false, and draws nothing, if it would be too small to read.
    pub fn paint(self, ui: &Ui, place: Rect, text: &str, largest: f32, colour: Color32) -> bool {
        const SMALLEST: f32 = 14.0;
        let lay_out = |size| ui.painter().layout_job(self.job(text, size, colour));
        // Each size takes room in the font's texture, so they are even numbers.
        let fitting = 0.94 * largest * place.width() / lay_out(largest).size().x;
        let size = 2.0 * (0.5 * fitting.min(largest)).floor();
        if size < SMALLEST {
            return false;
        }
        let galley = lay_out(size);
        let corner = place.center() - 0.5 * galley.size();
        let pixel = ui.pixels_per_point().recip();
        let weight = if self == Self::Script { 0.07 } else { 0.035 };
        // The fonts have one weight, so it is drawn several times, a pixel apart.
        for step in 0..=(weight * size / pixel).round() as u8 {
            ui.painter().galley(
                corner + vec2(f32::from(step) * pixel, 0.0),
                galley.clone(),
                colour,
            );
        }
        true
    }
}
