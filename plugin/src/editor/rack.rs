//! The signal chain as a rack of modules, from left to right.

use brasa_dsp::model::Slot;
use brasa_dsp::settings::{Control, Range};
use brasa_formats::controls;
use egui::accesskit::Role;
use egui::{Align2, Color32, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use super::context::EditorContext;
use super::widgets::{self, Meter};
use super::{knob, theme};
use crate::store::Place;

/// At the smallest size. The parts' heights are in the same measure.
pub const HEIGHT: f32 = 304.0;
const HEADER: f32 = 36.0;

#[derive(Clone, Copy)]
enum Part {
    Knob(Control, &'static str),
    Choice(Control),
    Switch(Control, &'static str),
    /// Shows what is loaded, and selects the slot for the browser.
    Plate(Place),
    InputMeter,
    OutputMeter,
}

impl Part {
    fn height(self) -> f32 {
        match self {
            Self::Knob(..) => 66.0,
            Self::Choice(_) | Self::Switch(..) => 30.0,
            Self::Plate(_) => 50.0,
            Self::InputMeter | Self::OutputMeter => 160.0,
        }
    }
}

struct Module {
    title: &'static str,
    switch: Option<Control>,
    accent: Color32,
    /// Against the others.
    width: f32,
    parts: &'static [Part],
}

const MODULES: [Module; 10] = {
    use Control as C;
    use Part::*;
    const fn module(
        title: &'static str,
        switch: Option<Control>,
        [r, g, b]: [u8; 3],
        width: f32,
        parts: &'static [Part],
    ) -> Module {
        Module { title, switch, accent: Color32::from_rgb(r, g, b), width, parts }
    }
    const STEEL: [u8; 3] = [170, 182, 190];
    [
        module(
            "INPUT",
            None,
            STEEL,
            0.85,
            &[Knob(C::InputGain, "Gain"), InputMeter, Choice(C::Input)],
        ),
        module(
            "GATE",
            Some(C::Gate),
            STEEL,
            0.85,
            &[Knob(C::GateThreshold, "Threshold"), Knob(C::GateRelease, "Release")],
        ),
        module(
            "BODY",
            Some(C::Body),
            [214, 172, 112],
            1.0,
            &[Plate(Place::Body), Knob(C::BodyAmount, "Amount"), Knob(C::BodySize, "Size")],
        ),
        module(
            "OVERDRIVE",
            Some(C::Overdrive),
            [126, 208, 128],
            1.25,
            &[
                Knob(C::Drive, "Drive"),
                Knob(C::Volume, "Volume"),
                Choice(C::Clipper),
                Choice(C::Capacitor),
            ],
        ),
        module(
            "PEDAL",
            Some(C::Pedal),
            [246, 202, 92],
            1.1,
            &[
                Plate(Place::Model(Slot::Pedal)),
                Knob(C::PedalDrive, "Drive"),
                Knob(C::PedalLevel, "Level"),
            ],
        ),
        module(
            "AMP",
            Some(C::Amp),
            [255, 132, 52],
            1.1,
            &[
                Plate(Place::Model(Slot::Amp)),
                Knob(C::AmpDrive, "Drive"),
                Knob(C::AmpLevel, "Level"),
            ],
        ),
        module(
            "TONE",
            Some(C::Tone),
            [255, 132, 52],
            0.9,
            &[
                Knob(C::Bass, "Bass"),
                Knob(C::Middle, "Middle"),
                Knob(C::Treble, "Treble"),
                Knob(C::Presence, "Presence"),
            ],
        ),
        module(
            "CABINET",
            Some(C::Cabinet),
            [104, 184, 232],
            1.25,
            &[
                Plate(Place::Cabinet(0)),
                Plate(Place::Cabinet(1)),
                Knob(C::Blend, "Blend A to B"),
                Knob(C::Delay, "Delay B"),
                Switch(C::Invert, "Invert B"),
            ],
        ),
        module(
            "CUTS",
            Some(C::Cuts),
            STEEL,
            0.85,
            &[Knob(C::LowCut, "Low"), Knob(C::HighCut, "High")],
        ),
        module(
            "OUTPUT",
            None,
            STEEL,
            0.85,
            &[Knob(C::OutputGain, "Gain"), OutputMeter, Switch(C::Bypass, "Bypass")],
        ),
    ]
};

#[derive(Default)]
pub struct Rack {
    meters: [Meter; 2],
}

impl Rack {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        place: Rect,
        context: &mut EditorContext,
        selected: &mut Place,
    ) {
        const SPACE: f32 = 5.0;
        let (scale, total) =
            (place.height() / HEIGHT, MODULES.iter().map(|module| module.width).sum::<f32>());
        let mut left = place.left();
        for module in &MODULES {
            let width = (place.width() + SPACE) * module.width / total;
            let face = Rect::from_x_y_ranges(left..=left + width - SPACE, place.y_range());
            left += width;
            let accent = header(ui, face, context, module, scale);
            let mut top = face.top() + HEADER * scale;
            for &part in module.parts {
                let cell = Rect::from_x_y_ranges(
                    face.x_range().shrink(6.0),
                    top..=top + part.height() * scale,
                );
                top = cell.bottom();
                let button = Rect::from_center_size(cell.center(), vec2(cell.width(), 24.0));
                match part {
                    Part::Knob(control, label) => {
                        knob::show(ui, cell, context, control, label, accent)
                    }
                    Part::Choice(control) => {
                        choice(&mut widgets::within(ui, button), context, control)
                    }
                    Part::Switch(control, label) => widgets::switch(
                        &mut widgets::within(ui, button),
                        context,
                        control,
                        label,
                        button.size(),
                    ),
                    Part::Plate(slot) => plate(
                        ui,
                        cell.with_max_y(cell.bottom() - 6.0),
                        context,
                        slot,
                        selected,
                        scale,
                    ),
                    Part::InputMeter => self.meters[0].show(
                        ui,
                        cell.shrink(4.0),
                        &context.instance.monitor.input,
                        "Input level",
                    ),
                    Part::OutputMeter => self.meters[1].show(
                        ui,
                        cell.shrink(4.0),
                        &context.instance.monitor.output,
                        "Output level",
                    ),
                }
            }
        }
    }
}

/// Draws the face plate with its title and light, and returns the colour for its knobs.
fn header(
    ui: &mut Ui,
    face: Rect,
    context: &mut EditorContext,
    module: &Module,
    scale: f32,
) -> Color32 {
    let mut slots = module
        .parts
        .iter()
        .filter_map(|part| if let Part::Plate(slot) = part { Some(*slot) } else { None })
        .peekable();
    let has_sound = slots.peek().is_none() || slots.any(|slot| name_in(context, slot).is_some());
    let is_on = module.switch.is_none_or(|switch| context.settings().is_on(switch));
    let is_heard = is_on && has_sound && !context.settings().is_on(Control::Bypass);
    let accent = if is_heard { module.accent } else { theme::LINE };
    let strip = face.with_max_y(face.top() + (HEADER - 6.0) * scale);
    let painter = ui.painter();
    painter.rect_filled(face, 7.0, theme::PANEL.lerp_to_gamma(accent, 0.06));
    painter.rect_filled(
        strip,
        egui::CornerRadius { nw: 7, ne: 7, sw: 0, se: 0 },
        theme::PANEL.lerp_to_gamma(accent, 0.2),
    );
    let (shift, colour) = (
        if module.switch.is_some() { 8.0 } else { 0.0 },
        if is_heard { theme::TEXT } else { theme::DIM },
    );
    let title = painter.text(
        strip.center() + vec2(shift, 0.0),
        Align2::CENTER_CENTER,
        module.title,
        theme::font(12.5 * scale.sqrt()),
        colour,
    );
    if let Some(switch) = module.switch {
        // A stage that is on with nothing loaded glows faintly.
        let glow = is_on.then_some(if has_sound {
            theme::EMBER
        } else {
            theme::EMBER.lerp_to_gamma(theme::PANEL, 0.6)
        });
        widgets::light(ui, pos2(title.left() - 11.0, strip.center().y), 4.0, glow);
        let response = ui.allocate_rect(strip, Sense::click());
        response.widget_info(|| {
            egui::WidgetInfo::selected(
                Role::CheckBox,
                true,
                is_on,
                format!("{} on", switch.spec().name),
            )
        });
        widgets::midi_menu(ui, &response, context, switch);
        if response
            .on_hover_text(if is_on { "Click to switch off" } else { "Click to switch on" })
            .clicked()
        {
            context.set(switch, f32::from(!is_on));
        }
    }
    accent
}

fn choice(ui: &mut Ui, context: &mut EditorContext, control: Control) {
    let Range::Choice(names) = control.spec().range else { return };
    let now = context.settings()[control];
    let menu = egui::ComboBox::from_id_salt(control).width(ui.available_width()).truncate();
    let shown = menu
        .selected_text(egui::RichText::new(controls::show(control, now)).size(12.5))
        .show_ui(ui, |ui| {
            for (index, &name) in names.iter().enumerate() {
                if ui.selectable_label(now as usize == index, name).clicked() {
                    context.set(control, index as f32);
                }
            }
        });
    widgets::named(shown.response, Role::ComboBox, control.spec().name)
        .on_hover_text(control.spec().name);
}

pub fn name_in(context: &EditorContext, slot: Place) -> Option<&str> {
    let loadout = context.loadout();
    match slot {
        Place::Body => loadout.body.as_ref().map(|file| &*file.name),
        Place::Model(slot) => {
            loadout.models[slot as usize].as_ref().map(|file| &*file.credits.name)
        }
        Place::Cabinet(slot) => loadout.cabinets[slot].as_ref().map(|cabinet| &*cabinet.name),
        _ => Some(context.preset_name()),
    }
}

pub fn title_of(slot: Place) -> &'static str {
    match slot {
        Place::Body => "Body",
        Place::Model(Slot::Pedal) => "Pedal",
        Place::Model(Slot::Amp) => "Amp",
        Place::Cabinet(0) => "Cabinet A",
        Place::Cabinet(_) => "Cabinet B",
        _ => "Preset",
    }
}

fn plate(
    ui: &mut Ui,
    place: Rect,
    context: &EditorContext,
    slot: Place,
    selected: &mut Place,
    scale: f32,
) {
    let response = widgets::named(
        ui.allocate_rect(place, Sense::click()),
        Role::Button,
        &format!("{} slot", title_of(slot)),
    );
    let edge = if *selected == slot {
        theme::EMBER
    } else if response.hovered() {
        theme::DIM
    } else {
        theme::LINE
    };
    ui.painter().rect(place, 4.0, theme::WELL, Stroke::new(1.0, edge), StrokeKind::Inside);
    let (name, colour) =
        name_in(context, slot).map_or(("Load…", theme::DIM), |name| (name, theme::TEXT));
    let prefix = if let Place::Cabinet(index) = slot { ["A: ", "B: "][index] } else { "" };
    let mut text = egui::text::LayoutJob::simple(
        format!("{prefix}{name}"),
        theme::font(12.0 * scale.sqrt()),
        colour,
        place.width() - 8.0,
    );
    (text.wrap.max_rows, text.halign) = (2, egui::Align::Center);
    let galley = ui.painter().layout_job(text);
    ui.painter().galley(place.center() - vec2(0.0, galley.size().y / 2.0), galley, colour);
    if response.on_hover_text(format!("{name}\nClick to browse for this slot.")).clicked() {
        *selected = slot;
    }
}
