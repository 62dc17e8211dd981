//! The picture of what an effect does, which is printed on its case.

use egui::{Color32, Painter, Rect, Shape, Stroke};

/// As `Kind::emblem`.
pub type Emblem = &'static [fn(f32) -> f32];

/// Later curves are fainter, so that those which cross can be told apart.
pub fn paint(painter: &Painter, place: Rect, emblem: Emblem, colour: Color32) {
    let steps = (1.5 * place.width()) as usize;
    for (index, curve) in emblem.iter().enumerate() {
        let point = |step: usize| {
            let across = step as f32 / steps as f32;
            place.lerp_inside([across, 0.5 - 0.5 * curve(across).clamp(-1.0, 1.0)])
        };
        let stroke = Stroke::new(1.8, colour.gamma_multiply(0.7f32.powi(index as i32)));
        painter.add(Shape::line((0..steps).map(point).collect(), stroke));
    }
}
