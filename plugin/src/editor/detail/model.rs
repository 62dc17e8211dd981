//! What a model's file says of it, and the options for .nam files.

use brasa_capture::Method;
use brasa_capture::score::verdict;
use brasa_dsp::model::Position;
use brasa_dsp::model::nam::Network;
use brasa_dsp::settings::Control;
use egui::Ui;
use egui::accesskit::Role;

use crate::capturing::Source;
use crate::editor::context::{Conversion, EditorContext};
use crate::editor::{theme, widgets};
use crate::store::{Edit, Place};

/// What most instrument inputs take at their lowest gain.
const USUAL_INTERFACE_DBU: f32 = 12.0;

pub fn show(ui: &mut Ui, context: &mut EditorContext, slot: Position) -> Option<Conversion> {
    let Some(file) = context.loadout().model(slot).cloned() else {
        ui.weak("Choose a model on the left, or make one of your own gear under Capture.");
        return None;
    };
    ui.add(egui::Label::new(egui::RichText::new(&file.credits.name).heading()).truncate());
    let author = Some(&file.credits.author)
        .filter(|author| !author.is_empty())
        .map(|author| format!("by {author}"));
    let score = file.validation_esr().map(|esr| format!("ESR {esr:.4}, {}", verdict(esr)));
    for line in [[Some(file.credits.gear.clone()), author], [Some(file.kind.clone()), score]] {
        let parts: Vec<_> = line.into_iter().flatten().filter(|part| !part.is_empty()).collect();
        if !parts.is_empty() {
            ui.add(egui::Label::new(egui::RichText::new(parts.join("  ·  ")).weak()).truncate());
        }
    }
    if file.includes_cabinet() && context.settings().is_on(Control::Cabinet) {
        ui.colored_label(
            theme::WARNING,
            "This model already includes a cabinet, so try it with the cabinet stage off.",
        );
    }
    let mut method = None;
    ui.horizontal_wrapped(|ui| {
        let hint = "Train a network that sounds like this model as its knobs stand, for other players and pedals";
        if ui.button("Export as .nam").on_hover_text(hint).clicked() {
            method = Some(Method::Network(Default::default()));
        }
        let Some(network) = file.loaded.model.network() else { return };
        let hint = "Capture this model as one that needs a fraction of the CPU";
        if ui.button("Make a light cascade").on_hover_text(hint).clicked() {
            method = Some(Method::Cascade(Default::default()));
        }
        nam_options(ui, context, network, slot);
    });
    method.map(|method| Conversion { source: Source::Model(file), slot, method })
}

fn nam_options(ui: &mut Ui, context: &mut EditorContext, network: &Network, slot: Position) {
    let mut options = context.loadout().nam;
    if network.is_slimmable() {
        ui.label("Quality");
        widgets::named(
            ui.add(
                egui::Slider::new(&mut options.quality, 0.0..=1.0).step_by(0.1).show_value(false),
            ),
            Role::Slider,
            "Quality",
        );
    }
    let levels = [
        network.input_level_dbu(options.quality).map(|dbu| format!("Captured at {dbu:.1} dBu. ")),
        network
            .output_level_dbu(options.quality)
            .filter(|_| slot == Position::Pedal)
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
            widgets::named(
                ui.add(egui::DragValue::new(dbu).range(-10.0..=30.0).speed(0.1).suffix(" dBu")),
                Role::SpinButton,
                "Interface level",
            );
        }
    }
    if options != context.loadout().nam {
        context.edit(Edit::change(Place::NamOptions, move |loadout| loadout.nam = options));
    }
}
