//! A pedal on a board, with its cables and its footswitch.

use egui::epaint::CubicBezierShape;
use egui::{Color32, Painter, Rect, Stroke, Ui, vec2};

use super::face::Face;
use super::materials::{self, CHROME, ON_LIGHT};
use super::switches;
use super::unit::Unit;
use crate::editor::widgets;

const KNOB_ROW_HEIGHT: f32 = 118.0;
const LOWER_ROW_HEIGHT: f32 = 56.0;

fn board(painter: &Painter, place: Rect) {
    for share in [0.14, 0.38, 0.62, 0.86] {
        let size = vec2(place.width() - 24.0, 0.19 * place.height());
        let slat = Rect::from_center_size(place.lerp_inside([0.5, share]), size);
        painter.rect_filled(slat, 4.0, Color32::from_black_alpha(90));
        [16.0 - 0.5 * size.x, 0.5 * size.x - 16.0].into_iter().for_each(|across| {
            _ = painter.circle_filled(
                slat.center() + vec2(across, 0.0),
                3.0,
                Color32::from_gray(58),
            )
        });
    }
}

fn cables(painter: &Painter, place: Rect, pedal: Rect) {
    for (side, edge, socket) in
        [(-1.0, place.left(), pedal.left_center()), (1.0, place.right(), pedal.right_center())]
    {
        let reach = (edge - socket.x).abs();
        let points = [
            (30.0, 0.0),
            (0.6 * reach + 20.0, 0.0),
            (0.5 * reach + 20.0, 0.3 * reach),
            (reach + 30.0, 0.26 * reach),
        ]
        .map(|(out, down)| socket + vec2(side * out, down));
        for (width, grey) in [(8.0, 6), (2.0, 52)] {
            let stroke = Stroke::new(width, Color32::from_gray(grey));
            painter.add(CubicBezierShape::from_points_stroke(
                points,
                false,
                Color32::TRANSPARENT,
                stroke,
            ));
        }
        for (length, half_height, shade) in [(36.0, 7.0, 0.45), (9.0, 11.0, 0.15)] {
            let part = Rect::from_two_pos(
                socket - vec2(0.0, half_height),
                socket + vec2(side * length, half_height),
            );
            painter.rect_filled(part, 2.5, materials::darker(CHROME, shade));
        }
    }
}

pub fn show(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit) {
    let widest = unit.rows.iter().map(|row| face.width_of(row)).fold(220.0, f32::max);
    let size = vec2((widest + 44.0).min(place.width() - 80.0), place.height() - 32.0);
    let pedal = Rect::from_center_size(place.center() - vec2(0.0, 2.0), size);
    board(ui.painter(), place);
    cables(ui.painter(), place, pedal);
    materials::case(ui.painter(), pedal, 16.0, unit.colour);
    for share in [[0.0, 1.0], [1.0, 1.0]] {
        materials::screw(ui.painter(), pedal.shrink(17.0).lerp_inside(share));
    }

    face.finish = ON_LIGHT;
    let mut rest = pedal.shrink2(vec2(16.0, 14.0));
    for (row, height) in unit.rows.iter().zip([KNOB_ROW_HEIGHT, LOWER_ROW_HEIGHT]) {
        face.row(ui, rest.with_max_y(rest.top() + height), row);
        rest.min.y += height + 6.0;
    }
    let (name, foot) = rest.split_top_bottom_at_y(rest.bottom() - 60.0);
    for edge in [name.center().y - 23.0, name.center().y + 23.0] {
        ui.painter().hline(
            name.shrink(8.0).x_range(),
            edge,
            Stroke::new(1.5, ON_LIGHT.print.gamma_multiply(0.7)),
        );
    }
    widgets::bold_text(ui, name, &unit.title.to_uppercase(), 30.0, ON_LIGHT.print);
    if let Some(switch) = unit.switch {
        switches::footswitch(ui, foot.center(), face.context, switch, ON_LIGHT.print);
    }
}
