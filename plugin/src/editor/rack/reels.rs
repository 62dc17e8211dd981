//! The deck of a tape machine: two reels, and the tape that runs past the heads between them.

use std::f32::consts::TAU;

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::materials::{self, CHROME};

const TAPE: Color32 = Color32::from_rgb(132, 80, 44);
const DECK: Color32 = Color32::from_gray(34);

pub fn paint(painter: &Painter, place: Rect, _: Color32) {
    materials::brushed_metal(painter, place, DECK);
    let radius = 0.5 * place.height() - 6.0;
    let [left, right] = [0.2, 0.8].map(|share| place.lerp_inside([share, 0.5]));
    let guides = [0.37, 0.63].map(|share| place.lerp_inside([share, 0.82]));
    let under = vec2(0.0, 7.0);
    let path = vec![
        left + vec2(0.0, 0.8 * radius),
        guides[0] + under,
        guides[1] + under,
        right + vec2(0.0, 0.6 * radius),
    ];
    painter.add(Shape::line(path, Stroke::new(3.0, TAPE)));
    for guide in guides {
        painter.circle(guide, 6.0, CHROME, Stroke::new(1.0, materials::darker(CHROME, 0.6)));
    }
    for share in [0.44, 0.5, 0.56] {
        let head = Rect::from_center_size(
            place.lerp_inside([share, 0.82]) - vec2(0.0, 7.0),
            vec2(20.0, 26.0),
        );
        painter.rect_filled(head, 5.0, materials::darker(CHROME, 0.2));
        painter.vline(head.center().x, head.center().y..=head.bottom(), Stroke::new(1.5, DECK));
    }
    reel(painter, left, radius, 0.1);
    reel(painter, right, radius, 0.3);
}

/// The tape shows through three holes, which are `turns` of the way round.
fn reel(painter: &Painter, centre: Pos2, radius: f32, turns: f32) {
    painter.circle_filled(centre + vec2(0.0, 3.0), radius + 1.0, Color32::from_black_alpha(140));
    painter.circle(centre, radius, CHROME, Stroke::new(1.5, materials::lighter(CHROME, 0.6)));
    let edge = Stroke::new(1.0, materials::darker(CHROME, 0.6));
    for third in 0..3u8 {
        let outward = Vec2::angled(TAU * (turns + f32::from(third) / 3.0));
        painter.circle(centre + 0.58 * radius * outward, 0.29 * radius, TAPE, edge);
    }
    painter.circle(centre, 0.19 * radius, DECK, edge);
    materials::screw(painter, centre);
}
