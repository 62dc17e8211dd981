//! The stage view, which is read from three metres away. Every size is a share of the window's.

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Color32, Rect, Sense, Stroke, StrokeKind, Ui, vec2};

use super::context::EditorContext;
use super::{theme, widgets};
use crate::store::{Edit, Program, Song};

const SWITCHES: [(Control, &str); 8] = [
    (Control::Gate, "GATE"),
    (Control::Compressor, "COMP"),
    (Control::Overdrive, "DRIVE"),
    (Control::Pedal, "PEDAL"),
    (Control::Amp, "AMP"),
    (Control::AmpB, "AMP B"),
    (Control::Echo, "ECHO"),
    (Control::Reverb, "REVERB"),
];

fn band(whole: Rect, from: f32, to: f32) -> Rect {
    Rect::from_x_y_ranges(
        whole.x_range(),
        whole.lerp_inside(vec2(0.0, from)).y..=whole.lerp_inside(vec2(0.0, to)).y,
    )
}

/// `fault` is why nothing is heard, if that is not the player's doing.
pub fn show(ui: &mut Ui, whole: Rect, context: &mut EditorContext, fault: Option<String>) {
    let whole = whole.shrink(0.02 * whole.height());
    let (listing, name) = (context.snapshot.programs.clone(), context.preset_name().to_owned());
    let song =
        listing.place_of(&name).map(|place| &listing.songs[place]).filter(|song| song.name == name);
    status(ui, band(whole, 0.0, 0.09).shrink2(vec2(70.0, 0.0)), context, fault);

    let (number, title) = band(whole, 0.1, 0.5).split_left_right_at_fraction(0.22);
    widgets::large_text(
        ui,
        number.shrink2(vec2(0.0, 0.1 * number.height())),
        &song.map_or("–".into(), |song| song.program.to_string()),
        theme::EMBER,
    );
    widgets::large_text(ui, title, &name, Color32::WHITE);
    let next = listing
        .step_from(&name, 1)
        .map(|Song { program, name, .. }| format!("next   {program}   {name}"));
    if widgets::large_text(ui, band(whole, 0.51, 0.64), &next.unwrap_or_default(), theme::DIM)
        .interact(Sense::click())
        .clicked()
    {
        context.edit(Edit::GoTo(Program::Step(1)));
    }

    let rows = band(whole, 0.67, 1.0);
    let size = rows.size() / vec2(4.0, 2.0);
    for (index, (control, label)) in SWITCHES.into_iter().enumerate() {
        let corner = rows.min + size * vec2((index % 4) as f32, (index / 4) as f32);
        switch(
            ui,
            Rect::from_min_size(corner, size).shrink(0.05 * size.y),
            context,
            control,
            label,
        );
    }
}

fn status(ui: &mut Ui, place: Rect, context: &EditorContext, fault: Option<String>) {
    let (project, settings) = (&context.snapshot.project, context.settings());
    let silenced = [(Control::Mute, "MUTED"), (Control::Bypass, "BYPASSED")]
        .into_iter()
        .find(|state| settings.is_on(state.0));
    let failure = context.snapshot.message.clone().and_then(Result::err);
    if let Some(alarm) = fault.or(silenced.map(|state| state.1.into())).or(failure) {
        ui.painter().rect_filled(place, 8.0, theme::FAULT);
        widgets::large_text(ui, place, &alarm, Color32::BLACK);
        return;
    }
    let parts = [
        project.setlist.as_deref().map(brasa_formats::printable),
        project.other.as_ref().map(|_| if project.is_playing_b { "rig B" } else { "rig A" }.into()),
        settings
            .is_on(Control::EchoSync)
            .then(|| format!("{:.0} BPM", context.instance.monitor.tempo.load())),
        Some(format!("master {:+.0} dB", settings[Control::MasterVolume])),
    ];
    widgets::large_text(
        ui,
        place,
        &parts.into_iter().flatten().collect::<Vec<_>>().join("   ·   "),
        theme::DIM,
    );
}

/// Filled while it is on, and an outline while it is off.
fn switch(ui: &mut Ui, place: Rect, context: &mut EditorContext, control: Control, label: &str) {
    let loadout = context.loadout();
    let position =
        brasa_dsp::model::Position::ALL.iter().find(|position| position.switch() == control);
    let is_empty = position.is_some_and(|&position| loadout.model(position).is_none());
    let is_on = context.settings().is_on(control) && !is_empty;
    let (fill, colour) = match is_on {
        true => (theme::EMBER, Color32::BLACK),
        false => (Color32::BLACK, if is_empty { theme::RAISED } else { theme::DIM }),
    };
    ui.painter().rect(
        place,
        10.0,
        fill,
        Stroke::new(3.0, if is_on { fill } else { colour }),
        StrokeKind::Inside,
    );
    widgets::large_text(
        ui,
        place.shrink2(vec2(0.04 * place.width(), 0.16 * place.height())),
        label,
        colour,
    );
    let response = ui.allocate_rect(place, Sense::click());
    response.widget_info(|| {
        egui::WidgetInfo::selected(Role::CheckBox, true, is_on, format!("{label} switch"))
    });
    if response.clicked() && !is_empty {
        context.set(control, f32::from(!is_on));
    }
}
