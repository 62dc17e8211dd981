//! One small block of the chain: its name, what it holds, and its switch.

use brasa_dsp::settings::{Control, REVERB_RESPONSE};
use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, StrokeKind, Ui, vec2};

use super::blocks::{Block, Part};
use super::{idle, switches};
use crate::editor::context::{EditorContext, Wanted};
use crate::editor::meters::Meter;
use crate::editor::scale::Scale;
use crate::editor::slots::name_in;
use crate::editor::{icons, theme, widgets, words};
use crate::store::Place;

const SWITCH_HEIGHT: f32 = 23.0;

/// Returns whether it was chosen.
pub fn block(
    ui: &mut Ui,
    cell: Rect,
    context: &mut EditorContext,
    block: &Block,
    is_chosen: bool,
) -> bool {
    let (label, foot) = cell.split_top_bottom_at_y(cell.bottom() - SWITCH_HEIGHT);
    let response = ui.allocate_rect(label, Sense::click());
    let is_heard = block.switch.is_none_or(|switch| idle::of_stage(switch, context).is_none());
    let tint =
        if is_heard { 0.24 } else { 0.0 } + if is_chosen || response.hovered() { 0.1 } else { 0.0 };
    let painter = ui.painter();
    painter.rect_filled(cell, 6.0, theme::PANEL.lerp_to_gamma(block.colour, tint));
    painter.rect_filled(foot.shrink(3.0), 4.0, theme::WELL);
    if is_chosen {
        painter.rect_stroke(cell, 6.0, Stroke::new(2.0, theme::TEXT), StrokeKind::Inside);
    }
    let (title, below) = label.split_top_bottom_at_y(label.top() + 22.0);
    let (name, colour) =
        (caption_of(block, context), if is_heard { theme::TEXT } else { theme::DIM });
    widgets::bold_text(ui, title.translate(vec2(0.0, 2.0)), block.title, 13.5, colour);
    widgets::wrapped_text(
        ui,
        below.shrink2(vec2(3.0, -0.5)),
        &name,
        11.0,
        colour.gamma_multiply(0.85),
    );
    match (block.switch, meter_of(block)) {
        (Some(switch), _) => power_switch(ui, foot, context, switch, is_heard),
        (None, meter) => {
            meter.into_iter().for_each(|meter| context.meters.place(meter, foot.shrink(8.0)))
        }
    }
    if block.slot != Place::Preset {
        context.drop_zones.push((cell, Wanted::Slot(block.slot)));
    }
    let response = widgets::named(response, Role::Button, &format!("{} block", block.title));
    if name.is_empty() { response } else { response.on_hover_text(name) }.clicked()
}

fn meter_of(block: &Block) -> Option<Meter> {
    block.rows[0]
        .iter()
        .find_map(|part| if let Part::Meter(meter) = part { Some(*meter) } else { None })
}

/// What is loaded, or the one setting that says most.
fn caption_of(block: &Block, context: &EditorContext) -> String {
    let settings = context.settings();
    let shown = |control| Scale::of(control, context).show(settings[control]);
    let loaded = |slot| {
        let name = words::gear_name(slot, name_in(context, slot)?);
        Some(context.short_names.get(name).map_or(name, String::as_str).replace(" (synthetic)", ""))
    };
    match (block.switch, meter_of(block)) {
        (Some(Control::Reverb), _) if settings[Control::ReverbType] != REVERB_RESPONSE => {
            shown(Control::ReverbType)
        }
        (Some(Control::Echo), _) if settings.is_on(Control::EchoSync) => shown(Control::EchoNote),
        (Some(Control::Cabinet), _) => {
            let names: Vec<_> =
                [0, 1].into_iter().filter_map(|side| loaded(Place::Cabinet(side))).collect();
            if names.is_empty() { "empty".into() } else { names.join(" + ") }
        }
        _ if block.slot != Place::Preset => loaded(block.slot).unwrap_or("empty".into()),
        (None, Some(meter)) if context.meters.has_clipped[meter as usize] => "CLIPPED".into(),
        (_, Some(Meter::Input)) => shown(Control::InputTrim),
        (_, Some(Meter::Output)) if settings.is_on(Control::Mute) => "MUTED".into(),
        (_, Some(Meter::Output)) if settings.is_on(Control::Bypass) => "BYPASSED".into(),
        (_, Some(Meter::Output)) => shown(Control::MasterVolume),
        (Some(Control::Tone), _) => {
            let knobs = [Control::Bass, Control::Middle, Control::Treble, Control::Presence];
            if knobs.iter().all(|&knob| settings[knob] == 0.0) { "flat" } else { "shaped" }.into()
        }
        _ => {
            if let Part::Knob(first, _) = block.rows[0][0] {
                shown(first)
            } else {
                String::new()
            }
        }
    }
}

fn power_switch(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    switch: Control,
    is_heard: bool,
) {
    let is_on = context.settings().is_on(switch);
    icons::light(
        ui.painter(),
        place.center() - vec2(12.0, 0.0),
        3.5,
        is_heard.then_some(theme::EMBER),
    );
    let (text, colour) =
        (if is_on { "on" } else { "off" }, if is_heard { theme::TEXT } else { theme::DIM });
    ui.painter().text(
        place.center() - vec2(2.0, 0.0),
        Align2::LEFT_CENTER,
        text,
        theme::font(12.0),
        colour,
    );
    switches::toggle(ui, place, context, switch, &format!("{} on", switch.spec().name));
}
