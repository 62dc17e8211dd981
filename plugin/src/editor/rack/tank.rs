//! An open reverb tank: springs between two transducers, in a metal pan.

use std::f32::consts::TAU;

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::materials::{self, CHROME};

const COIL_RADIUS: f32 = 9.0;
const COPPER: Color32 = Color32::from_rgb(190, 104, 56);

pub fn paint(painter: &Painter, place: Rect, _: Color32) {
    materials::brushed_metal(painter, place, materials::darker(CHROME, 0.25));
    for share in [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]] {
        materials::screw(painter, place.shrink(9.0).lerp_inside(share));
    }
    let pan = place.shrink(18.0);
    painter.rect_filled(pan, 6.0, Color32::from_gray(24));
    let span = pan.shrink2(vec2(34.0, 0.0));
    for (down, turns) in [(0.22, 46), (0.5, 38), (0.78, 52)] {
        let ends = [0.0, 1.0].map(|across| span.lerp_inside([across, down]));
        spring(painter, ends, turns);
        for end in ends {
            painter.rect_filled(Rect::from_center_size(end, vec2(26.0, 24.0)), 3.0, COPPER);
            materials::screw(painter, end);
        }
    }
}

/// A coil, seen a little from one end so that its loops show.
fn spring(painter: &Painter, [start, end]: [Pos2; 2], turns: u16) {
    let steps = 14 * turns;
    let point = |step: u16| {
        let along = f32::from(step) / f32::from(steps);
        let round = Vec2::angled(TAU * f32::from(turns) * along);
        start.lerp(end, along) + COIL_RADIUS * round * vec2(0.45, 1.0)
    };
    painter.add(Shape::line((0..=steps).map(point).collect(), Stroke::new(1.4, CHROME)));
}
