//! The bindings that hold in every preset, and the options for MIDI.

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Button, ComboBox, DragValue, Ui};

use crate::editor::context::EditorContext;
use crate::editor::rack::{self, Part};
use crate::editor::widgets;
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

/// For a right-to-left layout.
pub fn options(ui: &mut Ui, context: &EditorContext) {
    let bindings = &context.snapshot.project.bindings;
    let channel = channel_menu(ui, "Program channel", bindings.program_channel);
    if channel != bindings.program_channel {
        context.send(Command::HearProgramsOn(channel));
    }
    ui.weak("Programs on");
    ui.add_space(12.0);
    let mut follows_clock = !bindings.ignores_clock;
    if ui
        .checkbox(&mut follows_clock, "MIDI clock")
        .on_hover_text("Take the tempo from it")
        .changed()
    {
        context.send(Command::FollowClock(follows_clock));
    }
}

pub fn show(ui: &mut Ui, context: &EditorContext) {
    ui.horizontal(|ui| {
        ui.strong("In every preset");
        ui.menu_button("MIDI learn…", |ui| learn_menu(ui, context));
    });
    for (target, binding) in context.snapshot.project.bindings.iter() {
        if !target.is_hardware() {
            ui.horizontal(|ui| row(ui, context, target, binding));
        }
    }
}

fn learn_menu(ui: &mut Ui, context: &EditorContext) {
    let offer = |ui: &mut Ui, target: Target, text: &str| {
        let name = format!("Learn {}", name_of(target, context));
        if widgets::named(ui.button(text), Role::Button, &name).clicked() {
            context.send(Command::Learn(Some(target)));
        }
    };
    let is_action = |target: &Target| {
        !target.is_hardware() && !matches!(target, Target::Control(_) | Target::Practice(_))
    };
    for target in Target::all().filter(is_action) {
        offer(ui, target, target.names()[1]);
    }
    offer(ui, Control::Scene.into(), "Scene by number");
    let practice = ui.menu_button("Practice", |ui| {
        for target in Target::all().filter(|target| matches!(target, Target::Practice(_))) {
            offer(ui, target, target.names()[1]);
        }
    });
    widgets::named(practice.response, Role::Button, "Learn in Practice");
    ui.separator();
    for unit in rack::units_in_use(context) {
        let menu = ui.menu_button(&unit.title, |ui| {
            if let Some(switch) = unit.switch {
                offer(ui, switch.into(), "On or off");
            }
            for (control, label) in unit.knobs(context.loadout()) {
                offer(ui, control.into(), &label);
            }
            for part in unit.rows.iter().flatten().chain(&unit.advanced) {
                if let Part::Choice(control, label) | Part::Switch(control, label) = *part {
                    offer(ui, control.into(), label);
                }
            }
        });
        widgets::named(menu.response, Role::Button, &format!("Learn in {}", unit.title));
    }
}

fn name_of(target: Target, context: &EditorContext) -> String {
    match target {
        Target::Control(control) => context.name_of(control),
        _ => target.names()[1].into(),
    }
}

pub fn name_cell(ui: &mut Ui, name: &str) {
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    ui.allocate_ui_with_layout(egui::vec2(128.0, 24.0), layout, |ui| {
        ui.set_width(128.0);
        ui.add(egui::Label::new(name).truncate());
    });
}

fn learn_button(ui: &mut Ui, context: &EditorContext, target: Target, text: &str) {
    let is_learning = context.snapshot.learning == Some(target);
    let button = Button::new(if is_learning { "Waiting…" } else { text }).selected(is_learning);
    let button =
        ui.add(button.wrap_mode(egui::TextWrapMode::Extend).min_size(egui::vec2(68.0, 0.0)));
    if widgets::named(button, Role::Button, &format!("Learn {} again", name_of(target, context)))
        .clicked()
    {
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
    let mut edited = binding;
    let name = &name_of(target, context);
    name_cell(ui, &target.name_in(context.loadout()));
    learn_button(ui, context, target, &binding.source.to_string());
    edited.channel = channel_menu(ui, &format!("Channel of {name}"), binding.channel);
    let is_by_number = [Target::PresetNumber, Control::Scene.into()].contains(&target);
    if !is_by_number {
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
    if let Target::Control(control) = target
        && !is_by_number
    {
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

/// `ends` are travels.
pub fn range(ui: &mut Ui, context: &EditorContext, control: Control, ends: &mut [f32; 2]) {
    let (dial, name) = (context.dial(control), context.name_of(control));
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
            .custom_formatter(|travel, _| dial.show(value_at(control, travel as f32)))
            .custom_parser(|text| dial.parse(text).map(|value| travel_of(control, value).into()));
        let field = ui
            .add_sized([72.0, 24.0], field)
            .on_hover_text(format!("With the {} down", label.to_lowercase()));
        widgets::named(field, Role::SpinButton, &format!("{label} of {name}"));
    }
}
