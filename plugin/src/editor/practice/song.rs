//! The song player's panel.

use brasa_practice::{Action, Footswitch, Options, Playback, Song, clock};
use egui::accesskit::Role;
use egui::{DragValue, Label, Ui, vec2};

use super::parts::{self, Key, LARGE};
use super::waveform;
use crate::editor::context::{EditorContext, Intent, Wanted};
use crate::editor::{spoken, theme, widgets};

const CONTROLS_HEIGHT: f32 = 62.0;

fn transport(ui: &mut Ui, context: &EditorContext, playback: &Playback) {
    let is_playing = context.instance.room.status().is_song_playing.load();
    let key =
        Key::new(if is_playing { "Pause" } else { "Play" }, Action::ToggleSong, Footswitch::Song);
    Key { light: is_playing.then_some(theme::GOOD), size: LARGE, ..key }.show(ui, context);
    Key::new("Rewind", Action::RewindSong, Footswitch::RewindSong).show(ui, context);
    let text = match (playback.start_s, playback.end_s) {
        (None, _) => "Mark the start",
        (_, None) => "Mark the end",
        _ => "Clear the marks",
    };
    let key = Key::new(text, Action::MarkSong, Footswitch::MarkSong);
    Key { size: vec2(120.0, 0.0), ..key }.show(ui, context);
}

fn speed(ui: &mut Ui, playback: &mut Playback) {
    parts::row(ui, "Speed", |ui| {
        let slider = widgets::slider(&mut playback.speed_percent, Playback::SPEEDS_PERCENT);
        let slider = ui.add(slider.suffix("%").step_by(1.0).max_decimals(0));
        let slider = widgets::named(slider, Role::Slider, "Speed");
        spoken::set_value(&slider, &format!("{:.0}%", playback.speed_percent));
    });
    parts::row(ui, "Trainer", |ui| {
        let text = |step: f64| if step == 0.0 { "Off".into() } else { format!("+{step}% a pass") };
        widgets::menu(
            ui,
            "Trainer",
            &mut playback.trainer_percent,
            [0.0, 1.0, 2.0, 5.0, 10.0],
            text,
        );
    });
}

fn pitch(ui: &mut Ui, playback: &mut Playback) {
    parts::row(ui, "Pitch", |ui| {
        for (value, range, unit) in [
            (&mut playback.semitones, Playback::SEMITONES, "semitones"),
            (&mut playback.cents, Playback::CENTS, "cents"),
        ] {
            let field = DragValue::new(value).range(range).speed(0.1).suffix(format!(" {unit}"));
            widgets::named(ui.add(field), Role::SpinButton, &format!("Pitch in {unit}"));
        }
    });
}

fn loaded(ui: &mut Ui, context: &EditorContext, song: &Song, options: &mut Options) {
    let place = ui.allocate_space(ui.available_size() - vec2(0.0, CONTROLS_HEIGHT)).1;
    waveform::show(ui, place, song);
    let before = song.playback();
    let mut playback = before;
    ui.horizontal(|ui| {
        ui.set_min_height(CONTROLS_HEIGHT - 8.0);
        transport(ui, context, &before);
        ui.add_space(24.0);
        ui.vertical(|ui| speed(ui, &mut playback));
        ui.add_space(24.0);
        ui.vertical(|ui| {
            pitch(ui, &mut playback);
            parts::row(ui, "Level", |ui| parts::level(ui, "Song level", &mut options.song_db));
        });
    });
    if playback != before {
        song.change(|own| *own = playback);
    }
}

pub fn show(ui: &mut Ui, context: &mut EditorContext, options: &mut Options) {
    let song = context.instance.room.song();
    ui.spacing_mut().slider_width = 150.0;
    ui.horizontal(|ui| {
        ui.heading("Song");
        if ui.button("Open a song…").clicked() {
            context.intents.push(Intent::Ask(Wanted::Song));
        }
        let Some(song) = &song else { return };
        widgets::from_the_right(ui, |ui| {
            ui.label(format!("{} of {}", clock(song.position_s()), clock(song.length_s())));
            ui.centered_and_justified(|ui| ui.add(Label::new(&song.name).truncate()));
        });
    });
    match song {
        Some(song) => loaded(ui, context, &song, options),
        None => {
            let place = ui.available_rect_before_wrap();
            ui.painter().rect_filled(place, 5.0, theme::WELL);
            let advice = "Drop a song here to play along: MP3, WAV, FLAC, Ogg or M4A.";
            widgets::wrapped_text(ui, place, advice, 16.0, theme::DIM);
        }
    }
}
