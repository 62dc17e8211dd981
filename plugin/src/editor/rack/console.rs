//! A machine whose works can be seen, over a panel with its controls.

use egui::{Color32, Painter, Rect, Ui, vec2};

use super::face::Face;
use super::materials::{self, ON_LIGHT};
use super::unit::Unit;
use super::{emblem, switches};
use crate::editor::{theme, widgets};

const KNOB_ROW_HEIGHT: f32 = 98.0;
const LOWER_ROW_HEIGHT: f32 = 56.0;
const LEVER_WIDTH: f32 = 56.0;
const BADGE_WIDTH: f32 = 176.0;

/// `paint_works` is given its place and the unit's colour.
pub fn show(
    ui: &mut Ui,
    place: Rect,
    face: &mut Face,
    unit: &Unit,
    paint_works: fn(&Painter, Rect, Color32),
) {
    let size = vec2((place.width() - 28.0).min(760.0), place.height() - 24.0);
    let case = Rect::from_center_size(place.center() - vec2(0.0, 2.0), size);
    materials::case(ui.painter(), case, 9.0, materials::darker(unit.colour, 0.45));
    let inside = case.shrink(12.0);
    let lower_height = if unit.rows.len() > 1 { LOWER_ROW_HEIGHT } else { 0.0 };
    let panel = inside.with_min_y(inside.bottom() - KNOB_ROW_HEIGHT - lower_height - 12.0);
    let top = inside.with_max_y(panel.top() - 10.0);
    let (badge, works) = top.split_left_right_at_x(top.left() + BADGE_WIDTH);
    paint_works(ui.painter(), works, unit.colour);
    let badge =
        Rect::from_center_size(badge.center() - vec2(4.0, 0.0), vec2(BADGE_WIDTH - 24.0, 84.0));
    paint_badge(ui, badge, unit);

    materials::brushed_metal(ui.painter(), panel, materials::lighter(unit.colour, 0.3));
    face.finish = ON_LIGHT;
    let (rows, lever) = panel.shrink(6.0).split_left_right_at_x(panel.right() - LEVER_WIDTH);
    let (upper, lower) = rows.split_top_bottom_at_y(rows.top() + KNOB_ROW_HEIGHT);
    for (row, place) in unit.rows.iter().zip([upper, lower]) {
        face.row(ui, place, row);
    }
    if let Some(switch) = unit.switch {
        switches::power_lever(ui, lever.center(), face.context, switch, ON_LIGHT.print);
    }
}

fn paint_badge(ui: &Ui, place: Rect, unit: &Unit) {
    let print = materials::lighter(unit.colour, 0.6);
    ui.painter().rect_filled(place, 3.0, theme::WELL);
    materials::piping(ui.painter(), place, print);
    let (name, picture) = place.shrink(8.0).split_top_bottom_at_fraction(0.5);
    widgets::fitted_bold_text(ui, name, &unit.title.to_uppercase(), 24.0, print);
    emblem::paint(ui.painter(), picture.shrink(2.0), unit.emblem(), print);
}
