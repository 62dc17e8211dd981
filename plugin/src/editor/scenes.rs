//! The row of the preset's scenes.

use brasa_dsp::settings::Control;
use brasa_formats::chain::MOST_SCENES;
use brasa_formats::printable;
use egui::accesskit::Role;
use egui::{Button, Key, Modifiers, Popup, PopupCloseBehavior, Ui};

use super::context::EditorContext;
use super::{control_menu, icons, widgets};
use crate::store::Edit;

/// The keys that choose the scenes.
pub const KEYS: [Key; MOST_SCENES] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8];

pub fn follow_keys(ui: &Ui, context: &mut EditorContext) {
    if ui.ctx().text_edit_focused() {
        return;
    }
    let count = context.loadout().performance.scenes.len();
    for (scene, &key) in KEYS[..count].iter().enumerate() {
        if ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)) {
            context.set(Control::Scene, scene as f32);
        }
    }
}

/// Its number and its name. A scene that was never named is called after its number already.
fn label(index: usize, name: &str) -> String {
    let number = index + 1;
    if name == format!("Scene {number}") { name.into() } else { format!("{number} {name}") }
}

pub fn spoken_name(index: usize, name: &str) -> String {
    format!("Scene {}", label(index, name).trim_start_matches("Scene "))
}

#[derive(Default)]
pub struct SceneBar {
    typed_name: String,
}

impl SceneBar {
    /// In a row, of which it may fill `width`.
    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext, width: f32) {
        let performance = context.loadout().performance.clone();
        let playing = context.settings()[Control::Scene] as usize;
        ui.spacing_mut().item_spacing.x = 3.0;
        let button_width = ((width - 110.0) / performance.scenes.len() as f32 - 3.0).min(120.0);
        for (index, scene) in performance.scenes.iter().enumerate() {
            let text = widgets::start_for_button(ui, &label(index, &scene.name), button_width);
            let button = Button::new(text).selected(index == playing).truncate();
            let response = ui.add_sized([button_width, 24.0], button).on_hover_text(&scene.name);
            let response = widgets::named(response, Role::Button, &spoken_name(index, &scene.name));
            control_menu::attach(ui, &response, context, Control::Scene);
            if response.clicked() {
                context.set(Control::Scene, index as f32);
            }
        }
        if playing < performance.scenes.len() {
            let options = icons::arrow(ui, egui::Vec2::DOWN, "Rename or delete this scene");
            let menu =
                Popup::menu(&options).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            menu.show(|ui| self.options(ui, context, playing));
        }
        let hint = "A scene remembers which blocks are on, and any knobs that you choose with a right click";
        if performance.scenes.len() < MOST_SCENES
            && ui.button("Add scene").on_hover_text(hint).clicked()
        {
            context.edit_once(Edit::of_performance(|performance, settings| {
                // One scene alone would have nothing to change to.
                if performance.scenes.is_empty() {
                    performance.add_scene(settings);
                }
                performance.add_scene(settings);
            }));
        }
    }

    fn options(&mut self, ui: &mut Ui, context: &EditorContext, scene: usize) {
        ui.horizontal(|ui| {
            let field = widgets::text_field(ui, &mut self.typed_name, "Scene name", 130.0);
            let has_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let name = printable(self.typed_name.trim());
            let renames = ui.add_enabled(!name.is_empty(), Button::new("Rename scene")).clicked();
            if renames || has_entered && !name.is_empty() {
                context.edit_once(Edit::of_performance(move |performance, _| {
                    if let Some(scene) = performance.scenes.get_mut(scene) {
                        scene.name = name;
                    }
                }));
                self.typed_name.clear();
                ui.close();
            }
        });
        if ui.button("Delete scene").clicked() {
            context.edit_once(Edit::of_performance(move |all, settings| {
                all.remove_scene(scene, settings)
            }));
            ui.close();
        }
    }
}
