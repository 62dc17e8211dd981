//! The right-click menu of anything that a foot or a scene can move, and the marks that show it.

use brasa_dsp::settings::{Control, Range};
use brasa_formats::chain::{PEDALS, SWITCHES, Sweep, SwitchJob, is_stage_switch};
use brasa_formats::preset::PLAYERS_OWN;
use egui::{Response, Stroke, StrokeKind, Ui, vec2};

use super::context::EditorContext;
use super::theme;
use crate::store::{Command, Edit, Target, first_ends};

pub fn attach(ui: &Ui, response: &Response, context: &EditorContext, target: impl Into<Target>) {
    let target = target.into();
    if context.snapshot.learning == Some(target) {
        ui.painter().rect_stroke(
            response.rect,
            4.0,
            Stroke::new(1.5, theme::SKY),
            StrokeKind::Outside,
        );
    }
    paint_marks(ui, response, context, target);
    response.context_menu(|ui| {
        if let Target::Control(control) = target
            && !PLAYERS_OWN.contains(&control)
            && control != Control::Scene
        {
            if context.dial(control).parameter.range == Range::Switch {
                footswitch_items(ui, context, control);
            }
            if !is_stage_switch(control) {
                knob_items(ui, context, control);
            }
            ui.separator();
        }
        if ui.button("MIDI learn").on_hover_text("For every preset").clicked() {
            context.send(Command::Learn(Some(target)));
        }
        let bound = context.snapshot.project.bindings.of(target);
        if bound.is_some_and(|binding| ui.button(format!("Forget {}", binding.source)).clicked()) {
            context.send(Command::Bind(target, None));
        }
    });
}

/// A blue dot on what a foot moves, and a green diamond on a knob that changes with the scene.
fn paint_marks(ui: &Ui, response: &Response, context: &EditorContext, target: Target) {
    let performance = &context.loadout().performance;
    let control = if let Target::Control(control) = target { Some(control) } else { None };
    let is_bound = context.snapshot.project.bindings.of(target).is_some();
    if is_bound || control.is_some_and(|control| performance.is_assigned(control)) {
        let centre = response.rect.right_top() + vec2(-8.0, 7.0);
        ui.painter().circle(centre, 3.5, theme::SKY, Stroke::new(1.0, theme::WELL));
    }
    if control.is_some_and(|control| performance.scene_knobs.contains(&control)) {
        let centre = response.rect.left_top() + vec2(8.0, 7.0);
        let corners =
            [(0.0, -5.0), (5.0, 0.0), (0.0, 5.0), (-5.0, 0.0)].map(|(x, y)| centre + vec2(x, y));
        ui.painter().add(egui::Shape::convex_polygon(
            corners.into(),
            theme::GOOD,
            (1.0, theme::WELL),
        ));
    }
}

fn knob_items(ui: &mut Ui, context: &EditorContext, control: Control) {
    let performance = &context.loadout().performance;
    let mut is_in_scenes = performance.is_in_scenes(control);
    let has_scenes = !performance.scenes.is_empty();
    let checkbox = egui::Checkbox::new(&mut is_in_scenes, "Change with the scene");
    if ui
        .add_enabled(has_scenes, checkbox)
        .on_disabled_hover_text("Press Add scene first")
        .changed()
    {
        context.edit_once(Edit::of_performance(move |performance, settings| match is_in_scenes {
            true => performance.add_scene_knob(control, settings),
            false => _ = performance.scene_knobs.remove(&control),
        }));
    }
    for pedal in 0..PEDALS {
        let mut is_swept = performance.pedals[pedal].iter().any(|sweep| sweep.control == control);
        if ui.checkbox(&mut is_swept, format!("Sweep with pedal {}", pedal + 1)).changed() {
            set_swept(context, pedal, control, is_swept);
        }
    }
}

pub fn set_swept(context: &EditorContext, pedal: usize, control: Control, is_swept: bool) {
    let [heel, toe] = first_ends(&context.dial(control), context.settings());
    context.edit_once(Edit::of_performance(move |performance, _| {
        let sweeps = &mut performance.pedals[pedal];
        sweeps.retain(|sweep| sweep.control != control);
        sweeps.extend(is_swept.then_some(Sweep { control, heel, toe }));
    }));
}

fn footswitch_items(ui: &mut Ui, context: &EditorContext, control: Control) {
    ui.menu_button("Switch with footswitch", |ui| {
        for switch in 0..SWITCHES {
            let mut is_toggled = is_toggled_by(context, switch, control);
            if ui.checkbox(&mut is_toggled, format!("Footswitch {}", switch + 1)).changed() {
                set_toggled(context, switch, control, is_toggled);
            }
        }
    });
}

pub fn is_toggled_by(context: &EditorContext, switch: usize, control: Control) -> bool {
    let job = &context.loadout().performance.switches[switch];
    matches!(job, Some(SwitchJob::Toggle(controls)) if controls.contains(&control))
}

/// A footswitch that picked a scene no longer does.
pub fn set_toggled(context: &EditorContext, switch: usize, control: Control, is_toggled: bool) {
    context.edit_once(Edit::of_performance(move |performance, _| {
        let job = &mut performance.switches[switch];
        let mut controls = match job.take() {
            Some(SwitchJob::Toggle(controls)) => controls,
            _ => Vec::new(),
        };
        controls.retain(|&other| other != control);
        controls.extend(is_toggled.then_some(control));
        *job = (!controls.is_empty()).then_some(SwitchJob::Toggle(controls));
    }));
}
