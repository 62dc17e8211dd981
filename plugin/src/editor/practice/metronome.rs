//! The metronome's panel.

use brasa_dsp::settings::Control;
use brasa_practice::{Action, Footswitch, Meter, Options, Pattern};
use egui::accesskit::Role;
use egui::{DragValue, Ui, vec2};

use super::parts::{self, Key, LARGE};
use crate::editor::context::EditorContext;
use crate::editor::{tap, theme, widgets};

/// One light for each beat of the bar.
fn beat_lights(ui: &mut Ui, beats: u8, now: u8) {
    let place = ui.allocate_space(vec2(ui.available_width(), 24.0)).1;
    for beat in 1..=beats {
        let centre = place.lerp_inside([(f32::from(beat) - 0.5) / f32::from(beats), 0.5]);
        let colour = match beat {
            _ if beat != now => theme::WELL,
            1 => theme::EMBER,
            _ => theme::TEXT,
        };
        ui.painter().circle_filled(centre, if beat == 1 { 11.0 } else { 8.0 }, colour);
    }
}

fn tempo(ui: &mut Ui, context: &mut EditorContext) {
    let (mut tempo, (slowest, fastest)) =
        (context.settings()[Control::Tempo], Control::Tempo.spec().range.bounds());
    let field = DragValue::new(&mut tempo)
        .range(slowest..=fastest)
        .speed(0.3)
        .max_decimals(0)
        .suffix(" BPM");
    if widgets::named(ui.add_sized([92.0, 32.0], field), Role::SpinButton, "Tempo").changed() {
        context.set(Control::Tempo, tempo);
    }
    let place = ui.allocate_space(vec2(64.0, 32.0)).1;
    tap::button(&mut widgets::within(ui, place), place, context);
}

pub fn show(ui: &mut Ui, context: &mut EditorContext, options: &mut Options) {
    let room = context.instance.room.clone();
    let is_on = room.status().is_metronome_on.load();
    ui.heading("Metronome");
    ui.horizontal(|ui| {
        let text = if is_on { "Stop the beat" } else { "Start the beat" };
        let key = Key::new(text, Action::ToggleMetronome, Footswitch::Metronome);
        Key { light: is_on.then_some(theme::GOOD), size: LARGE, ..key }.show(ui, context);
        tempo(ui, context);
    });
    beat_lights(ui, options.meter.beats, room.status().beat.load());
    parts::row(ui, "Level", |ui| parts::level(ui, "Metronome level", &mut options.metronome_db));
    parts::row(ui, "Time", |ui| {
        let text = |meter: Meter| format!("{}/{}", meter.beats, meter.note);
        widgets::menu(ui, "Time signature", &mut options.meter, Meter::ALL, text);
    });
    parts::row(ui, "Sound", |ui| {
        widgets::menu(ui, "Metronome sound", &mut options.pattern, Pattern::ALL, |it| {
            it.name().into()
        });
        if options.pattern == Pattern::Click {
            let text = |clicks: u8| format!("{clicks} to a beat");
            widgets::menu(ui, "Subdivision", &mut options.subdivision, 1..=4, text);
        }
    });
    parts::row(ui, "Count-in", |ui| {
        let text = |bars: u8| ["None", "One bar", "Two bars"][usize::from(bars)].into();
        widgets::menu(ui, "Count-in", &mut options.count_in_bars, 0..=2, text);
        ui.weak("Before a song or a loop.");
    });
}
