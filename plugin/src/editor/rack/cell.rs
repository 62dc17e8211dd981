//! One small cell of the strip: a unit's name, what it holds, and its switch.

use brasa_capture::analysis::audible_hertz;
use brasa_dsp::block;
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, REVERB_RESPONSE};
use egui::accesskit::Role;
use egui::{Align2, Id, Rect, Response, Sense, Stroke, StrokeKind, Ui, vec2};

use super::unit::{Part, Unit, UnitId};
use super::{idle, switches};
use crate::editor::context::{EditorContext, Wanted};
use crate::editor::meters::Meter;
use crate::editor::slots::name_in;
use crate::editor::{icons, spoken, theme, widgets, words};
use crate::store::Place;

const SWITCH_HEIGHT: f32 = 23.0;

/// Returns the response of its upper part, by which it is chosen and dragged.
pub fn show(
    ui: &mut Ui,
    cell: Rect,
    context: &mut EditorContext,
    unit: &Unit,
    is_chosen: bool,
) -> Response {
    let (label, foot) = cell.split_top_bottom_at_y(cell.bottom() - SWITCH_HEIGHT);
    let sense = if unit.id.block().is_some() { Sense::click_and_drag() } else { Sense::click() };
    // The focus follows a block when it moves.
    let response = ui.interact(label, Id::unique(("cell", format!("{:?}", unit.id))), sense);
    let is_heard = idle::is_heard(unit, context);
    let tint =
        if is_heard { 0.24 } else { 0.0 } + if is_chosen || response.hovered() { 0.1 } else { 0.0 };
    let painter = ui.painter();
    painter.rect_filled(cell, 6.0, theme::PANEL.lerp_to_gamma(unit.colour, tint));
    painter.rect_filled(foot.shrink(3.0), 4.0, theme::WELL);
    if is_chosen {
        painter.rect_stroke(cell, 6.0, Stroke::new(2.0, theme::TEXT), StrokeKind::Inside);
    }
    let (title, below) = label.split_top_bottom_at_y(label.top() + 22.0);
    let (name, colour) =
        (caption_of(unit, context), if is_heard { theme::TEXT } else { theme::DIM });
    let size = if cell.width() < 84.0 { 11.5 } else { 13.5 };
    let title = title.shrink2(vec2(2.0, 0.0)).translate(vec2(0.0, 2.0));
    widgets::fitted_bold_text(ui, title, &unit.title, size, colour);
    widgets::wrapped_text(
        ui,
        below.shrink2(vec2(3.0, -0.5)),
        &name,
        11.0,
        colour.gamma_multiply(0.85),
    );
    match (unit.switch, meter_of(unit)) {
        (Some(switch), _) => power_switch(ui, foot, context, switch, is_heard),
        (None, meter) => {
            meter.into_iter().for_each(|meter| context.meters.place(meter, foot.shrink(8.0)))
        }
    }
    if unit.place != Place::Preset {
        context.drop_zones.push((cell, Wanted::Slot(unit.place)));
    }
    let response = widgets::named(response, Role::Button, &format!("{} block", unit.title));
    spoken::set_value(&response, &name);
    if name.is_empty() { response } else { response.on_hover_text(name) }
}

fn meter_of(unit: &Unit) -> Option<Meter> {
    unit.rows[0]
        .iter()
        .find_map(|part| if let Part::Meter(meter) = part { Some(*meter) } else { None })
}

/// What is loaded, or the one setting that says most.
fn caption_of(unit: &Unit, context: &EditorContext) -> String {
    let settings = context.settings();
    let shown = |control| context.text_of(control);
    let loaded = |place| {
        let name = words::gear_name(place, name_in(context, place)?);
        Some(context.short_names.get(name).map_or(name, String::as_str).to_owned())
    };
    if let Some(caption) = unit.id.block().and_then(|block| caption_by_kind(block, context)) {
        return caption;
    }
    match (unit.id, meter_of(unit)) {
        (UnitId::Cabinet, _) => {
            let names: Vec<_> =
                [0, 1].into_iter().filter_map(|side| loaded(Place::Cabinet(side))).collect();
            if names.is_empty() { "empty".into() } else { names.join(" + ") }
        }
        _ if unit.place != Place::Preset => loaded(unit.place).unwrap_or("empty".into()),
        (UnitId::Input | UnitId::Output, Some(meter))
            if context.meters.has_clipped[meter as usize] =>
        {
            "CLIPPED".into()
        }
        (UnitId::Input, _) => shown(Control::InputTrim),
        (UnitId::Output, _) if settings.is_on(Control::Mute) => "MUTED".into(),
        (UnitId::Output, _) if settings.is_on(Control::Bypass) => "BYPASSED".into(),
        (UnitId::Output, _) => shown(Control::MasterVolume),
        (UnitId::Tone, _) => {
            let knobs = [Control::Bass, Control::Middle, Control::Treble, Control::Presence];
            if knobs.iter().all(|&knob| settings[knob] == 0.0) { "flat" } else { "adjusted" }.into()
        }
        (UnitId::Block(block), _) => block.control(0).map(shown).unwrap_or_default(),
        _ => match unit.rows[0][0] {
            Part::Knob(first, _) | Part::Choice(first, _) => shown(first),
            _ => String::new(),
        },
    }
}

/// For a block whose first knob does not say most: a reverb, an equaliser, or one that is in sync.
fn caption_by_kind(block: BlockId, context: &EditorContext) -> Option<String> {
    let kind = context.loadout().kind_of(block)?;
    if let Some(choice) = idle::counterpart(Control::ReverbType, block, context) {
        return (context.value_of(choice) != REVERB_RESPONSE).then(|| context.text_of(choice));
    }
    if let Some(db_at) = kind.curve {
        let values = block.values(kind, context.settings());
        let is_flat = audible_hertz(30).all(|hertz| db_at(&values, hertz).abs() < 0.05);
        return Some(if is_flat { "flat" } else { "adjusted" }.into());
    }
    let note = idle::with_role(block::Role::Note, block, context)?;
    (idle::sync_of(block, context)? != idle::FREE).then(|| context.text_of(note))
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
    let name = format!("{} on", context.name_of(switch));
    switches::toggle(ui, place, context, switch, &name);
}
