//! How a knob, a slider or a treadle is moved: by a drag, the wheel or the arrows, with Shift for
//! fine. A double click resets it.

use brasa_dsp::block::Role;
use brasa_dsp::settings::Control;
use brasa_formats::chain::Dial;
use egui::{Color32, Id, Key, Rect, Response, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::context::EditorContext;
use super::{control_menu, keyboard, spoken, theme, value_entry, widgets};
use crate::travel::{travel_of, value_at};

/// Points of dragging for a knob's whole travel.
pub const DRAG_LENGTH: f32 = 200.0;
const FINE: f32 = 0.1;
/// The share of the travel for one press of an arrow.
const KEY_STEP: f32 = 0.025;
/// The share of the travel for one point of scrolling.
const WHEEL_STEP: f32 = 0.000_75;
/// How far one notch of a mouse's wheel scrolls.
const NOTCH_POINTS: f32 = 40.0;
const CAPTION_HEIGHT: f32 = 16.0;

/// What is left of `place` under the label and over the value.
pub fn between_captions(place: Rect) -> Rect {
    place.shrink2(vec2(0.0, CAPTION_HEIGHT))
}

/// How far the wheel has turned in this frame, in points.
pub fn wheel(ui: &Ui) -> f32 {
    // Shift turns the wheel sideways on most systems.
    ui.input(|input| input.smooth_scroll_delta.x + input.smooth_scroll_delta.y)
}

pub struct Grip<'a> {
    pub control: Control,
    /// Why moving it would not be heard now.
    pub idle: Option<&'a str>,
    /// How much travel a drag of one point adds, to the right and downwards.
    pub travel_per_point: Vec2,
}

impl Grip<'_> {
    /// Makes `area` move the control, and returns its travel. It draws only the marks of scenes and
    /// foot control.
    pub fn interact(&self, ui: &Ui, area: Rect, context: &mut EditorContext) -> f32 {
        let dial = context.dial(self.control);
        let name = context.name_of(self.control);
        let setting = context.settings()[self.control];
        let travel = travel_of(self.control, setting);
        let id = Id::unique(("grip", self.control));
        let response = ui.interact(area, id, Sense::click_and_drag());
        if ui.ctx().has_accesskit_node(id) {
            describe(&response, &name, &dial, setting);
        }
        self.follow_drag(ui, &response, context, &dial, travel);
        follow_keys_and_wheel(ui, &response, context, &dial);
        control_menu::attach(ui, &response, context, self.control);
        response.on_hover_ui(|ui| {
            ui.label(&name);
            if let Some(idle) = self.idle {
                ui.colored_label(theme::WARNING, idle);
            }
            ui.weak("Drag or scroll, with Shift for fine. Double-click resets.\nClick the value to type one. Right-click for scenes, pedals and MIDI.");
        });
        travel
    }

    /// The travel that its value counts from: that of zero, where the range lies on both sides of it.
    pub fn origin(&self, context: &EditorContext) -> f32 {
        let dial = context.dial(self.control);
        let (low, high) = dial.parameter.range.bounds();
        if low < 0.0 && high > 0.0 { travel_of(self.control, dial.setting_for(0.0)) } else { 0.0 }
    }

    /// Faded while it is idle.
    pub fn print(&self, colour: Color32) -> Color32 {
        colour.gamma_multiply(if self.idle.is_some() { 0.6 } else { 1.0 })
    }

    /// The label at the top of `place`, and the value at its bottom.
    pub fn captions(
        &self,
        ui: &mut Ui,
        place: Rect,
        context: &mut EditorContext,
        label: &str,
        print: Color32,
    ) {
        let middle = between_captions(place);
        widgets::bold_text(ui, place.with_max_y(middle.top()), &label.to_uppercase(), 11.5, print);
        let below = place.with_min_y(middle.bottom());
        value_entry::show(ui, below, context, self.control, print, self.idle.is_some());
    }

    fn follow_drag(
        &self,
        ui: &Ui,
        response: &Response,
        context: &mut EditorContext,
        dial: &Dial,
        travel: f32,
    ) {
        // A host's automation may move the control meanwhile, so a drag keeps its own count.
        let id = response.id.with("travel");
        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(id, travel));
            context.begin_drag(&[self.control]);
        }
        let motion = speed(ui) * response.drag_delta().dot(self.travel_per_point);
        if motion != 0.0 {
            let before = ui.data(|data| data.get_temp(id)).unwrap_or(travel);
            let moved = (before + motion).clamp(0.0, 1.0);
            ui.data_mut(|data| data.insert_temp(id, moved));
            let mut setting = value_at(self.control, moved);
            if dial.parameter.role == Role::WholeSteps {
                setting = dial.setting_for(dial.value_of(setting).round());
            }
            context.drag_to(self.control, setting);
        }
        if response.drag_stopped() {
            context.end_drag();
        }
    }
}

/// What a screen reader has as the number of a setting: the one that is printed under the knob.
fn spoken_number(dial: &Dial, setting: f32) -> f64 {
    match &dial.model_knob {
        Some(knob) => knob.value_at(setting).into(),
        None if dial.unit() == "%" => 100.0 * dial.value_of(setting),
        None => dial.value_of(setting),
    }
}

/// The reverse of `spoken_number`. A number past either end gives that end.
fn setting_for_spoken(dial: &Dial, number: f64) -> f32 {
    let [low, high] = dial.ends().map(|end| spoken_number(dial, end));
    let number = number.clamp(low, high);
    match &dial.model_knob {
        Some(_) => ((number - low) / (high - low)) as f32,
        None if dial.unit() == "%" => dial.setting_for(number / 100.0),
        None => dial.setting_for(number),
    }
}

fn describe(response: &Response, name: &str, dial: &Dial, setting: f32) {
    response.widget_info(|| WidgetInfo::slider(true, spoken_number(dial, setting), name));
    spoken::set_value(response, &dial.show(setting));
    let [low, high] = dial.ends().map(|end| spoken_number(dial, end));
    spoken::make_adjustable(response, [low, high], f64::from(KEY_STEP) * (high - low));
}

fn speed(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

fn follow_keys_and_wheel(ui: &Ui, response: &Response, context: &mut EditorContext, dial: &Dial) {
    let control = dial.control;
    let setting = context.settings()[control];
    let arrows = keyboard::arrows_on(ui, response);
    let presses = arrows.x - arrows.y + spoken::asked_steps(ui, response);
    let scrolled = if response.hovered() && !response.dragged() { wheel(ui) } else { 0.0 };
    if response.double_clicked() {
        context.set(control, dial.usual_setting());
    } else if let Some(number) = spoken::asked_value(ui, response) {
        context.set(control, setting_for_spoken(dial, number));
    } else if response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        value_entry::begin(ui, control);
    } else if dial.parameter.role == Role::WholeSteps {
        let steps = presses + whole_notches(ui, response.id, scrolled);
        if steps != 0.0 {
            let value = dial.value_of(setting).round() + f64::from(steps);
            context.set(control, dial.setting_for(value));
        }
    } else if presses != 0.0 || scrolled != 0.0 {
        let step = speed(ui) * (KEY_STEP * presses + WHEEL_STEP * scrolled);
        context.set(control, value_at(control, travel_of(control, setting) + step));
    }
}

/// One notch is spread over several frames, so the part of a notch that is left over is kept.
fn whole_notches(ui: &Ui, id: Id, scrolled: f32) -> f32 {
    ui.data_mut(|data| {
        let notches = data.get_temp_mut_or_default::<f32>(id.with("notches"));
        *notches += scrolled / NOTCH_POINTS;
        let whole = notches.round();
        *notches -= whole;
        whole
    })
}
