//! A knob: drag, Shift for fine, the wheel, double-click to reset, and a value to type over.

use std::f32::consts::PI;

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{
    Align2, Color32, Id, Pos2, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::context::EditorContext;
use super::scale::Scale;
use super::{theme, widgets};
use crate::store::Command;
use crate::travel::{travel_of, value_at};

/// Points of dragging for the whole travel.
const DRAG_LENGTH: f32 = 200.0;
const FINE: f32 = 0.1;
const LABEL_HEIGHT: f32 = 15.0;

pub fn show(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    control: Control,
    label: &str,
    accent: Color32,
) {
    let (spec, value) = (control.spec(), context.settings()[control]);
    let travel = travel_of(control, value);
    let (dial, caption) = place.split_top_bottom_at_y(place.bottom() - 2.0 * LABEL_HEIGHT - 3.0);
    let response = ui.allocate_rect(dial, Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, value.into(), spec.name));
    turn(ui, &response, context, control, travel);
    widgets::midi_menu(ui, &response, context, control);

    // The arc grows from zero where the range lies on both sides of it.
    let (low, high) = spec.range.bounds();
    let origin = if low < 0.0 && high > 0.0 { travel_of(control, 0.0) } else { 0.0 };
    paint(
        ui,
        dial.center() + vec2(0.0, 2.0),
        0.5 * dial.height().min(dial.width() - 12.0) - 4.0,
        [origin, travel],
        accent,
    );
    let (name, value) = caption.split_top_bottom_at_y(caption.top() + LABEL_HEIGHT);
    widgets::wrapped_text(ui, name, label, 12.5, theme::DIM);
    value_or_entry(ui, value, context, control);
    response.on_hover_text(format!("{}\nDrag or scroll, with Shift for fine. Double-click resets.\nClick the value to type one. Right-click for MIDI.", spec.name));
}

fn turn(ui: &Ui, response: &Response, context: &mut EditorContext, control: Control, travel: f32) {
    let speed = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 } / DRAG_LENGTH;
    // A host's automation may move the control meanwhile, so a drag keeps its own count.
    let id = response.id.with("travel");
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(id, travel));
        context.begin_drag(control);
    }
    let motion = response.drag_delta().x - response.drag_delta().y;
    if motion != 0.0 {
        let moved =
            (ui.data(|data| data.get_temp(id)).unwrap_or(travel) + speed * motion).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, moved));
        context.drag_to(value_at(control, moved));
    }
    if response.drag_stopped() {
        context.end_drag();
    }
    // Shift turns the wheel sideways on most systems.
    let wheel = ui.input(|input| input.smooth_scroll_delta.x + input.smooth_scroll_delta.y);
    if response.double_clicked() {
        context.set(control, Scale::of(control, context).usual());
    } else if response.hovered() && !response.dragged() && wheel != 0.0 {
        context.set(control, value_at(control, travel + 0.15 * speed * wheel));
    }
}

fn paint(ui: &Ui, centre: Pos2, radius: f32, [origin, travel]: [f32; 2], accent: Color32) {
    let (painter, direction) =
        (ui.painter(), |travel: f32| Vec2::angled(PI * (0.75 + 1.5 * travel)));
    let arc = |from: f32, to: f32, colour| {
        let points = (0..=32)
            .map(|index| centre + radius * direction(from + (to - from) * index as f32 / 32.0));
        painter.add(Shape::line(points.collect(), Stroke::new(2.5, colour)));
    };
    arc(0.0, 1.0, theme::WELL);
    if (travel - origin).abs() > 0.002 {
        arc(origin, travel, accent);
    }
    let cap = radius - 4.5;
    painter.circle_filled(centre + vec2(0.0, 2.0), cap + 0.5, Color32::from_black_alpha(130));
    painter.circle(centre, cap, Color32::from_rgb(24, 23, 23), Stroke::new(1.0, theme::LINE));
    for (size, lift, grey) in [(0.82, 0.0, 58), (0.72, 0.04, 66), (0.56, 0.1, 72)] {
        painter.circle_filled(
            centre - vec2(0.0, lift * cap),
            size * cap,
            Color32::from_rgb(grey + 3, grey, grey - 2),
        );
    }
    painter.line_segment(
        [0.35, 0.98].map(|share| centre + share * cap * direction(travel)),
        Stroke::new(2.2, theme::TEXT),
    );
}

/// A click turns the value into a field.
fn value_or_entry(ui: &mut Ui, place: Rect, context: &mut EditorContext, control: Control) {
    let (spec, id) = (control.spec(), Id::unique(("entry", control)));
    let scale = Scale::of(control, context);
    let shown = scale.show(context.settings()[control]);
    if let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) {
        let field = TextEdit::singleline(&mut text)
            .id(id)
            .hint_text(&shown)
            .font(theme::font(12.0))
            .align(Align2::CENTER_CENTER);
        let response = widgets::named(
            ui.put(place.shrink2(vec2(8.0, 0.0)), field),
            Role::TextInput,
            spec.name,
        );
        if !response.lost_focus() {
            return ui.data_mut(|data| _ = data.insert_temp(id, text));
        }
        ui.data_mut(|data| data.remove::<String>(id));
        if !text.trim().is_empty() && !ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            match scale.parse(&text) {
                Ok(value) => context.set(control, value),
                Err(allowed) => context.send(Command::Say(Err(allowed))),
            }
        }
        return;
    }
    let response = widgets::named(
        ui.allocate_rect(place, Sense::click()),
        Role::Button,
        &format!("Type {}", spec.name),
    );
    widgets::wrapped_text(
        ui,
        place,
        format!("{shown} {}", spec.unit).trim_end(),
        12.5,
        theme::TEXT,
    );
    if response.clicked() {
        ui.data_mut(|data| data.insert_temp(id, String::new()));
        ui.memory_mut(|memory| memory.request_focus(id));
    }
}
