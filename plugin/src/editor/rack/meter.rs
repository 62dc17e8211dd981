//! A meter on a face: a bar on a dark background, with its dB scale below it.

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Color32, Rect, Sense, Ui, Vec2, vec2};

use super::idle;
use crate::editor::context::EditorContext;
use crate::editor::meters::{COMPRESSION_RANGE_DB, LEVEL_RANGE_DB, Meter, gate_share};
use crate::editor::{icons, theme, widgets};

pub fn show(ui: &mut Ui, place: Rect, context: &mut EditorContext, meter: Meter) {
    ui.painter().rect_filled(place, 5.0, theme::WELL);
    let bar = Rect::from_min_size(place.min + vec2(16.0, 11.0), vec2(place.width() - 32.0, 15.0));
    context.meters.place(meter, bar);
    match meter {
        Meter::Compression => reduction_scale(ui, place, bar, context),
        Meter::GateLevel => gate_scale(ui, place, bar, context),
        _ => level_scale(ui, place, bar, &mut context.meters.has_clipped[meter as usize]),
    }
}

/// Under the bar, this `share` of the way along it.
fn mark(ui: &Ui, bar: Rect, share: f32, text: &str, colour: Color32) {
    let centre = bar.lerp_inside([share, 1.0]) + vec2(0.0, 11.0);
    widgets::wrapped_text(ui, Rect::from_center_size(centre, vec2(40.0, 14.0)), text, 11.0, colour);
}

fn reduction_scale(ui: &mut Ui, place: Rect, bar: Rect, context: &EditorContext) {
    for db in [-24.0, -18.0, -12.0, -6.0, 0.0] {
        mark(ui, bar, 1.0 + db / COMPRESSION_RANGE_DB, &db.to_string(), theme::DIM);
    }
    let reduction_db = context.meters.block_reading(&context.instance.monitor);
    let name = format!("Compression {reduction_db:.0} dB");
    widgets::named(ui.allocate_rect(place, Sense::hover()), Role::Label, &name)
        .on_hover_text("How far the compressor turns the guitar down, in dB");
}

/// With a pointer at the threshold.
fn gate_scale(ui: &mut Ui, place: Rect, bar: Rect, context: &mut EditorContext) {
    for db in [-80.0, -60.0, -40.0, -20.0] {
        mark(ui, bar, gate_share(db), &db.to_string(), theme::DIM);
    }
    let threshold_of = |block| idle::value_in(block, Control::GateThreshold, context);
    let Some(threshold_db) = context.meters.block.and_then(threshold_of) else { return };
    context.meters.threshold_db = threshold_db;
    let pointer = bar.lerp_inside([gate_share(threshold_db), 0.0]) - vec2(0.0, 5.0);
    icons::triangle(ui.painter(), pointer, Vec2::DOWN, theme::EMBER);
    let name = format!("The guitar's level, against a threshold of {threshold_db:.0} dB");
    widgets::named(ui.allocate_rect(place, Sense::hover()), Role::Label, &name)
        .on_hover_text("The guitar's level. The gate opens when it passes the orange pointer.");
}

fn level_scale(ui: &mut Ui, place: Rect, bar: Rect, has_clipped: &mut bool) {
    for db in [-48.0, -30.0, -18.0, -6.0] {
        mark(ui, bar, 1.0 + db / LEVEL_RANGE_DB, &db.to_string(), theme::DIM);
    }
    if *has_clipped {
        mark(ui, bar, 0.99, "CLIP", theme::FAULT);
    }
    let response = ui.allocate_rect(place, Sense::click());
    let response = widgets::named(response, Role::Button, "Clear the clip light");
    *has_clipped &= !response.on_hover_text("Click to clear the clip light").clicked();
}
