//! What the gear is made of: cloth, metal, screws and shadows.

use egui::epaint::RectShape;
use egui::{Color32, Direction, Mesh, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

use crate::editor::knob::Finish;
use crate::editor::theme;

pub const ON_DARK: Finish =
    Finish { print: theme::TEXT, accent: theme::EMBER, cap: Color32::from_rgb(58, 56, 55) };
pub const ON_LIGHT: Finish = Finish {
    print: Color32::from_rgb(14, 12, 10),
    accent: Color32::from_rgb(255, 250, 240),
    cap: Color32::from_rgb(40, 39, 39),
};
pub const CHROME: Color32 = Color32::from_rgb(196, 198, 202);

pub fn darker(colour: Color32, share: f32) -> Color32 {
    colour.lerp_to_gamma(Color32::BLACK, share)
}

pub fn lighter(colour: Color32, share: f32) -> Color32 {
    colour.lerp_to_gamma(Color32::WHITE, share)
}

/// A wall with a pool of light on it.
pub fn backdrop(painter: &Painter, place: Rect) {
    painter.rect_filled(place, 7.0, theme::PANEL);
    let light = place.shrink2(0.2 * place.size());
    painter.add(
        RectShape::filled(light, 90.0, Color32::from_rgba_unmultiplied(255, 190, 130, 26))
            .with_blur_width(170.0),
    );
}

/// A case with rounded corners, lit from above, and its shadow.
pub fn case(painter: &Painter, place: Rect, radius: f32, colour: Color32) {
    let shadow =
        RectShape::filled(place.translate(vec2(0.0, 6.0)), radius, Color32::from_black_alpha(190));
    painter.add(shadow.with_blur_width(16.0));
    let (top, bottom) = (lighter(colour, 0.08), darker(colour, 0.18));
    let (upper, lower) = place.split_top_bottom_at_fraction(0.5);
    painter.rect_filled(upper, radius, top);
    painter.rect_filled(lower, radius, bottom);
    painter.add(Shape::gradient_rect(
        place.shrink2(vec2(0.0, radius)),
        Direction::TopDown,
        [top, bottom],
    ));
    painter.rect_stroke(place, radius, Stroke::new(1.0, darker(colour, 0.6)), StrokeKind::Middle);
    let bevel = Stroke::new(1.5, Color32::from_white_alpha(22));
    painter.rect_stroke(place.shrink(1.5), radius - 1.0, bevel, StrokeKind::Inside);
}

pub fn brushed_metal(painter: &Painter, place: Rect, colour: Color32) {
    painter.add(Shape::gradient_rect(
        place,
        Direction::TopDown,
        [lighter(colour, 0.1), darker(colour, 0.14)],
    ));
    let (mut grain, mut random) = (Mesh::default(), brasa_dsp::Random::new(1));
    for row in 0..place.height() as usize / 2 {
        let line =
            Rect::from_min_size(place.min + vec2(0.0, 2.0 * row as f32), vec2(place.width(), 1.0));
        grain.add_colored_rect(line, Color32::from_black_alpha(random.below(14) as u8));
    }
    painter.add(grain);
    painter.rect_stroke(place, 1.0, Stroke::new(1.5, darker(colour, 0.7)), StrokeKind::Outside);
}

/// Threads across and down, over whatever lies behind.
pub fn weave(painter: &Painter, place: Rect, thread: Color32) {
    // In whole pixels, or it would shimmer.
    let pitch = (3.0 * painter.pixels_per_point()).round().max(3.0) / painter.pixels_per_point();
    let mut mesh = Mesh::default();
    for (axis, shade) in [(0, 0.6), (1, 0.8)] {
        for index in 0..(place.size()[axis] / pitch) as usize {
            let mut line = place;
            line.min[axis] += pitch * index as f32;
            line.max[axis] = line.min[axis] + pitch * 2.0 / 3.0;
            mesh.add_colored_rect(
                line,
                thread.gamma_multiply(if index % 3 == 0 { shade } else { 0.75 * shade }),
            );
        }
    }
    painter.add(mesh);
    let shade = [Color32::from_black_alpha(150), Color32::TRANSPARENT];
    painter.add(Shape::gradient_rect(
        place.with_max_y(place.top() + 26.0),
        Direction::TopDown,
        shade,
    ));
}

pub fn piping(painter: &Painter, place: Rect, colour: Color32) {
    painter.rect_stroke(place, 3.0, Stroke::new(2.0, colour), StrokeKind::Middle);
}

/// The caps on the corners of an amp or a cabinet.
pub fn corners(painter: &Painter, place: Rect) {
    for corner in [place.left_top(), place.right_top(), place.left_bottom(), place.right_bottom()] {
        let inward = (place.center() - corner) / (0.5 * place.size());
        let cap = Rect::from_two_pos(corner - inward, corner + 17.0 * inward);
        painter.rect(
            cap,
            7.0,
            Color32::from_gray(44),
            Stroke::new(1.0, Color32::from_gray(84)),
            StrokeKind::Inside,
        );
        painter.circle_filled(cap.center(), 2.0, Color32::from_gray(120));
    }
}

pub fn screw(painter: &Painter, centre: Pos2) {
    painter.circle(
        centre,
        4.5,
        darker(CHROME, 0.3),
        Stroke::new(1.0, Color32::from_black_alpha(170)),
    );
    // No two are turned alike.
    let slot = 3.2 * Vec2::angled(centre.x + 2.0 * centre.y);
    painter.line_segment([centre - slot, centre + slot], Stroke::new(1.3, Color32::from_gray(40)));
}

/// The six-sided nut that holds a switch.
pub fn nut(painter: &Painter, centre: Pos2, radius: f32) {
    let corners = (0..6u8)
        .map(|at| centre + radius * Vec2::angled(f32::from(at) * std::f32::consts::FRAC_PI_3));
    painter.circle_filled(centre + vec2(0.0, 2.0), radius, Color32::from_black_alpha(90));
    painter.add(Shape::convex_polygon(
        corners.collect(),
        darker(CHROME, 0.25),
        Stroke::new(1.0, darker(CHROME, 0.7)),
    ));
}
