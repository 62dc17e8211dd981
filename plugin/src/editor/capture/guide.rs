//! The steps before recording: cabling, safety and level.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Button, RichText, Ui};

use super::cabling::{self, Gear};
use super::progress;
use crate::audio::TestOutput;
use crate::capturing::{self, Failure};
use crate::editor::context::EditorContext;
use crate::editor::{spoken, theme};
use crate::pool::Job;

#[derive(Default)]
pub struct Guide {
    checking: Job<Result<f64, Failure>>,
    peak_db: Option<Result<f64, String>>,
}

fn step(ui: &mut Ui, title: &str) {
    ui.add_space(if title.starts_with('1') { 0.0 } else { 14.0 });
    ui.label(RichText::new(title).size(16.0).color(theme::EMBER));
}

fn level_advice(db: f64) -> (egui::Color32, String) {
    match db {
        ..-60.0 => {
            (theme::FAULT, "Nothing came back. Check the cables and this track's input.".into())
        }
        ..-24.0 => {
            (theme::WARNING, format!("Peak {db:.0} dBFS: quiet. Raise the interface's input gain."))
        }
        ..-2.0 => (theme::GOOD, format!("Peak {db:.0} dBFS: good.")),
        _ => {
            (theme::FAULT, format!("Peak {db:.1} dBFS: too hot. Lower the interface's input gain."))
        }
    }
}

impl Guide {
    /// Whether the level has been checked.
    pub fn is_ready(&self) -> bool {
        matches!(self.peak_db, Some(Ok(_))) && !self.checking.is_running()
    }

    /// The level that was measured. Returns whether the user wants to check it again.
    pub fn show_level(&self, ui: &mut Ui) -> bool {
        let row = ui.horizontal(|ui| {
            if let Some(Ok(db)) = self.peak_db {
                let (colour, advice) = level_advice(db);
                ui.colored_label(colour, advice);
            }
            self.peak_db.is_some() && ui.button("Check again").clicked()
        });
        row.inner
    }

    fn choose_output(&mut self, ui: &mut Ui, context: &EditorContext) {
        let chosen = &context.instance.clips.test_output;
        ui.label("Send the test signal to").on_hover_text(
            "The live app's Audio page, or your DAW, says which outputs of the interface these are.",
        );
        for (output, name) in [
            (TestOutput::Both, "Both outputs"),
            (TestOutput::Left, "Left only"),
            (TestOutput::Right, "Right only"),
        ] {
            if ui.radio(chosen.load() == output, name).clicked() && chosen.swap(output) != output {
                // The level must be checked again.
                *self = Self::default();
            }
        }
    }

    /// `next` says how to start the recording.
    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext, gear: Gear, next: &str) {
        self.peak_db = self
            .checking
            .take()
            .map(|result| result.map_err(|result| result.to_string()))
            .or(self.peak_db.take());
        let guarded = &context.instance.clips.guards_loop;
        step(ui, "1  Mute the rig");
        let mut is_muted = guarded.load(Relaxed);
        if ui.checkbox(&mut is_muted, "Mute, so that the loop below cannot howl").changed() {
            guarded.store(is_muted, Relaxed);
        }
        ui.weak(
            "Switch off your interface's direct monitoring too, and other effects on this track.",
        );

        step(ui, "2  Connect the loop");
        cabling::show(ui, gear);
        ui.horizontal(|ui| self.choose_output(ui, context));
        if gear != Gear::Pedal {
            ui.colored_label(theme::WARNING, "Never plug a speaker output into an interface, and never run a valve amp with no speaker or load.");
        }
        ui.weak("Switch off reverb, delay, tremolo, chorus and any noise gate in the gear.");

        step(ui, "3  Check the level");
        ui.label("The test is loud. Turn your monitors and headphones down first.");
        ui.horizontal_wrapped(|ui| {
            if ui
                .add_enabled(
                    is_muted && !self.checking.is_running(),
                    Button::new("Play a loud 2 s test"),
                )
                .clicked()
            {
                let (instance, control) =
                    (context.instance.clone(), super::recording_control(context));
                self.checking =
                    context.pool.try_start(move || capturing::check_level(&instance, &control));
            }
            let (colour, advice) = match &self.peak_db {
                _ if self.checking.is_running() => (theme::DIM, "Playing…".into()),
                None => return,
                Some(Err(failure)) => (theme::FAULT, failure.clone()),
                Some(Ok(db)) => level_advice(*db),
            };
            spoken::announce(&ui.colored_label(colour, advice));
        });

        progress::level(ui, context);

        step(ui, "4  Record");
        ui.label(format!("{next} The recording is saved before the model is made."));
    }
}
