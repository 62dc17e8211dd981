//! Small pictures, and buttons that show one.

use std::f32::consts::TAU;

use egui::accesskit::Role;
use egui::{
    Color32, Painter, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui, Vec2, vec2,
};

use super::{theme, widgets};

/// `paint` gets the middle of the button.
pub fn button(ui: &mut Ui, name: &str, paint: impl FnOnce(&Painter, Pos2)) -> Response {
    let (place, response) = ui.allocate_exact_size(vec2(26.0, 24.0), Sense::click());
    ui.painter().rect_filled(place, 4.0, ui.style().interact(&response).bg_fill);
    paint(ui.painter(), place.center());
    widgets::named(response, Role::Button, name).on_hover_text(name)
}

pub fn triangle(painter: &Painter, centre: Pos2, direction: Vec2, colour: Color32) {
    let corners = [(5.0, 0.0), (-4.0, -5.0), (-4.0, 5.0)]
        .map(|(along, across)| centre + along * direction + across * direction.rot90());
    painter.add(Shape::convex_polygon(corners.into(), colour, Stroke::NONE));
}

/// A button with a triangle that points along `direction`.
pub fn arrow(ui: &mut Ui, direction: Vec2, name: &str) -> Response {
    button(ui, name, |painter, centre| triangle(painter, centre, direction, theme::TEXT))
}

pub fn folder(painter: &Painter, centre: Pos2) {
    for (corner, size) in [(vec2(-7.0, -6.0), vec2(6.0, 4.0)), (vec2(-7.0, -4.0), vec2(14.0, 10.0))]
    {
        painter.rect_filled(Rect::from_min_size(centre + corner, size), 1.5, theme::DIM);
    }
}

/// Filled, or else an outline.
pub fn star(painter: &Painter, centre: Pos2, is_filled: bool) {
    let point = |tenths: i32| {
        centre + [7.0, 2.9][tenths as usize % 2] * Vec2::angled(TAU * (tenths as f32 - 2.5) / 10.0)
    };
    if !is_filled {
        painter
            .add(Shape::closed_line((0..10).map(point).collect(), Stroke::new(1.0, theme::FAINT)));
        return;
    }
    // Five spikes, since only convex shapes can be filled.
    for tip in (10..20).step_by(2) {
        let corners = vec![point(tip), point(tip + 3), point(tip - 3)];
        painter.add(Shape::convex_polygon(corners, theme::WARNING, Stroke::NONE));
    }
}

pub fn pin(painter: &Painter, centre: Pos2) {
    painter.line_segment([centre + vec2(-6.0, 6.0), centre], Stroke::new(1.4, theme::TEXT));
    painter.circle_filled(centre + vec2(2.0, -2.0), 4.2, theme::TEXT);
}

pub fn pencil(painter: &Painter, centre: Pos2) {
    let corners = [(-6.0, 6.0), (-5.0, 2.0), (3.0, -6.0), (6.0, -3.0), (-2.0, 5.0)];
    let corners = corners.map(|corner| centre + Vec2::from(corner));
    painter.add(Shape::convex_polygon(corners.into(), theme::TEXT, Stroke::NONE));
}

/// A window, of which the browser takes all or only the left.
pub fn window(painter: &Painter, centre: Pos2, is_filled: bool) {
    let frame = Rect::from_center_size(centre, vec2(16.0, 12.0));
    painter.rect_stroke(frame, 1.0, Stroke::new(1.0, theme::TEXT), StrokeKind::Inside);
    let taken = frame.shrink(2.5).split_left_right_at_fraction(if is_filled { 1.0 } else { 0.4 }).0;
    painter.rect_filled(taken, 0.0, theme::TEXT);
}

/// `None` is dark.
pub fn light(painter: &Painter, centre: Pos2, radius: f32, colour: Option<Color32>) {
    painter.circle_filled(centre, radius + 1.5, theme::WELL);
    let Some(colour) = colour else {
        painter.circle_filled(centre, radius, theme::LINE);
        return;
    };
    for (spread, strength) in [(2.2, 0.08), (1.6, 0.18), (1.0, 1.0)] {
        painter.circle_filled(centre, spread * radius, colour.gamma_multiply(strength));
    }
    let glint = centre - vec2(0.25, 0.3) * radius;
    painter.circle_filled(glint, 0.35 * radius, Color32::from_white_alpha(150));
}
