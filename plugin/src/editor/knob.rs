//! A knob.

use std::f32::consts::PI;

use brasa_dsp::settings::Control;
use egui::{Color32, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};

use super::context::EditorContext;
use super::grip::{self, DRAG_LENGTH, Grip};
use super::theme;

/// The colours of a knob, and of what is printed around it.
#[derive(Clone, Copy)]
pub struct Finish {
    pub print: Color32,
    /// Of the arc that shows how far the knob is turned.
    pub accent: Color32,
    pub cap: Color32,
}

/// `idle` is why turning it would not be heard now.
pub fn show(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    (control, label): (Control, &str),
    finish: Finish,
    idle: Option<&str>,
) {
    let dial = grip::between_captions(place);
    let grip = Grip { control, idle, travel_per_point: vec2(1.0, -1.0) / DRAG_LENGTH };
    let travel = grip.interact(ui, dial, context);
    let origin = grip.origin(context);
    let print = grip.print(finish.print);
    let radius = 0.5 * (dial.height() + 2.0).min(dial.width() - 6.0);
    let span = idle.is_none().then_some([origin.min(travel), origin.max(travel)]);
    paint(ui, dial.center() + vec2(0.0, 3.0), radius, travel, span, Finish { print, ..finish });
    grip.captions(ui, place, context, label, print);
}

/// `lit` is the span of travel that the arc covers. With none, the knob is faded and has no shine.
fn paint(ui: &Ui, centre: Pos2, radius: f32, travel: f32, lit: Option<[f32; 2]>, finish: Finish) {
    let direction = |travel: f32| Vec2::angled(PI * (0.75 + 1.5 * travel));
    let mut painter = ui.painter().clone();
    for mark in (0..=10).map(|tenths| tenths as f32 / 10.0) {
        let ends = [0.88, 0.98].map(|share| centre + share * radius * direction(mark));
        painter.line_segment(ends, Stroke::new(1.2, finish.print.gamma_multiply(0.7)));
    }
    if let Some([from, to]) = lit.filter(|[from, to]| to - from > 0.002) {
        let along = |index: u8| from + (to - from) * f32::from(index) / 32.0;
        let points = (0..=32).map(|index| centre + 0.84 * radius * direction(along(index)));
        painter.add(Shape::line(points.collect(), Stroke::new(2.6, finish.accent)));
    }
    painter.multiply_opacity(if lit.is_some() { 1.0 } else { 0.4 });
    let skirt = 0.75 * radius;
    for (drop, spread, alpha) in [(4.0, 1.5, 40), (2.5, 0.5, 80)] {
        painter.circle_filled(
            centre + vec2(0.0, drop),
            skirt + spread,
            Color32::from_black_alpha(alpha),
        );
    }
    painter.circle_filled(centre, skirt, finish.cap.lerp_to_gamma(Color32::BLACK, 0.45));
    // The grip's ridges turn with it.
    for ridge in 0..18 {
        let outward = direction(travel + ridge as f32 / 13.5);
        let ends = [0.8, 0.98].map(|share| centre + share * skirt * outward);
        painter.line_segment(ends, Stroke::new(1.6, finish.cap));
    }
    let top = 0.76 * skirt;
    let shine = finish.cap.lerp_to_gamma(Color32::WHITE, 0.3);
    painter.circle_filled(centre - vec2(0.0, 0.8), top, shine);
    for step in 0..if lit.is_some() { 6u8 } else { 1 } {
        let share = f32::from(step) / 6.0;
        let colour = finish.cap.lerp_to_gamma(shine, 0.55 * share);
        painter.circle_filled(
            centre - vec2(0.12, 0.3) * share * top,
            top * (1.0 - 0.6 * share),
            colour,
        );
    }
    let pointer = if finish.cap.intensity() > 0.5 { theme::WELL } else { theme::TEXT };
    let ends = [0.22, 0.97].map(|share| centre + share * skirt * direction(travel));
    painter.line_segment(ends, Stroke::new(2.6, pointer));
}
