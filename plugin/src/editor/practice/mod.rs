//! The Practice page: a song, a looper, a metronome and a recorder, or the matching of a tone.

mod looper;
mod matching;
mod metronome;
mod parts;
mod recorder;
mod song;
mod waveform;

pub use looper::loop_state;
use std::path::PathBuf;

use brasa_practice::LoopMode;
use egui::{Rect, Ui};

use super::context::{EditorContext, FRAME_S, Wanted};
use super::{GAP, theme, widgets};

const TABS_HEIGHT: f32 = 32.0;
const LOWER_HEIGHT: f32 = 290.0;

#[derive(Default)]
pub struct PracticePage {
    is_matching: bool,
    matching: matching::Matching,
}

/// What is being recorded or looped, for the other pages to show.
pub fn activity(context: &EditorContext) -> Option<&'static str> {
    let status = context.instance.room.status();
    match status.loop_mode.load() {
        LoopMode::Waiting => Some("LOOP WAITS"),
        LoopMode::Recording => Some("LOOP RECORDS"),
        LoopMode::Overdubbing => Some("OVERDUB"),
        _ if status.is_recording.load() => Some("RECORDING"),
        LoopMode::Playing => Some("LOOP PLAYS"),
        LoopMode::Empty | LoopMode::Stopped => None,
    }
}

impl PracticePage {
    /// What a file that is dropped on it is for.
    pub fn wanted(&self) -> Wanted {
        if self.is_matching { Wanted::Reference } else { Wanted::Song }
    }

    pub fn open_song(&mut self, path: PathBuf, context: &EditorContext) {
        self.is_matching = false;
        context.instance.room.open_song(path);
    }

    pub fn open_reference(&mut self, path: PathBuf, context: &EditorContext) {
        self.is_matching = true;
        self.matching.open_reference(path, context);
    }

    pub fn poll(&mut self, ui: &Ui, context: &EditorContext) {
        self.matching.poll(ui, context);
    }

    pub fn show(&mut self, ui: &mut Ui, page: Rect, context: &mut EditorContext) {
        let (tabs, page) = page.split_top_bottom_at_y(page.top() + TABS_HEIGHT);
        widgets::within(ui, tabs).horizontal(|ui| {
            ui.selectable_value(&mut self.is_matching, false, "Play along");
            ui.selectable_value(&mut self.is_matching, true, "Match a tone");
            if context.instance.room.status().is_silenced.load() && !self.is_matching {
                let reason = "This page is silent while the DAW plays, so that it never gets into an export.";
                ui.colored_label(theme::WARNING, reason);
            }
        });
        if self.is_matching {
            return self.matching.show(ui, page, context);
        }
        ui.ctx().request_repaint_after_secs(FRAME_S);
        let room = context.instance.room.clone();
        let before = room.options();
        let mut options = before;
        let (upper, lower) = page.split_top_bottom_at_y(page.bottom() - LOWER_HEIGHT);
        let upper = upper.with_max_y(upper.bottom() - GAP);
        song::show(&mut widgets::panel(ui, upper), context, &mut options);
        let (left, rest) = lower.split_left_right_at_fraction(0.39);
        let (middle, right) = rest.split_left_right_at_fraction(0.62);
        let spaced = |place: Rect| place.with_min_x(place.left() + GAP);
        looper::show(&mut widgets::panel(ui, left), context, &mut options);
        metronome::show(&mut widgets::panel(ui, spaced(middle)), context, &mut options);
        recorder::show(&mut widgets::panel(ui, spaced(right)), context);
        if options != before {
            room.set_options(options);
        }
    }
}
