//! A rocking pedal seen from its side, with the toe to the right, and the box that has its knobs.

use egui::{Rect, Ui, vec2};

use super::face::Face;
use super::materials::{self, ON_LIGHT};
use super::unit::Unit;
use super::{emblem, pedal};

const WIDTH: f32 = 380.0;
const BASE_HEIGHT: f32 = 112.0;

pub fn show(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit) {
    let gear = pedal::on_board(ui.painter(), place, WIDTH + pedal::width_for(face, unit));
    let (side, knobs) = gear.split_left_right_at_x(gear.left() + WIDTH);
    let (above, base) = side.split_top_bottom_at_y(side.bottom() - BASE_HEIGHT);
    pedal::cables(ui.painter(), place, gear.with_min_y(base.top()));
    // It runs on under the box.
    materials::case(ui.painter(), base.with_max_x(base.right() + 20.0), 12.0, unit.colour);
    emblem::paint(ui.painter(), base.shrink2(vec2(70.0, 26.0)), unit.emblem(), ON_LIGHT.print);
    face.row(ui, above.shrink2(vec2(22.0, 0.0)), unit.treadle.as_slice());
    pedal::stompbox(ui, knobs, face, unit, &[]);
}
