//! The signal chain: a strip of blocks from left to right, and the face of the chosen one.

mod blocks;
mod face;
mod trim;

use blocks::{BLOCKS, Block, Part};
use brasa_dsp::settings::{Control, REVERB_RESPONSE};
use brasa_formats::controls;
use egui::accesskit::Role;
use egui::{Align2, Color32, Rect, Sense, Stroke, StrokeKind, Ui, vec2};

use super::context::EditorContext;
use super::meter::Meter;
use super::slots::name_in;
use super::{theme, widgets};
use crate::store::Place;

/// At the smallest size, of the strip and the face together.
pub const HEIGHT: f32 = 232.0;
const STRIP_HEIGHT: f32 = 74.0;
const SWITCH_HEIGHT: f32 = 24.0;
const SPACE: f32 = 4.0;

pub struct Rack {
    chosen: usize,
    /// Input and output.
    meters: [Meter; 2],
    trim: trim::TrimListener,
}

impl Default for Rack {
    fn default() -> Self {
        Self { chosen: blocks::AMP, meters: Default::default(), trim: Default::default() }
    }
}

impl Rack {
    /// `selected` is the slot that the browser loads into.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        place: Rect,
        context: &mut EditorContext,
        selected: &mut Place,
    ) {
        let monitor = &context.instance.monitor;
        self.meters
            .iter_mut()
            .zip([&monitor.input, &monitor.output])
            .for_each(|(meter, tap)| meter.listen(ui, tap));
        self.trim.listen(context);
        let scale = place.height() / HEIGHT;
        let (strip, face) = place.split_top_bottom_at_y(place.top() + STRIP_HEIGHT * scale);
        let width = (strip.width() + SPACE) / BLOCKS.len() as f32;
        for (index, block) in BLOCKS.iter().enumerate() {
            let corner = strip.min + vec2(width * index as f32, 0.0);
            let cell = Rect::from_min_size(corner, vec2(width - SPACE, strip.height()));
            if self.block(ui, cell, context, index, scale) {
                (self.chosen, *selected) = (index, block.places().next().unwrap_or(Place::Preset));
            }
        }
        let face = face.with_min_y(face.top() + 2.0 * SPACE);
        let (block, meters, trim) = (&BLOCKS[self.chosen], &mut self.meters, &mut self.trim);
        let accent = accent_of(block, context);
        face::Face { context, selected, meters, trim, accent, scale }.show(ui, face, block);
    }

    /// Returns whether it was chosen.
    fn block(
        &mut self,
        ui: &mut Ui,
        cell: Rect,
        context: &mut EditorContext,
        index: usize,
        scale: f32,
    ) -> bool {
        let (block, is_chosen) = (&BLOCKS[index], index == self.chosen);
        let (label, foot) = cell.split_top_bottom_at_y(cell.bottom() - SWITCH_HEIGHT * scale);
        let response = ui.allocate_rect(label, Sense::click());
        let (accent, name) = (accent_of(block, context), caption_of(block, context));
        let tint = if is_chosen || response.hovered() { 0.3 } else { 0.14 };
        let edge = Stroke::new(if is_chosen { 2.0 } else { 0.0 }, theme::TEXT);
        let painter = ui.painter();
        painter.rect_filled(cell, 6.0, theme::PANEL.lerp_to_gamma(accent, tint));
        painter.rect_filled(foot.shrink(3.0), 4.0, theme::WELL);
        painter.rect_stroke(cell, 6.0, edge, StrokeKind::Inside);
        let colour = if accent == theme::LINE { theme::DIM } else { theme::TEXT };
        let (title, below) = label.split_top_bottom_at_fraction(0.46);
        painter.text(
            title.center_bottom(),
            Align2::CENTER_BOTTOM,
            block.title,
            theme::font(13.5 * scale),
            colour,
        );
        widgets::wrapped_text(ui, below.shrink2(vec2(3.0, 0.0)), &name, 10.5 * scale, theme::DIM);
        match block.switch {
            Some(switch) => power_switch(ui, foot, context, switch, scale),
            None => self.meters[usize::from(index > 0)].paint_bar(ui, foot.shrink2(vec2(7.0, 8.0))),
        }
        let response = widgets::named(response, Role::Button, &format!("{} block", block.title));
        if name.is_empty() { response } else { response.on_hover_text(name) }.clicked()
    }
}

/// Grey unless it is heard.
fn accent_of(block: &Block, context: &EditorContext) -> Color32 {
    let settings = context.settings();
    let needs_file = match block.switch {
        Some(Control::Reverb) => settings[Control::ReverbType] == REVERB_RESPONSE,
        _ => block.places().next().is_some(),
    };
    let has_sound = !needs_file || block.places().any(|place| name_in(context, place).is_some());
    let is_on = block.switch.is_none_or(|switch| settings.is_on(switch));
    if is_on && has_sound && !settings.is_on(Control::Bypass) { block.accent } else { theme::LINE }
}

/// What is loaded, or the one setting that says most.
fn caption_of(block: &Block, context: &EditorContext) -> String {
    let settings = context.settings();
    let shown = |control| controls::show(control, settings[control]);
    match block.switch {
        Some(Control::Reverb) if settings[Control::ReverbType] != REVERB_RESPONSE => {
            shown(Control::ReverbType)
        }
        Some(Control::Echo) if settings.is_on(Control::EchoSync) => shown(Control::EchoNote),
        Some(Control::Echo) => format!("{} ms", shown(Control::EchoTime)),
        _ if block.places().next().is_some() => {
            block.places().find_map(|place| name_in(context, place)).unwrap_or("empty").into()
        }
        _ if !block.parts.contains(&Part::OutputMeter) => String::new(),
        _ if settings.is_on(Control::Mute) => "MUTED".into(),
        _ if settings.is_on(Control::Bypass) => "BYPASSED".into(),
        _ => format!("{} dB", shown(Control::MasterVolume)),
    }
}

fn power_switch(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    switch: Control,
    scale: f32,
) {
    let is_on = context.settings().is_on(switch);
    widgets::light(
        ui,
        place.center() - vec2(12.0 * scale, 0.0),
        3.5 * scale,
        is_on.then_some(theme::EMBER),
    );
    let (text, colour) = if is_on { ("on", theme::TEXT) } else { ("off", theme::DIM) };
    ui.painter().text(
        place.center() - vec2(2.0, 0.0),
        Align2::LEFT_CENTER,
        text,
        theme::font(12.0 * scale),
        colour,
    );
    let response = ui.allocate_rect(place, Sense::click());
    let name = format!("{} on", switch.spec().name);
    response.widget_info(|| egui::WidgetInfo::selected(Role::CheckBox, true, is_on, &name));
    widgets::midi_menu(ui, &response, context, switch);
    if response.clicked() {
        context.set(switch, f32::from(!is_on));
    }
}
