//! An amp's head: cloth with its name, and a panel with its own knobs first.

use brasa_dsp::model::Position;
use egui::{Color32, Rect, Stroke, StrokeKind, Ui, vec2};

use super::face::Face;
use super::livery::{self, rgb};
use super::materials::{self, ON_DARK};
use super::switches;
use super::unit::Unit;

const PANEL_HEIGHT: f32 = 124.0;
const LOWER_ROW_HEIGHT: f32 = 96.0;

pub fn show(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit, position: Position) {
    let file = face.context.loadout().model(position);
    let gain = file.map(|file| face.context.gains.of(file)).unwrap_or_default();
    let (livery, lettering) = livery::of_amp(file, gain);
    face.lettering = Some(lettering);
    let lower_height = LOWER_ROW_HEIGHT * (unit.rows.len() - 1) as f32;
    let (upper, lower) = place.split_top_bottom_at_y(place.bottom() - lower_height - 4.0);
    let size = vec2((upper.width() - 28.0).min(900.0), upper.height() - 38.0);
    let head = Rect::from_center_size(upper.center() + vec2(0.0, 5.0), size);

    let painter = ui.painter();
    let handle = Rect::from_center_size(head.center_top(), vec2(190.0, 30.0));
    painter.rect_stroke(handle, 14.0, Stroke::new(7.0, Color32::from_gray(58)), StrokeKind::Inside);
    for end in [handle.left_center(), handle.right_center()] {
        painter.rect_filled(
            Rect::from_center_size(end, vec2(34.0, 13.0)),
            4.0,
            materials::darker(materials::CHROME, 0.35),
        );
    }
    for share in [0.1, 0.9] {
        let foot = Rect::from_center_size(head.lerp_inside([share, 1.0]), vec2(44.0, 14.0));
        painter.rect_filled(foot, 4.0, Color32::from_gray(8));
    }
    materials::case(painter, head, 13.0, rgb(livery.covering));
    let (cloth, panel) =
        head.shrink(18.0).split_top_bottom_at_y(head.bottom() - 18.0 - PANEL_HEIGHT);
    let cloth = cloth.with_max_y(cloth.bottom() - 9.0);
    painter.rect_filled(cloth, 0.0, Color32::from_gray(14));
    materials::weave(painter, cloth, rgb(livery.cloth));
    materials::piping(painter, cloth, rgb(livery.piping));
    materials::brushed_metal(painter, panel, rgb(livery.panel));
    materials::corners(painter, head);

    face.plate(ui, Rect::from_center_size(cloth.center(), vec2(400.0, 70.0)), unit.place);
    let (knobs, power) = panel.shrink2(vec2(8.0, 8.0)).split_left_right_at_x(panel.right() - 56.0);
    face.finish = livery::finish_on(rgb(livery.panel));
    face.row(ui, knobs, &unit.rows[0]);
    switches::power_lever(ui, power.center(), face.context, position.switch(), face.finish.print);
    face.finish = ON_DARK;
    unit.rows[1..].iter().for_each(|row| face.row(ui, lower.shrink(5.0), row));
}
