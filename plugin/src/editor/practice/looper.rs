//! The looper's panel.

use brasa_practice::{Action, Footswitch, LoopMode, Options, clock};
use egui::accesskit::Role;
use egui::{Button, DragValue, ProgressBar, Ui};

use super::parts::{self, Key, LARGE};
use crate::editor::context::EditorContext;
use crate::editor::{theme, widgets};

pub fn loop_state(mode: LoopMode) -> &'static str {
    match mode {
        LoopMode::Empty => "Empty",
        LoopMode::Waiting => "Waiting for the bar",
        LoopMode::Recording => "Recording",
        LoopMode::Playing => "Playing",
        LoopMode::Overdubbing => "Overdubbing",
        LoopMode::Stopped => "Stopped",
    }
}

pub fn show(ui: &mut Ui, context: &EditorContext, options: &mut Options) {
    let status = context.instance.room.status();
    let mode = status.loop_mode.load();
    let state = loop_state(mode);
    let (next, light) = match mode {
        LoopMode::Empty => ("Record loop", None),
        LoopMode::Waiting => ("Cancel", Some(theme::SKY)),
        LoopMode::Recording => ("Play loop", Some(theme::FAULT)),
        LoopMode::Playing => ("Overdub", Some(theme::GOOD)),
        LoopMode::Overdubbing => ("End overdub", Some(theme::WARNING)),
        LoopMode::Stopped => ("Play loop", None),
    };
    let has_loop = matches!(mode, LoopMode::Playing | LoopMode::Overdubbing | LoopMode::Stopped);
    ui.horizontal(|ui| {
        ui.heading("Looper");
        widgets::from_the_right(ui, |ui| ui.colored_label(light.unwrap_or(theme::DIM), state));
    });
    ui.horizontal(|ui| {
        Key { light, size: LARGE, ..Key::new(next, Action::StepLoop, Footswitch::Looper) }
            .show(ui, context);
        let is_running = !matches!(mode, LoopMode::Empty | LoopMode::Stopped);
        for (text, action, footswitch, is_enabled) in [
            ("Stop", Action::StopLoop, Footswitch::StopLoop, is_running),
            ("Undo dub", Action::UndoLoop, Footswitch::UndoLoop, status.can_undo_loop.load()),
            ("Clear", Action::ClearLoop, Footswitch::ClearLoop, mode != LoopMode::Empty),
        ] {
            Key { is_enabled, ..Key::new(text, action, footswitch) }.show(ui, context);
        }
        if ui.add_enabled(has_loop, Button::new("Save WAV")).clicked() {
            context.instance.room.act(Action::SaveLoop);
        }
    });
    let [position_s, length_s] =
        [&status.loop_position_s, &status.loop_length_s].map(|s| f64::from(s.load()));
    let (share, text) = match mode {
        LoopMode::Recording => (0.0, clock(position_s)),
        _ if has_loop => (position_s / length_s, format!("{length_s:.1} s")),
        _ => (0.0, String::new()),
    };
    ui.add(ProgressBar::new(share as f32).text(text).corner_radius(4).fill(theme::RAISED));

    parts::row(ui, "Level", |ui| parts::level(ui, "Loop level", &mut options.loop_db));
    parts::row(ui, "Loops", |ui| {
        ui.add_enabled_ui(mode == LoopMode::Empty, |ui| {
            let place = &mut options.loops_before_amp;
            ui.radio_value(place, false, "After the amp")
                .on_hover_text("Each layer keeps its own sound");
            ui.radio_value(place, true, "Before the amp")
                .on_hover_text("It loops the bare guitar, so you can turn knobs with both hands");
        });
    });
    parts::row(ui, "Timing", |ui| {
        ui.checkbox(&mut options.snaps_to_bars, "Snap to the metronome's bars");
    });
    parts::row(ui, "Nudge", |ui| {
        let field = DragValue::new(&mut options.extra_round_trip_ms)
            .range(Options::EXTRA_ROUND_TRIPS_MS)
            .speed(0.1)
            .suffix(" ms");
        widgets::named(ui.add(field), Role::SpinButton, "Nudge overdubs earlier");
        ui.weak("Raise it if overdubs sound late.");
    });
    ui.small("One footswitch: press to record, play and overdub. Press twice to stop. Hold to undo, or to clear once stopped.");
}
