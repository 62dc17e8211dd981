//! Choosing what one footswitch or pedal does.

use brasa_dsp::settings::Control;
use brasa_formats::chain::{Sweep, SwitchJob};
use brasa_formats::preset::PLAYERS_OWN;
use egui::accesskit::Role;
use egui::{ComboBox, Ui};

use super::bindings;
use super::teaching::mode_in_words;
use crate::editor::context::EditorContext;
use crate::editor::{control_menu, rack, widgets};
use crate::store::{Binding, Command, Edit, Mode, Target, first_ends};
use crate::travel::travel_of;

const PER_PRESET: &str = "What each preset says";
const FOR_SWITCHES: [Target; 8] = [
    Target::PreviousPreset,
    Target::NextPreset,
    Target::PreviousScene,
    Target::NextScene,
    Target::Tuner,
    Target::TapTempo,
    Target::RigB,
    Target::Control(Control::Mute),
];
const FOR_PEDALS: [Target; 1] = [Target::Control(Control::MasterVolume)];

/// The bindings that have the same source as this switch or pedal, and so outrank any preset.
pub fn targets_in_every_preset(hardware: Target, context: &EditorContext) -> Vec<Target> {
    let bindings = &context.snapshot.project.bindings;
    let Some(own) = bindings.of(hardware) else { return Vec::new() };
    let heard = bindings.heard(own.source, own.channel.unwrap_or(1)).into_iter();
    heard.map(|(target, _)| target).filter(|target| !target.is_hardware()).collect()
}

pub fn show(ui: &mut Ui, context: &mut EditorContext, hardware: Target) {
    let binding = context.snapshot.project.bindings.of(hardware);
    let mut follows_preset = true;
    ui.horizontal(|ui| {
        ui.strong(hardware.names()[1]);
        let Some(binding) = binding else {
            ui.weak("has not been taught yet. You can give it a job all the same.");
            return;
        };
        ui.weak(binding.source.to_string());
        if let Target::Footswitch(_) = hardware {
            mode_menu(ui, context, hardware, binding);
        }
        follows_preset =
            widgets::from_the_right(ui, |ui| every_preset_menu(ui, context, hardware, binding));
    });
    match hardware {
        Target::Footswitch(switch) if follows_preset => switch_job(ui, context, switch.into()),
        Target::Pedal(pedal) if follows_preset => pedal_job(ui, context, pedal.into()),
        _ => _ = ui.weak("It does the same in every preset."),
    }
}

fn mode_menu(ui: &mut Ui, context: &EditorContext, hardware: Target, binding: Binding) {
    let menu = ComboBox::from_id_salt("sort of switch").selected_text(mode_in_words(binding.mode));
    let menu = menu.show_ui(ui, |ui| {
        for mode in [Mode::Momentary, Mode::Alternating] {
            if ui.selectable_label(mode == binding.mode, mode_in_words(mode)).clicked() {
                context.send(Command::Bind(hardware, Some(Binding { mode, ..binding })));
            }
        }
    });
    widgets::named(menu.response, Role::ComboBox, "Sort of switch");
}

/// Returns whether its job is left to each preset.
fn every_preset_menu(ui: &mut Ui, context: &EditorContext, hardware: Target, own: Binding) -> bool {
    let library = &context.snapshot.programs.library;
    let footswitch =
        if let Target::Footswitch(switch) = hardware { Some(usize::from(switch)) } else { None };
    let preset =
        footswitch.and_then(|switch| context.snapshot.project.bindings.footswitch_presets[switch]);
    let bound = targets_in_every_preset(hardware, context);
    let shown = match (bound.first(), preset.and_then(|number| library.entry(number))) {
        (Some(target), _) => target.name_in(context.loadout()),
        (None, Some(entry)) => entry.name,
        (None, None) => PER_PRESET.into(),
    };
    let choose = |target: Option<Target>, preset: Option<usize>| {
        for &old in &bound {
            context.send(Command::Bind(old, None));
        }
        if let Some(footswitch) = footswitch {
            context.send(Command::PickPresetWith { footswitch, preset });
        }
        if let Some(target) = target {
            context.send(Command::Bind(
                target,
                Some(binding_for(target, own, footswitch.is_some(), context)),
            ));
        }
    };
    let menu = ComboBox::from_id_salt("every preset")
        .width(180.0)
        .height(420.0)
        .truncate()
        .selected_text(shown);
    let menu = menu.show_ui(ui, |ui| {
        if ui.selectable_label(false, PER_PRESET).clicked() {
            choose(None, None);
        }
        ui.weak("In every preset");
        for &target in if footswitch.is_some() { &FOR_SWITCHES[..] } else { &FOR_PEDALS } {
            if ui.selectable_label(bound.contains(&target), target.names()[1]).clicked() {
                choose(Some(target), None);
            }
        }
        if footswitch.is_some() {
            ui.weak("Go to this preset");
            for (number, entry) in library.entries() {
                if ui.selectable_label(preset == Some(number), entry.name).clicked() {
                    choose(None, Some(number));
                }
            }
        }
    });
    widgets::named(menu.response, Role::ComboBox, "What it does");
    bound.is_empty() && preset.is_none()
}

/// A binding of `target` to the same switch or pedal as `own`.
fn binding_for(target: Target, own: Binding, is_switch: bool, context: &EditorContext) -> Binding {
    let mut binding = own;
    if is_switch && own.mode == Mode::Momentary {
        binding.mode = Mode::Latching;
    }
    if let Target::Control(control) = target {
        let ends = first_ends(&context.dial(control), context.settings());
        binding.range = ends.map(|end| travel_of(control, end));
    }
    binding
}

fn switch_job(ui: &mut Ui, context: &EditorContext, switch: usize) {
    let performance = &context.loadout().performance;
    ui.horizontal_wrapped(|ui| {
        ui.weak("Turns on and off");
        for unit in rack::units_in_use(context) {
            let Some(control) = unit.switch else { continue };
            let is_toggled = control_menu::is_toggled_by(context, switch, control);
            if ui.add(egui::Button::new(&unit.title).selected(is_toggled)).clicked() {
                control_menu::set_toggled(context, switch, control, !is_toggled);
            }
        }
    });
    if performance.scenes.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.weak("Or picks the scene");
        for (index, scene) in performance.scenes.iter().enumerate() {
            let was_picked = performance.switches[switch] == Some(SwitchJob::Scene(index));
            if ui.add(egui::Button::new(&scene.name).selected(was_picked)).clicked() {
                context.edit_once(Edit::of_performance(move |performance, _| {
                    let exists = index < performance.scenes.len();
                    performance.switches[switch] =
                        (!was_picked && exists).then_some(SwitchJob::Scene(index));
                }));
            }
        }
    });
}

fn pedal_job(ui: &mut Ui, context: &mut EditorContext, pedal: usize) {
    for sweep in context.loadout().performance.pedals[pedal].clone() {
        ui.horizontal(|ui| sweep_row(ui, context, pedal, sweep));
    }
    ui.menu_button("Add a knob to sweep", |ui| {
        for unit in rack::units_in_use(context) {
            ui.menu_button(&unit.title, |ui| {
                for (control, label) in unit.knobs(context.loadout()) {
                    if !PLAYERS_OWN.contains(&control) && ui.button(label).clicked() {
                        control_menu::set_swept(context, pedal, control, true);
                    }
                }
            });
        }
    });
}

fn sweep_row(ui: &mut Ui, context: &mut EditorContext, pedal: usize, sweep: Sweep) {
    let control = sweep.control;
    let name = Target::Control(control).name_in(context.loadout());
    bindings::name_cell(ui, &name);
    let travels = [sweep.heel, sweep.toe].map(|end| travel_of(control, end));
    let mut edited = travels;
    bindings::range(ui, context, control, &mut edited);
    if edited != travels {
        let [heel, toe] = edited.map(|travel| crate::travel::value_at(control, travel));
        context.edit(Edit::of_performance(move |performance, _| {
            for own in performance.pedals[pedal].iter_mut().filter(|own| own.control == control) {
                *own = Sweep { control, heel, toe };
            }
        }));
    }
    if widgets::named(ui.button("×"), Role::Button, &format!("Stop sweeping {name}")).clicked() {
        control_menu::set_swept(context, pedal, control, false);
    }
}
