//! What a model's file says of it, and the options of quality, calibration and oversampling.

use brasa_capture::Method;
use brasa_capture::score::verdict;
use brasa_dsp::model::nam::Network;
use brasa_dsp::model::{Loaded, Oversampling};
use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{RichText, Ui};

use super::cabinet_in_name::names_a_cabinet;
use crate::capturing::Source;
use crate::editor::context::{Conversion, EditorContext, Intent};
use crate::editor::{spoken, theme, widgets, words};
use crate::store::{Edit, Place};

/// What most instrument inputs take at their lowest gain.
const USUAL_INTERFACE_DBU: f32 = 12.0;

/// Its gear and its author, or else that its cabinet is being doubled.
pub fn heading(ui: &mut Ui, context: &mut EditorContext, slot: Place) {
    let Some(file) = slot.model_in(context.loadout()) else { return };
    let has_cabinet = context.loadout().cabinets.iter().any(Option::is_some);
    let warning = if file.includes_cabinet() {
        Some("This model has a cabinet in it already.")
    } else {
        names_a_cabinet(&file.credits.name)
            .then_some("By its name, this model has a cabinet in it already.")
    };
    if let Some(warning) =
        warning.filter(|_| has_cabinet && context.settings().is_on(Control::Cabinet))
    {
        spoken::announce(&ui.colored_label(theme::WARNING, warning));
        if ui.button("Switch the cabinet off").clicked() {
            context.set(Control::Cabinet, 0.0);
        }
    } else {
        let credits = words::credit_line(&file.credits, file.includes_cabinet());
        let text = if credits.is_empty() { words::kind_of_model(file) } else { &credits };
        ui.add(egui::Label::new(RichText::new(text).weak()).truncate());
    }
}

pub fn facts(ui: &mut Ui, context: &mut EditorContext, slot: Place) {
    let Some(file) = slot.model_in(context.loadout()) else { return };
    ui.set_width(300.0);
    ui.label(&file.credits.name);
    ui.weak(words::kind_of_model(file)).on_hover_text(&file.kind);
    file.validation_esr().inspect(|&esr| {
        _ = ui.weak(format!("Match to the real gear: {} (ESR {esr:.4})", verdict(esr)))
    });
    if file.loaded.model.is_neural() {
        ui.separator();
        oversampling(ui, context);
    }
}

fn oversampling(ui: &mut Ui, context: &mut EditorContext) {
    let before = (context.loadout().oversampling, context.loadout().oversamples_exports_only);
    let (mut chosen, mut exports_only) = before;
    ui.horizontal(|ui| {
        ui.label("Oversampling");
        for (oversampling, word) in Oversampling::ALL.into_iter().zip(["Off", "2x", "4x"]) {
            ui.selectable_value(&mut chosen, oversampling, word);
        }
    });
    ui.weak("Cleans up high notes in every .nam of this rig. 2x takes twice the CPU, and 4x four times.");
    let checkbox = egui::Checkbox::new(&mut exports_only, "In exports only");
    ui.add_enabled(chosen != Oversampling::Off, checkbox);
    if exports_only && chosen != Oversampling::Off {
        ui.weak("An export then sounds slightly different from playback. One in real time is not oversampled.");
    }
    if (chosen, exports_only) != before {
        context.edit(Edit::change(Place::NamOptions, move |loadout| {
            loadout.oversampling = chosen;
            loadout.oversamples_exports_only = exports_only;
        }));
    }
}

pub fn actions(ui: &mut Ui, context: &mut EditorContext, slot: Place) {
    let Some(file) = slot.model_in(context.loadout()).cloned() else { return };
    // A capture is loaded into one of the fixed places.
    let Place::Model(position) = slot else {
        ui.horizontal(|ui| playing_options(ui, context, &file.loaded, slot));
        return;
    };
    let mut method = None;
    ui.horizontal(|ui| {
        let hint = "Make a .nam that sounds like this model as its knobs stand, for other players and pedals";
        if ui.button("Export as .nam").on_hover_text(hint).clicked() {
            method = Some(Method::Network(Default::default()));
        }
        let is_network = file.loaded.model.network().is_some();
        let hint = "Capture this model as one that needs a fraction of the CPU";
        if is_network && ui.button("Make a light copy").on_hover_text(hint).clicked() {
            method = Some(Method::Cascade(Default::default()));
        }
        playing_options(ui, context, &file.loaded, slot);
    });
    let convert = |method| {
        Intent::Convert(Conversion { source: Source::Model(file), slot: position, method }.into())
    };
    context.intents.extend(method.map(convert));
}

fn playing_options(ui: &mut Ui, context: &mut EditorContext, loaded: &Loaded, slot: Place) {
    let mut options = context.loadout().nam;
    if loaded.model.network().is_some_and(Network::is_slimmable) {
        ui.label("Quality");
        let mut percent = 100.0 * options.quality;
        let slider = widgets::slider(&mut percent, 0.0..=100.0).step_by(10.0).show_value(false);
        let slider = widgets::named(ui.add(slider), Role::Slider, "Quality");
        spoken::set_value(&slider, &format!("{percent:.0}%"));
        if slider.changed() {
            options.quality = percent / 100.0;
        }
    }
    let calibration = loaded.calibration(options.quality);
    let levels = [
        calibration.input_dbu.map(|dbu| format!("Captured at {dbu:.1} dBu. ")),
        calibration
            .output_dbu
            .filter(|_| slot.block().is_some())
            .map(|dbu| format!("Drives the amp at up to {dbu:.1} dBu. ")),
    ];
    let levels: String = levels.into_iter().flatten().collect();
    if !levels.is_empty() {
        let mut calibrates = options.interface_dbu.is_some();
        let hint =
            format!("{levels}Enter the level that drives your interface's input to full scale.");
        ui.checkbox(&mut calibrates, "Calibrate input").on_hover_text(hint);
        options.interface_dbu =
            calibrates.then(|| options.interface_dbu.unwrap_or(USUAL_INTERFACE_DBU));
        if let Some(dbu) = &mut options.interface_dbu {
            // A preset may hold a level outside this range, and keeps it.
            let field =
                egui::DragValue::new(dbu).range(-10.0..=30.0).clamp_existing_to_range(false);
            widgets::named(
                ui.add(field.speed(0.1).suffix(" dBu")),
                Role::SpinButton,
                "Interface level",
            );
        }
    }
    if options != context.loadout().nam {
        context.edit(Edit::change(Place::NamOptions, move |loadout| loadout.nam = options));
    }
}
