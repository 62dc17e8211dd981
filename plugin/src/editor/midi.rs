//! The MIDI bindings.

use brasa_dsp::model::Position;
use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Button, ComboBox, DragValue, ScrollArea, Ui};

use super::context::EditorContext;
use super::scale::Scale;
use super::{theme, widgets};
use crate::store::{Binding, Command, Mode, Target};
use crate::travel::{step_count, travel_of, value_at};

const MODES: [(Mode, &str, &str); 3] = [
    (Mode::Momentary, "Momentary", "On while it is held. An expression pedal is followed."),
    (Mode::Latching, "Latching", "Each press switches over."),
    (
        Mode::Alternating,
        "Alternating",
        "For a footswitch that sends on and off by turns: each message counts as a press.",
    ),
];

pub fn show(ui: &mut Ui, context: &EditorContext) {
    let bindings = &context.snapshot.project.bindings;
    ui.horizontal(|ui| {
        ui.heading("Pedals and switches");
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let channel = channel_menu(ui, "Program channel", bindings.program_channel);
            if channel != bindings.program_channel {
                context.send(Command::HearProgramsOn(channel));
            }
            ui.weak("Program changes on");
        });
    });
    ScrollArea::vertical().id_salt("bindings").auto_shrink(false).show(ui, |ui| {
        bindings.iter().for_each(|(target, binding)| {
            _ = ui.horizontal(|ui| row(ui, context, target, binding))
        });
        ui.add_space(6.0);
        ui.weak(
            "Click one, then move a pedal or press a switch. One pedal can move several controls.",
        );
        let is_of_model =
            |control| Position::ALL.iter().any(|position| position.knobs().contains(&control));
        let is_offered = |target: &Target| match *target {
            Target::Control(control)
                if is_of_model(control) && context.model_knob(control).is_none() =>
            {
                false
            }
            _ => bindings.of(*target).is_none(),
        };
        let group_of = |target: &Target| match *target {
            Target::Control(control) => control.stage().map_or("Levels", |stage| stage.spec().name),
            _ => "Footswitches",
        };
        let stages = super::rack::switches_in_order().map(|stage| stage.spec().name);
        for group in ["Footswitches", "Levels"].into_iter().chain(stages) {
            let (name, rest) =
                ui.available_rect_before_wrap().split_left_right_at_x(ui.max_rect().left() + 96.0);
            widgets::aligned_text(
                ui,
                name.with_max_y(name.top() + 24.0),
                group,
                14.0,
                theme::DIM,
                egui::Align::Min,
            );
            let buttons = |ui: &mut Ui| {
                for target in
                    Target::all().filter(|target| group_of(target) == group).filter(is_offered)
                {
                    learn_button(ui, context, target, &short_name_of(target, group, context));
                }
            };
            ui.scope_builder(egui::UiBuilder::new().max_rect(rest), |ui| {
                ui.horizontal_wrapped(buttons)
            });
        }
    });
}

/// A knob goes by the word that is printed under it, which is not always the host's name for it.
fn name_of(target: Target, context: &EditorContext) -> String {
    let [_, name] = target.names();
    let Target::Control(control) = target else { return name.into() };
    let of_model = context.model_knob(control).map(|knob| &*knob.name);
    match (of_model.or(super::rack::knob_label(control)), control.stage()) {
        (Some(label), Some(stage)) => format!("{} {label}", stage.spec().name),
        (label, _) => label.unwrap_or(name).into(),
    }
}

/// Without the name of its `group`.
fn short_name_of(target: Target, group: &str, context: &EditorContext) -> String {
    let name = name_of(target, context);
    let mut own = name.strip_prefix(group).unwrap_or(&name).trim_start().chars();
    own.next().map_or("On or off".into(), |first| first.to_uppercase().chain(own).collect())
}

fn learn_button(ui: &mut Ui, context: &EditorContext, target: Target, text: &str) {
    let is_learning = context.snapshot.learning == Some(target);
    let button = Button::new(if is_learning { "Waiting…" } else { text }).selected(is_learning);
    let button =
        ui.add(button.wrap_mode(egui::TextWrapMode::Extend).min_size(egui::vec2(68.0, 0.0)));
    if widgets::named(button, Role::Button, &format!("Learn {}", target.names()[1])).clicked() {
        context.send(Command::Learn((!is_learning).then_some(target)));
    }
}

fn channel_menu(ui: &mut Ui, name: &str, mut channel: Option<u8>) -> Option<u8> {
    let text =
        |channel: Option<u8>| channel.map_or("Any ch.".into(), |number| format!("Ch. {number}"));
    let menu =
        ComboBox::from_id_salt(name).width(76.0).selected_text(text(channel)).show_ui(ui, |ui| {
            for choice in [None].into_iter().chain((1..=16).map(Some)) {
                ui.selectable_value(&mut channel, choice, text(choice));
            }
        });
    widgets::named(menu.response, Role::ComboBox, name);
    channel
}

fn row(ui: &mut Ui, context: &EditorContext, target: Target, binding: Binding) {
    let (mut edited, [_, name]) = (binding, target.names());
    ui.allocate_ui_with_layout(
        egui::vec2(128.0, 24.0),
        egui::Layout::left_to_right(egui::Align::Center),
        |ui| {
            ui.set_width(128.0);
            ui.add(egui::Label::new(name_of(target, context)).truncate());
        },
    );
    learn_button(ui, context, target, &binding.source.to_string());
    edited.channel = channel_menu(ui, &format!("Channel of {name}"), binding.channel);
    if target != Target::PresetNumber {
        let menu = ComboBox::from_id_salt(("mode", name))
            .width(104.0)
            .selected_text(MODES[binding.mode as usize].1);
        let menu = menu.show_ui(ui, |ui| {
            for (mode, text, hint) in MODES {
                ui.selectable_value(&mut edited.mode, mode, text).on_hover_text(hint);
            }
        });
        widgets::named(menu.response, Role::ComboBox, &format!("Mode of {name}"));
    }
    if let Target::Control(control) = target {
        range(ui, context, control, &mut edited.range);
    }
    let is_forgotten = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        widgets::named(
            ui.button("×").on_hover_text("Forget"),
            Role::Button,
            &format!("Forget {name}"),
        )
        .clicked()
    });
    if is_forgotten.inner || edited != binding {
        context.send(Command::Bind(target, (!is_forgotten.inner).then_some(edited)));
    }
}

fn range(ui: &mut Ui, context: &EditorContext, control: Control, ends: &mut [f32; 2]) {
    let (scale, name) = (Scale::of(control, context), control.spec().name);
    if step_count(control) == Some(1) {
        let mut is_reversed = ends[0] > ends[1];
        if ui.checkbox(&mut is_reversed, "Reverse").changed() {
            ends.reverse();
        }
        return;
    }
    for (end, label) in ends.iter_mut().zip(["Heel", "Toe"]) {
        let field = DragValue::new(end)
            .range(0.0..=1.0)
            .speed(0.005)
            .custom_formatter(|travel, _| scale.show(value_at(control, travel as f32)))
            .custom_parser(|text| {
                scale.parse(text).ok().map(|value| travel_of(control, value).into())
            });
        let field = ui
            .add_sized([72.0, 24.0], field)
            .on_hover_text(format!("With the {} down", label.to_lowercase()));
        widgets::named(field, Role::SpinButton, &format!("{label} of {name}"));
    }
}
