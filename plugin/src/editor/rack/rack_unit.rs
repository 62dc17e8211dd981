//! A unit in a studio rack.

use egui::{Color32, Rect, Stroke, Ui, vec2};

use super::face::Face;
use super::unit::Unit;
use super::{emblem, materials, switches};
use crate::editor::{theme, widgets};

const EAR_WIDTH: f32 = 30.0;
const KNOB_ROW_HEIGHT: f32 = 116.0;
const LEVER_WIDTH: f32 = 52.0;
const DISPLAY_HEIGHT: f32 = 84.0;

/// It shows the emblem. An equaliser leaves that room to its curve.
fn has_display(unit: &Unit) -> bool {
    unit.kind.is_some_and(|kind| !kind.emblem.is_empty() && kind.curve.is_none())
}

pub fn height(unit: &Unit) -> f32 {
    let display = if has_display(unit) { DISPLAY_HEIGHT } else { 0.0 };
    150.0 + 58.0 * unit.rows.len() as f32 + display
}

pub fn show(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit) {
    let case = Rect::from_center_size(
        place.center(),
        vec2((place.width() - 28.0).min(900.0), place.height() - 32.0),
    );
    let (painter, metal) =
        (ui.painter(), Color32::from_rgb(40, 42, 46).lerp_to_gamma(unit.colour, 0.1));
    materials::case(painter, case, 4.0, materials::darker(metal, 0.3));
    let panel = case.shrink2(vec2(EAR_WIDTH, 2.0));
    materials::brushed_metal(painter, panel, metal);
    for share in [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]] {
        materials::screw(painter, case.shrink2(vec2(0.5 * EAR_WIDTH, 24.0)).lerp_inside(share));
    }
    let (heading, mut rest) =
        panel.shrink2(vec2(14.0, 8.0)).split_top_bottom_at_y(panel.top() + 34.0);
    let name = unit.title.to_uppercase();
    let title = heading.with_max_x(heading.left() + widgets::text_width(ui, &name, 18.0) + 16.0);
    widgets::bold_text(ui, title, &name, 18.0, theme::TEXT);
    painter.hline(
        title.right() + 8.0..=heading.right(),
        heading.center().y,
        Stroke::new(2.0, unit.colour),
    );

    face.finish.accent = unit.colour;
    rest.min.y += 6.0;
    if has_display(unit) {
        let display = rest.with_max_y(rest.top() + DISPLAY_HEIGHT - 12.0).shrink2(vec2(8.0, 0.0));
        painter.rect_filled(display, 4.0, theme::WELL.lerp_to_gamma(unit.colour, 0.12));
        emblem::paint(
            painter,
            display.shrink2(vec2(20.0, 9.0)),
            unit.emblem(),
            materials::lighter(unit.colour, 0.3),
        );
        rest.min.y += DISPLAY_HEIGHT;
    }
    if let Some(switch) = unit.switch {
        switches::power_lever(
            ui,
            rest.right_center() - vec2(24.0, 4.0),
            face.context,
            switch,
            theme::TEXT,
        );
        rest.max.x -= LEVER_WIDTH;
        // The rows stay in the middle, unless they need the room.
        if unit.rows.iter().all(|row| face.width_of(row) < rest.width()) {
            rest.min.x += LEVER_WIDTH;
        }
    }
    let (upper, lower) = rest.split_top_bottom_at_y(rest.top() + KNOB_ROW_HEIGHT);
    unit.rows.iter().zip([upper, lower]).for_each(|(row, place)| face.row(ui, place, row));
}
