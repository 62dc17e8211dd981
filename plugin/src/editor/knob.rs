//! A knob: drag, the wheel or the arrows, Shift for fine, double-click to reset, and a value to
//! type over.

use std::f32::consts::PI;

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{
    Align2, Color32, Id, Pos2, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::context::EditorContext;
use super::{control_menu, keyboard, theme, widgets};
use crate::store::Command;
use crate::travel::{travel_of, value_at};

/// Points of dragging for the whole travel.
const DRAG_LENGTH: f32 = 200.0;
const FINE: f32 = 0.1;
/// The share of the travel for one press of an arrow.
const KEY_STEP: f32 = 0.025;
const LABEL_HEIGHT: f32 = 16.0;

/// The colours of a knob, and of what is printed around it.
#[derive(Clone, Copy)]
pub struct Finish {
    pub print: Color32,
    /// Of the arc that shows how far the knob is turned.
    pub accent: Color32,
    pub cap: Color32,
}

/// `idle` is why turning it would not be heard now.
pub fn show(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    (control, label): (Control, &str),
    finish: Finish,
    idle: Option<&str>,
) {
    let scale = context.dial(control);
    let full_name = context.name_of(control);
    let value = context.settings()[control];
    let travel = travel_of(control, value);
    let (name, rest) = place.split_top_bottom_at_y(place.top() + LABEL_HEIGHT);
    let (dial, below) = rest.split_top_bottom_at_y(rest.bottom() - LABEL_HEIGHT);
    let response = ui.interact(dial, Id::unique(("knob", control)), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, scale.value_of(value), &full_name));
    turn(ui, &response, context, control, travel);
    control_menu::attach(ui, &response, context, control);

    // The arc starts at zero where the range lies on both sides of it.
    let (low, high) = scale.parameter.range.bounds();
    let origin =
        if low < 0.0 && high > 0.0 { travel_of(control, scale.setting_for(0.0)) } else { 0.0 };
    let print = finish.print.gamma_multiply(if idle.is_some() { 0.6 } else { 1.0 });
    let radius = 0.5 * (dial.height() + 2.0).min(dial.width() - 6.0);
    let span = idle.is_none().then_some([origin.min(travel), origin.max(travel)]);
    paint(ui, dial.center() + vec2(0.0, 3.0), radius, travel, span, Finish { print, ..finish });
    widgets::bold_text(ui, name, &label.to_uppercase(), 11.5, print);
    value_or_entry(ui, below, context, control, print, idle.is_some());
    response.on_hover_ui(|ui| {
        ui.label(&full_name);
        if let Some(idle) = idle {
            ui.colored_label(theme::WARNING, idle);
        }
        ui.weak("Drag or scroll, with Shift for fine. Double-click resets.\nClick the value to type one. Right-click for scenes, pedals and MIDI.");
    });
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
    let arrows = keyboard::arrows_on(ui, response);
    if response.double_clicked() {
        context.set(control, context.dial(control).usual_setting());
    } else if response.has_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
        begin_entry(ui, control);
    } else if arrows != Vec2::ZERO {
        let step = KEY_STEP * speed * DRAG_LENGTH;
        context.set(control, value_at(control, travel + step * (arrows.x - arrows.y)));
    } else if response.hovered() && !response.dragged() && wheel != 0.0 {
        context.set(control, value_at(control, travel + 0.15 * speed * wheel));
    }
}

/// `lit` is the span of travel that the arc covers. With none, the knob is faded and has no shine.
fn paint(ui: &Ui, centre: Pos2, radius: f32, travel: f32, lit: Option<[f32; 2]>, finish: Finish) {
    let direction = |travel: f32| Vec2::angled(PI * (0.75 + 1.5 * travel));
    let mut painter = ui.painter().clone();
    for mark in (0..=10).map(|tenths| tenths as f32 / 10.0) {
        let ends = [0.88, 0.98].map(|share| centre + share * radius * direction(mark));
        painter.line_segment(ends, Stroke::new(1.2, finish.print.gamma_multiply(0.7)));
    }
    if let Some([from, to]) = lit.filter(|[from, to]| to - from > 0.002) {
        let along = |index: u8| from + (to - from) * f32::from(index) / 32.0;
        let points = (0..=32).map(|index| centre + 0.84 * radius * direction(along(index)));
        painter.add(Shape::line(points.collect(), Stroke::new(2.6, finish.accent)));
    }
    painter.multiply_opacity(if lit.is_some() { 1.0 } else { 0.4 });
    let skirt = 0.75 * radius;
    for (drop, spread, alpha) in [(4.0, 1.5, 40), (2.5, 0.5, 80)] {
        painter.circle_filled(
            centre + vec2(0.0, drop),
            skirt + spread,
            Color32::from_black_alpha(alpha),
        );
    }
    painter.circle_filled(centre, skirt, finish.cap.lerp_to_gamma(Color32::BLACK, 0.45));
    // The grip's ridges turn with it.
    for ridge in 0..18 {
        let outward = direction(travel + ridge as f32 / 13.5);
        let ends = [0.8, 0.98].map(|share| centre + share * skirt * outward);
        painter.line_segment(ends, Stroke::new(1.6, finish.cap));
    }
    let top = 0.76 * skirt;
    let shine = finish.cap.lerp_to_gamma(Color32::WHITE, 0.3);
    painter.circle_filled(centre - vec2(0.0, 0.8), top, shine);
    for step in 0..if lit.is_some() { 6u8 } else { 1 } {
        let share = f32::from(step) / 6.0;
        let colour = finish.cap.lerp_to_gamma(shine, 0.55 * share);
        painter.circle_filled(
            centre - vec2(0.12, 0.3) * share * top,
            top * (1.0 - 0.6 * share),
            colour,
        );
    }
    let pointer = if finish.cap.intensity() > 0.5 { theme::WELL } else { theme::TEXT };
    let ends = [0.22, 0.97].map(|share| centre + share * skirt * direction(travel));
    painter.line_segment(ends, Stroke::new(2.6, pointer));
}

fn entry_id(control: Control) -> Id {
    Id::unique(("entry", control))
}

fn begin_entry(ui: &Ui, control: Control) {
    // Or the new field would take the very key that opened it.
    ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
    ui.data_mut(|data| data.insert_temp(entry_id(control), String::new()));
    ui.memory_mut(|memory| memory.request_focus(entry_id(control)));
}

/// A click turns the value into a field.
fn value_or_entry(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    control: Control,
    print: Color32,
    is_idle: bool,
) {
    let (name, id) = (context.name_of(control), entry_id(control));
    let scale = context.dial(control);
    let shown = scale.show(context.settings()[control]);
    if let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) {
        let field = TextEdit::singleline(&mut text)
            .id(id)
            .hint_text(&shown)
            .font(theme::font(12.0))
            .align(Align2::CENTER_CENTER);
        let response =
            widgets::named(ui.put(place.shrink2(vec2(8.0, 0.0)), field), Role::TextInput, &name);
        if !response.lost_focus() {
            return ui.data_mut(|data| _ = data.insert_temp(id, text));
        }
        ui.data_mut(|data| data.remove::<String>(id));
        if !text.trim().is_empty() && !ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            match scale.parse(&text) {
                Some(value) => context.set(control, value),
                None => {
                    let [low, high] = scale.ends().map(|end| scale.show(end));
                    let name = scale.model_knob.as_ref().map_or(&name, |knob| &knob.name);
                    context.send(Command::Say(Err(format!("{name} takes {low} to {high}."))));
                }
            }
        }
        return;
    }
    let response = widgets::named(
        ui.interact(place, id.with("value"), Sense::CLICK),
        Role::Button,
        &format!("Type {name}"),
    );
    widgets::wrapped_text(
        ui,
        place,
        &if is_idle { format!("({shown})") } else { shown },
        13.5,
        print,
    );
    if response.clicked() {
        begin_entry(ui, control);
    }
}
