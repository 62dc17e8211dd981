//! The value under a knob, which can be typed over.

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Align2, Color32, Id, Rect, Sense, TextEdit, Ui, vec2};

use super::context::EditorContext;
use super::{theme, widgets};
use crate::store::Command;

fn entry_id(control: Control) -> Id {
    Id::unique(("entry", control))
}

pub fn begin(ui: &Ui, control: Control) {
    // Or the new field would take the very key that opened it.
    ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
    ui.data_mut(|data| data.insert_temp(entry_id(control), String::new()));
    ui.memory_mut(|memory| memory.request_focus(entry_id(control)));
}

/// A click turns the value into a field.
pub fn show(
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
        begin(ui, control);
    }
}
