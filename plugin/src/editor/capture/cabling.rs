//! A picture of how the gear is connected.

use egui::{Color32, Painter, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use crate::editor::{icons, theme, widgets};

#[derive(Clone, Copy, PartialEq)]
pub enum Gear {
    Amp,
    Pedal,
    Cabinet,
}

impl Gear {
    pub fn name(self) -> &'static str {
        ["Amp", "Pedal", "Cabinet"][self as usize]
    }
}

const INK: Stroke = Stroke { width: 1.6, color: theme::TEXT };

fn case(painter: &Painter, centre: Pos2, size: [f32; 2]) {
    painter.rect(
        Rect::from_center_size(centre, size.into()),
        4.0,
        theme::CASE,
        INK,
        StrokeKind::Inside,
    );
}

fn knobs(painter: &Painter, centre: Pos2, count: u8) {
    for index in 0..count {
        painter.circle_filled(
            centre + vec2(11.0 * (f32::from(index) - f32::from(count - 1) / 2.0), 0.0),
            3.0,
            theme::EMBER,
        );
    }
}

pub fn paint_gear(painter: &Painter, centre: Pos2, gear: Gear) {
    match gear {
        Gear::Amp => {
            case(painter, centre - vec2(0.0, 17.0), [28.0, 12.0]);
            case(painter, centre, [72.0, 36.0]);
            painter.rect_filled(
                Rect::from_center_size(centre - vec2(0.0, 7.0), vec2(60.0, 11.0)),
                1.0,
                theme::FAINT,
            );
            knobs(painter, centre + vec2(0.0, 8.0), 5);
        }
        Gear::Pedal => {
            case(painter, centre, [34.0, 50.0]);
            knobs(painter, centre - vec2(0.0, 14.0), 2);
            painter.circle_stroke(centre + vec2(0.0, 11.0), 5.0, INK);
        }
        Gear::Cabinet => {
            case(painter, centre, [50.0, 50.0]);
            painter.circle_stroke(centre, 17.0, INK);
            painter.circle_filled(centre, 5.0, theme::EMBER);
        }
    }
}

fn plain_box(painter: &Painter, centre: Pos2) {
    case(painter, centre, [48.0, 28.0]);
    knobs(painter, centre, 1);
}

fn microphone(painter: &Painter, centre: Pos2) {
    case(painter, centre + vec2(6.0, 0.0), [44.0, 11.0]);
    painter.circle(centre - vec2(18.0, 0.0), 10.0, theme::FAINT, INK);
}

/// The loop from the interface's output back to its input.
pub fn show(ui: &mut Ui, gear: Gear) {
    type Picture = fn(&Painter, Pos2);
    let cabinet: (Picture, _) = (|painter, at| paint_gear(painter, at, Gear::Cabinet), "Cabinet");
    let chain: &[(Picture, &str)] = match gear {
        Gear::Amp => &[
            (plain_box, "Reamp box"),
            (|painter, at| paint_gear(painter, at, Gear::Amp), "Amp"),
            (plain_box, "Load box, or\ncabinet and mic"),
        ],
        Gear::Pedal => &[
            (plain_box, "Reamp box"),
            (|painter, at| paint_gear(painter, at, Gear::Pedal), "Pedal"),
        ],
        Gear::Cabinet => &[(plain_box, "Clean power amp"), cabinet, (microphone, "Microphone")],
    };
    let (place, _) = ui.allocate_exact_size(vec2(ui.available_width(), 164.0), Sense::hover());
    let painter = ui.painter();
    painter.rect_filled(place, 6.0, theme::WELL);
    let area = Rect::from_center_size(
        place.center(),
        vec2(place.width().min(700.0) - 60.0, place.height()),
    );
    let (top, bottom) = (area.top() + 38.0, area.bottom() - 28.0);
    let interface = Rect::from_center_size(egui::pos2(area.center().x, bottom), vec2(250.0, 38.0));
    let cable =
        |points: Vec<Pos2>, colour: Color32| _ = painter.line(points, Stroke::new(3.0, colour));
    let corner = |x: f32, y: f32| egui::pos2(x, y);
    let at = |index: usize| {
        corner(area.left() + area.width() * (index as f32 + 0.5) / chain.len() as f32, top)
    };
    let (middle, last) = (at(1), at(chain.len() - 1));
    cable(
        vec![
            interface.left_center(),
            corner(area.left(), bottom),
            corner(area.left(), top),
            middle,
        ],
        theme::EMBER,
    );
    // A microphone hears its speaker through the air.
    let back = if gear == Gear::Cabinet { last } else { middle };
    cable(
        vec![
            back,
            corner(area.right(), top),
            corner(area.right(), bottom),
            interface.right_center(),
        ],
        theme::SKY,
    );
    if gear == Gear::Cabinet {
        for step in 0..4u8 {
            let (wave, half) = (
                middle.lerp(last, 0.3 + 0.12 * f32::from(step)),
                vec2(0.0, 5.0 + 3.0 * f32::from(step)),
            );
            painter.line(
                vec![wave - half, wave + vec2(4.0, 0.0), wave + half],
                Stroke::new(1.6, theme::DIM),
            );
        }
    }
    for (x, direction, colour) in
        [(area.left(), Vec2::UP, theme::EMBER), (area.right(), Vec2::DOWN, theme::SKY)]
    {
        icons::triangle(painter, corner(x, 0.5 * (top + bottom)), 1.6 * direction, colour);
    }
    for (index, (picture, name)) in chain.iter().enumerate() {
        picture(painter, at(index));
        widgets::wrapped_text(
            ui,
            Rect::from_center_size(at(index) + vec2(0.0, 44.0), vec2(150.0, 32.0)),
            name,
            13.0,
            theme::TEXT,
        );
    }
    case(painter, interface.center(), interface.size().into());
    for (align, text, colour) in [
        (egui::Align::Min, "OUT", theme::EMBER),
        (egui::Align::Center, "Your interface", theme::TEXT),
        (egui::Align::Max, "IN", theme::SKY),
    ] {
        widgets::aligned_text(ui, interface.shrink2(vec2(12.0, 0.0)), text, 13.0, colour, align);
    }
}
