//! The two ways of showing how far off a note is.

use egui::{Color32, Painter, Rect, vec2};

use crate::editor::theme;

pub fn needle(painter: &Painter, place: Rect, cents: Option<f64>, colour: Color32) {
    let mark = |cents: f64, [width, height]: [f32; 2], colour| {
        let centre = place.lerp_inside(vec2(0.5 + cents.clamp(-52.0, 52.0) as f32 / 108.0, 0.5));
        let size = vec2(width, height) * place.height();
        painter.rect_filled(Rect::from_center_size(centre, size), 3.0, colour);
    };
    for cents in (-50..=50).step_by(5) {
        match cents {
            0 => mark(0.0, [0.045, 1.0], theme::GOOD),
            _ => mark(cents.into(), [0.03, if cents % 25 == 0 { 0.64 } else { 0.36 }], theme::LINE),
        }
    }
    if let Some(cents) = cents {
        mark(cents, [0.15, 0.86], colour);
    }
}

/// Stripes that run to the right while the note is sharp, and stand still when it is in tune.
#[derive(Default)]
pub struct Strobe {
    /// In stripes of the upper row.
    phase: f64,
    last_s: f64,
}

impl Strobe {
    const STRIPES: [f32; 2] = [8.0, 16.0];
    /// Stripes a second for each cent. Any faster than the limit, and they would seem to run backwards.
    const SPEED: f64 = 0.25;
    const MOST_CENTS: f64 = 20.0;

    pub fn show(
        &mut self,
        painter: &Painter,
        place: Rect,
        cents: Option<f64>,
        colour: Color32,
        now_s: f64,
    ) {
        let seconds = (now_s - std::mem::replace(&mut self.last_s, now_s)).min(0.1);
        let cents = cents.unwrap_or(0.0).clamp(-Self::MOST_CENTS, Self::MOST_CENTS);
        self.phase = (self.phase + Self::SPEED * cents * seconds).rem_euclid(1.0);
        let rows = <[Rect; 2]>::from(place.split_top_bottom_at_fraction(0.5));
        for (row, stripes) in rows.into_iter().zip(Self::STRIPES) {
            let (row, pitch) = (row.shrink2(vec2(0.0, 2.0)), place.width() / stripes);
            let shift = (self.phase as f32 * stripes / Self::STRIPES[0]).fract();
            for stripe in -1..stripes as i32 {
                let left = row.left() + pitch * (stripe as f32 + shift);
                let stripe = Rect::from_x_y_ranges(left..=left + 0.5 * pitch, row.y_range());
                painter.with_clip_rect(row).rect_filled(stripe, 0.0, colour);
            }
        }
    }
}
