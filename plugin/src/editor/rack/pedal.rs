//! A pedal on a board, with its cables and its footswitch.

use egui::epaint::CubicBezierShape;
use egui::{Color32, Painter, Rect, Stroke, Ui, vec2};

use super::emblem::{self, Emblem};
use super::face::Face;
use super::lettering::Lettering;
use super::materials::{self, CHROME};
use super::unit::Unit;
use super::{livery, switches};
use crate::editor::widgets;

const KNOB_ROW_HEIGHT: f32 = 118.0;
const LOWER_ROW_HEIGHT: f32 = 56.0;
const FOOT_HEIGHT: f32 = 60.0;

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

/// From the middle of each side of `pedal` to the edges of `place`.
pub fn cables(painter: &Painter, place: Rect, pedal: Rect) {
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

/// Draws the board in `place`. Returns where gear of this width goes on it.
pub fn on_board(painter: &Painter, place: Rect, width: f32) -> Rect {
    let size = vec2(width.min(place.width() - 80.0), place.height() - 32.0);
    board(painter, place);
    Rect::from_center_size(place.center() - vec2(0.0, 2.0), size)
}

/// What a case needs for the unit's rows and its name.
pub fn width_for(face: &Face, unit: &Unit) -> f32 {
    44.0 + unit.rows.iter().map(|row| face.width_of(row)).fold(220.0, f32::max)
}

/// Returns the space on it.
fn empty_case(painter: &Painter, place: Rect, face: &mut Face, colour: Color32) -> Rect {
    materials::case(painter, place, 16.0, colour);
    for share in [[0.0, 1.0], [1.0, 1.0]] {
        materials::screw(painter, place.shrink(17.0).lerp_inside(share));
    }
    face.finish = livery::finish_on(colour);
    place.shrink2(vec2(16.0, 14.0))
}

/// Between two lines, with any emblem to its right.
fn name_band(ui: &Ui, place: Rect, title: &str, emblem: Emblem, print: Color32) {
    let mut band = Rect::from_center_size(place.center(), vec2(place.width() - 16.0, 46.0));
    for edge in [band.top(), band.bottom()] {
        let stroke = Stroke::new(1.5, print.gamma_multiply(0.7));
        ui.painter().hline(band.x_range(), edge, stroke);
    }
    if !emblem.is_empty() {
        let (name, picture) = band.split_left_right_at_fraction(0.6);
        emblem::paint(ui.painter(), picture.shrink(7.0), emblem, print);
        band = name;
    }
    if !Lettering::Slanted.paint(ui, band, title, 32.0, print) {
        widgets::fitted_bold_text(ui, band, &title.to_uppercase(), 14.0, print);
    }
}

/// A case with the unit's rows, its name and its footswitch.
pub fn stompbox(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit, mut emblem: Emblem) {
    let mut rest = empty_case(ui.painter(), place, face, unit.colour);
    for (row, height) in unit.rows.iter().zip([KNOB_ROW_HEIGHT, LOWER_ROW_HEIGHT]) {
        face.row(ui, rest.with_max_y(rest.top() + height), row);
        rest.min.y += height + 6.0;
    }
    // With no lower row, the emblem has that room to itself.
    if unit.rows.len() == 1 && !emblem.is_empty() {
        let picture = rest.with_max_y(rest.top() + LOWER_ROW_HEIGHT).shrink2(vec2(24.0, 7.0));
        emblem::paint(ui.painter(), picture, emblem, face.finish.print);
        rest.min.y += LOWER_ROW_HEIGHT + 6.0;
        emblem = &[];
    }
    let (name, foot) = rest.split_top_bottom_at_y(rest.bottom() - FOOT_HEIGHT);
    // A pedal bears its own name, where that is short enough.
    let own = unit.place.model_in(face.context.loadout()).map(|file| &*file.credits.name);
    let title = own.filter(|name| name.len() <= 20).unwrap_or(&unit.title);
    name_band(ui, name, title, if own.is_some() { &[] } else { emblem }, face.finish.print);
    if let Some(switch) = unit.switch {
        switches::footswitch(ui, foot.center(), face.context, switch, face.finish.print);
    }
}

pub fn show(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit) {
    let pedal = on_board(ui.painter(), place, width_for(face, unit));
    cables(ui.painter(), place, pedal);
    stompbox(ui, pedal, face, unit, unit.emblem());
}

/// The sliders need the height, so the name is beside the footswitch.
pub fn show_with_sliders(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit) {
    let pedal = on_board(ui.painter(), place, width_for(face, unit));
    cables(ui.painter(), place, pedal);
    let space = empty_case(ui.painter(), pedal, face, unit.colour);
    let (sliders, foot) = space.split_top_bottom_at_y(space.bottom() - 52.0);
    face.row(ui, sliders.with_max_y(sliders.bottom() - 4.0), &unit.rows.concat());
    let (name, foot) = foot.shrink2(vec2(10.0, 0.0)).split_left_right_at_fraction(0.68);
    name_band(ui, name, &unit.title, unit.emblem(), face.finish.print);
    if let Some(switch) = unit.switch {
        switches::footswitch(ui, foot.center(), face.context, switch, face.finish.print);
    }
}
