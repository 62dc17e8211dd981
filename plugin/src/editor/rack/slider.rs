//! An upright slider, as on a graphic equaliser.

use brasa_dsp::settings::Control;
use egui::{Rect, Stroke, StrokeKind, Ui, vec2};

use super::{idle, materials};
use crate::editor::context::EditorContext;
use crate::editor::grip::{self, Grip};
use crate::editor::knob::Finish;
use crate::editor::theme;

pub fn show(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    (control, label): (Control, &str),
    finish: Finish,
) {
    let area = grip::between_captions(place);
    let track = area.shrink2(vec2(0.0, 11.0));
    let idle = idle::of_control(control, context);
    let grip = Grip { control, idle, travel_per_point: vec2(0.0, -track.height().recip()) };
    let travel = grip.interact(ui, area, context);
    let print = grip.print(finish.print);
    let point_at = |travel: f32| track.lerp_inside([0.5, 1.0 - travel]);
    let tick = |travel: f32, reach: f32, stroke: Stroke| {
        let centre = point_at(travel);
        ui.painter().hline(centre.x - reach..=centre.x + reach, centre.y, stroke);
    };

    for sixths in 0..=6u8 {
        tick(f32::from(sixths) / 6.0, 12.0, Stroke::new(1.0, print.gamma_multiply(0.5)));
    }
    tick(grip.origin(context), 0.5 * place.width(), Stroke::new(1.2, print));
    let groove = Rect::from_center_size(track.center(), vec2(6.0, track.height() + 8.0));
    ui.painter().rect_filled(groove, 3.0, theme::WELL);
    let cap = Rect::from_center_size(point_at(travel), vec2(30.0, 17.0));
    let colour = if idle.is_some() { materials::lighter(finish.cap, 0.3) } else { finish.cap };
    let edge = Stroke::new(1.0, materials::darker(colour, 0.6));
    ui.painter().rect(cap, 3.0, colour, edge, StrokeKind::Inside);
    tick(travel, 13.0, Stroke::new(2.4, theme::TEXT));
    grip.captions(ui, place, context, label, print);
}
