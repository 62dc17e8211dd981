//! The page of MIDI bindings.

use egui::accesskit::Role;
use egui::{Button, Rect, Ui};

use super::context::EditorContext;
use super::widgets;
use crate::store::{Command, Target};

pub fn show(ui: &mut Ui, page: Rect, context: &EditorContext) {
    let (ui, snapshot) = (&mut widgets::column(ui, page, 920.0), &context.snapshot);
    ui.heading("MIDI");
    ui.weak("Click Learn, then move a controller or press a footswitch. A right-click on any knob or light does the same.");
    ui.weak("Program changes count from 0 through the built-in presets and then yours. VST3 has none, so there use a preset controller.");
    ui.add_space(12.0);
    let targets: Vec<Target> = Target::all().collect();
    ui.columns(3, |columns| {
        for (ui, targets) in columns.iter_mut().zip(targets.chunks(targets.len().div_ceil(3))) {
            for &target in targets {
                let ([_, name], bound) =
                    (target.names(), snapshot.project.bindings.controller_of(target));
                let is_learning = snapshot.learning == Some(target);
                ui.horizontal(|ui| {
                    let text = if is_learning {
                        "Waiting…".into()
                    } else {
                        bound.map_or("Learn".into(), |number| format!("CC {number}"))
                    };
                    let button = ui.add_sized(
                        [82.0, 26.0],
                        Button::new(text).selected(is_learning || bound.is_some()),
                    );
                    if widgets::named(button, Role::Button, &format!("Learn {name}")).clicked() {
                        context.send(Command::Learn((!is_learning).then_some(target)));
                    }
                    let of_model = if let Target::Control(control) = target {
                        context.model_knob(control)
                    } else {
                        None
                    };
                    ui.label(of_model.map_or(name.into(), |knob| format!("{name}: {}", knob.name)));
                    if bound.is_some()
                        && widgets::named(
                            ui.small_button("Forget"),
                            Role::Button,
                            &format!("Forget {name}"),
                        )
                        .clicked()
                    {
                        context.send(Command::Forget(target));
                    }
                });
            }
        }
    });
}
