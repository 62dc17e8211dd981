//! Switches and choices on the gear. Each shows its state by shape or by a word, besides its light.

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Color32, Id, Pos2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::materials::{self, CHROME};
use crate::editor::context::EditorContext;
use crate::editor::{control_menu, icons, theme, widgets};

/// A slot's switch may stand anywhere along its travel.
fn stands_on(control: Control, context: &EditorContext) -> bool {
    context.settings()[control] > 0.5
}

/// Makes `place` switch `control`. It draws nothing.
pub fn toggle(ui: &mut Ui, place: Rect, context: &mut EditorContext, control: Control, name: &str) {
    let (is_on, response) =
        (stands_on(control, context), ui.interact(place, Id::unique(name), Sense::click()));
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, name));
    control_menu::attach(ui, &response, context, control);
    if response.clicked() {
        context.set(control, f32::from(!is_on));
    }
}

fn power_name(control: Control, context: &EditorContext) -> String {
    format!("{} power", context.name_of(control))
}

fn state_word(ui: &Ui, centre: Pos2, is_on: bool, print: Color32) {
    let place = Rect::from_center_size(centre, vec2(40.0, 14.0));
    widgets::bold_text(ui, place, if is_on { "ON" } else { "OFF" }, 11.5, print);
}

pub fn footswitch(
    ui: &mut Ui,
    centre: Pos2,
    context: &mut EditorContext,
    control: Control,
    print: Color32,
) {
    let (painter, is_on) = (ui.painter(), stands_on(control, context));
    materials::nut(painter, centre, 23.0);
    painter.circle(
        centre,
        15.0,
        materials::darker(CHROME, 0.1),
        Stroke::new(1.5, materials::darker(CHROME, 0.55)),
    );
    painter.circle_filled(centre - vec2(1.5, 2.5), 10.0, materials::lighter(CHROME, 0.55));
    icons::light(
        painter,
        centre - vec2(50.0, 0.0),
        6.5,
        is_on.then_some(Color32::from_rgb(255, 56, 40)),
    );
    state_word(ui, centre + vec2(50.0, 0.0), is_on, print);
    let name = power_name(control, context);
    toggle(ui, Rect::from_center_size(centre, Vec2::splat(48.0)), context, control, &name);
}

/// A lamp over a lever, which is up when it is on.
pub fn power_lever(
    ui: &mut Ui,
    centre: Pos2,
    context: &mut EditorContext,
    control: Control,
    print: Color32,
) {
    let (painter, is_on) = (ui.painter(), stands_on(control, context));
    let (lamp, pivot) = (centre - vec2(0.0, 32.0), centre + vec2(0.0, 6.0));
    painter.circle_filled(lamp, 11.0, materials::darker(CHROME, 0.3));
    icons::light(painter, lamp, 7.0, is_on.then_some(Color32::from_rgb(255, 72, 36)));
    materials::nut(painter, pivot, 10.0);
    let tip = pivot + vec2(0.0, if is_on { -15.0 } else { 15.0 });
    for (width, colour) in
        [(7.0, materials::darker(CHROME, 0.65)), (4.5, materials::lighter(CHROME, 0.4))]
    {
        painter.line_segment([pivot, tip], Stroke::new(width, colour));
        painter.circle_filled(tip, 0.5 * width + 1.3, colour);
    }
    state_word(ui, centre + vec2(0.0, 38.0), is_on, print);
    let name = power_name(control, context);
    toggle(ui, Rect::from_center_size(centre, vec2(38.0, 92.0)), context, control, &name);
}

/// A button with a light, which stays down.
pub fn push_button(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    control: Control,
    label: &str,
) {
    let is_on = stands_on(control, context);
    ui.painter().rect_filled(place, 5.0, if is_on { theme::TEXT } else { theme::WELL });
    icons::light(
        ui.painter(),
        place.left_center() + vec2(13.0, 0.0),
        3.5,
        is_on.then_some(theme::EMBER),
    );
    let text = place.with_min_x(place.left() + 18.0);
    widgets::wrapped_text(ui, text, label, 13.0, if is_on { Color32::BLACK } else { theme::TEXT });
    toggle(ui, place, context, control, label);
}

/// Whether all of a control's choices are shown side by side, and not in a menu.
pub fn is_spread_out(words: &[&str]) -> bool {
    words.len() <= 4 && words.iter().all(|word| word.len() < 10)
}

pub fn choice(ui: &mut Ui, place: Rect, context: &mut EditorContext, control: Control) {
    let dial = context.dial(control);
    let (names, now) = (dial.parameter.words, dial.value_of(context.settings()[control]) as usize);
    if !is_spread_out(names) {
        let (menu, mut chosen) =
            (egui::ComboBox::from_id_salt(control).width(place.width()).truncate(), now);
        let response =
            menu.show_index(&mut widgets::within(ui, place), &mut chosen, names.len(), |at| {
                names[at]
            });
        control_menu::attach(ui, &response, context, control);
        widgets::named(response, Role::ComboBox, &context.name_of(control));
        if chosen != now {
            context.set(control, dial.setting_for(chosen as f64));
        }
        return;
    }
    ui.painter().rect_filled(place, 5.0, theme::WELL);
    let size = vec2(place.width() / names.len() as f32, place.height());
    for (index, name) in names.iter().enumerate() {
        let cell = Rect::from_min_size(place.min + vec2(index as f32 * size.x, 0.0), size);
        let response = ui.interact(cell, Id::unique((control, index)), Sense::click());
        if index == now {
            ui.painter().rect_filled(cell.shrink(2.0), 4.0, theme::TEXT);
        }
        widgets::wrapped_text(
            ui,
            cell,
            name,
            13.0,
            if index == now { Color32::BLACK } else { theme::TEXT },
        );
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, index == now, name));
        // A reader says what is being chosen after the choice's own name.
        ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_description(context.name_of(control))
        });
        control_menu::attach(ui, &response, context, control);
        if response.clicked() {
            context.set(control, dial.setting_for(index as f64));
        }
    }
}
