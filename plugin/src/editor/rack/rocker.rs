//! The part of a treadle that moves.

use brasa_dsp::settings::Control;
use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, lerp, pos2, vec2};

use super::idle;
use super::materials::{self, CHROME};
use crate::editor::context::EditorContext;
use crate::editor::grip::{self, DRAG_LENGTH, Grip};
use crate::editor::{theme, widgets};

/// The plate's slope in radians, with the heel down and with the toe down.
const SLOPES: [f32; 2] = [-0.3, 0.0];
/// From the pivot to each end of the plate.
const HEEL_LENGTH: f32 = 104.0;
const TOE_LENGTH: f32 = 230.0;
const RUBBER: Color32 = Color32::from_gray(84);

/// It stands on the bottom edge of `place`.
pub fn show(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    (control, label): (Control, &str),
) {
    let pivot = pos2(place.left() + HEEL_LENGTH, place.bottom() - 28.0);
    // The end that is held follows the pointer up and down.
    let holds_heel =
        ui.input(|input| input.pointer.press_origin()).is_some_and(|at| at.x < pivot.x);
    let travel_per_point = vec2(1.0, if holds_heel { -2.0 } else { 2.0 }) / DRAG_LENGTH;
    let grip = Grip { control, idle: idle::of_control(control, context), travel_per_point };
    let captions = Rect::from_center_size(place.center_top() + vec2(0.0, 22.0), vec2(110.0, 36.0));
    let travel = grip.interact(ui, place, context);

    let stand = [(0.0, -8.0), (40.0, 28.0), (-40.0, 28.0)].map(|offset| pivot + Vec2::from(offset));
    ui.painter().add(Shape::convex_polygon(
        stand.into(),
        materials::darker(CHROME, 0.55),
        Stroke::NONE,
    ));
    plate(ui.painter(), pivot, lerp(SLOPES[0]..=SLOPES[1], travel));
    materials::nut(ui.painter(), pivot, 11.0);
    materials::screw(ui.painter(), pivot);

    let print = grip.print(theme::TEXT);
    grip.captions(ui, captions, context, label, print);
    let ends = grip::between_captions(captions).center().y;
    for (word, across) in [("HEEL", place.left() + 30.0), ("TOE", place.right() - 30.0)] {
        let area = Rect::from_center_size(pos2(across, ends), vec2(50.0, 16.0));
        widgets::bold_text(ui, area, word, 11.5, theme::DIM);
    }
}

/// Metal, with a ribbed rubber tread.
fn plate(painter: &Painter, pivot: Pos2, slope: f32) {
    let forward = Vec2::angled(slope);
    let up = forward.rot90();
    let piece = |corners: &[(f32, f32)], colour: Color32| {
        let points = corners.iter().map(|&(along, height)| pivot + along * forward + height * up);
        let edge = Stroke::new(1.0, materials::darker(colour, 0.6));
        painter.add(Shape::convex_polygon(points.collect(), colour, edge));
    };
    let [heel, toe] = [-HEEL_LENGTH, TOE_LENGTH];
    piece(
        &[(heel, 20.0), (toe, 20.0), (toe - 5.0, -12.0), (0.0, -19.0), (heel + 4.0, 4.0)],
        CHROME,
    );
    piece(&[(heel + 4.0, 29.0), (toe - 4.0, 29.0), (toe - 4.0, 20.0), (heel + 4.0, 20.0)], RUBBER);
    for rib in 0..20u8 {
        let start = lerp(heel + 8.0..=toe - 17.0, f32::from(rib) / 19.0);
        piece(
            &[(start + 1.0, 35.0), (start + 8.0, 35.0), (start + 9.0, 28.0), (start, 28.0)],
            RUBBER,
        );
    }
}
