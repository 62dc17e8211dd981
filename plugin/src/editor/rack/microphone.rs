//! The microphone in front of a cabinet's speaker. It is dragged from the centre of the cone to its edge.

use brasa_dsp::cabinet::MicControls;
use egui::{Color32, Painter, Pos2, Rect, Stroke, Ui, vec2};

use super::materials::{self, CHROME};
use super::{idle, switches};
use crate::editor::context::EditorContext;
use crate::editor::grip::Grip;
use crate::editor::{theme, widgets};

const CHOICE_WIDTH: f32 = 228.0;

/// The length and the width of each microphone's head, and its colour, in the order of the choices.
const HEADS: [(f32, f32, Color32); 3] = [
    (15.0, 13.0, Color32::from_gray(70)),
    (28.0, 11.0, CHROME),
    (23.0, 20.0, Color32::from_rgb(206, 184, 138)),
];

fn paint(painter: &Painter, tip: Pos2, choice: usize) {
    let (length, width, colour) = HEADS[choice];
    let head = Rect::from_center_size(tip, vec2(width, length));
    let body = Rect::from_center_size(head.center_bottom() + vec2(0.0, 11.0), vec2(9.0, 26.0));
    let outline = Stroke::new(1.2, theme::TEXT);
    for (part, radius, fill) in [(body, 2.0, materials::darker(colour, 0.5)), (head, 5.0, colour)] {
        painter.rect(part, radius, fill, outline, egui::StrokeKind::Outside);
    }
    for share in [0.3, 0.5, 0.7] {
        let grille = Stroke::new(1.0, materials::darker(colour, 0.6));
        painter.hline(head.x_range().shrink(2.0), head.top() + share * length, grille);
    }
}

/// Over the cone with this centre and radius, for the cabinet on this `side`.
pub fn show(ui: &Ui, (centre, radius): (Pos2, f32), context: &mut EditorContext, side: usize) {
    let MicControls { position, choice } = MicControls::BOTH[side];
    let edge = centre + vec2(radius, 0.0);
    let area = Rect::from_two_pos(centre - vec2(14.0, 16.0), edge + vec2(14.0, 38.0));
    let idle = idle::of_control(position, context);
    let grip = Grip { control: position, idle, travel_per_point: vec2(radius.recip(), 0.0) };
    let travel = grip.interact(ui, area, context);

    let mut painter = ui.painter().clone();
    painter.multiply_opacity(if idle.is_some() { 0.5 } else { 1.0 });
    painter.line_segment([centre, edge], Stroke::new(2.0, theme::EMBER));
    for end in [centre, edge] {
        painter.circle_filled(end, 3.0, theme::EMBER);
    }
    let has_choice = idle::of_control(choice, context).is_none();
    let choice = if has_choice { context.settings()[choice] as usize } else { 0 };
    paint(&painter, centre.lerp(edge, travel), choice);
}

/// The row under a cabinet. Only a built-in one has microphones to choose from.
pub fn choice_row(ui: &mut Ui, place: Rect, context: &mut EditorContext, side: usize) {
    let place = Rect::from_center_size(place.center(), vec2(CHOICE_WIDTH, 26.0));
    match &context.loadout().cabinets[side] {
        Some(cabinet) if cabinet.is_built_in() => {
            switches::choice(ui, place, context, MicControls::BOTH[side].choice);
        }
        Some(_) => widgets::wrapped_text(
            ui,
            place,
            "Drag the mic outwards for less treble",
            12.0,
            theme::DIM,
        ),
        None => {}
    }
}
