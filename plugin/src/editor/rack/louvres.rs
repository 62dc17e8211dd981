//! The front of a rotary speaker: wood, with slots for the sound.

use brasa_dsp::Random;
use egui::{Color32, Painter, Rect, Stroke, vec2};

use super::materials;
use crate::editor::theme;

const SLOTS: u8 = 4;

pub fn paint(painter: &Painter, place: Rect, colour: Color32) {
    let wood = materials::darker(colour, 0.2);
    painter.rect_filled(place, 3.0, wood);
    let mut random = Random::new(1);
    for row in (2..place.height() as usize).step_by(3) {
        let grain = Stroke::new(1.5, Color32::from_black_alpha(random.below(36) as u8));
        painter.hline(place.x_range(), place.top() + row as f32, grain);
    }
    for index in 0..SLOTS {
        let down = f32::from(index + 1) / f32::from(SLOTS + 1);
        for across in [0.26, 0.74] {
            let centre = place.lerp_inside([across, down]);
            let slot = Rect::from_center_size(centre, vec2(0.42 * place.width(), 12.0));
            // The slot's lower lip catches the light.
            painter.rect_filled(slot.translate(vec2(0.0, 3.0)), 6.0, materials::lighter(wood, 0.3));
            painter.rect_filled(slot, 6.0, theme::WELL);
        }
    }
    materials::piping(painter, place, materials::darker(colour, 0.65));
}
