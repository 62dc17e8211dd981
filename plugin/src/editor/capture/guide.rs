//! The steps before recording: cabling, safety and level.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Button, Rect, RichText, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::capturing::{self, Failure};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::pool::Job;

#[derive(Default)]
pub struct Guide {
    checking: Job<Result<f64, Failure>>,
    peak_db: Option<Result<f64, String>>,
}

fn step(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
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

    /// `next` says how to start the recording.
    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext, next: &str) {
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
        cabling(ui);
        ui.colored_label(theme::WARNING, "Never plug an amp's speaker output into an interface. Use a microphone or a load box, and never run a valve amp without a speaker or a load.");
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
                let (instance, control) = (context.instance.clone(), super::supervised(context));
                self.checking =
                    context.pool.start(move || capturing::check_level(&instance, &control));
            }
            let (colour, advice) = match &self.peak_db {
                _ if self.checking.is_running() => (theme::DIM, "Playing…".into()),
                None => return,
                Some(Err(failure)) => (theme::FAULT, failure.clone()),
                Some(Ok(db)) => level_advice(*db),
            };
            ui.colored_label(colour, advice);
        });

        step(ui, "4  Record");
        ui.label(format!("{next} Keep this window open and the audio running, and touch no knob while it plays. The take is saved before the fit starts."));
    }
}

fn cabling(ui: &mut Ui) {
    const BOXES: [&str; 5] = [
        "Interface\noutput",
        "Reamp\nbox",
        "Pedal\nor amp",
        "Microphone\nor load box",
        "Interface\ninput",
    ];
    const CABLE: f32 = 26.0;
    let (place, _) =
        ui.allocate_exact_size(vec2(ui.available_width().min(760.0), 62.0), Sense::hover());
    let (painter, pitch) = (ui.painter(), (place.width() + CABLE) / BOXES.len() as f32);
    for (index, name) in BOXES.into_iter().enumerate() {
        let face = Rect::from_min_size(
            pos2(place.left() + pitch * index as f32, place.top() + 4.0),
            vec2(pitch - CABLE, 54.0),
        );
        painter.rect(
            face,
            6.0,
            theme::WELL,
            Stroke::new(1.0, if index == 2 { theme::EMBER } else { theme::LINE }),
            StrokeKind::Inside,
        );
        for (line, text) in [-8.0, 8.0].into_iter().zip(name.lines()) {
            painter.text(
                face.center() + vec2(0.0, line),
                Align2::CENTER_CENTER,
                text,
                theme::font(13.5),
                theme::TEXT,
            );
        }
        if index + 1 < BOXES.len() {
            painter.arrow(
                face.right_center() + vec2(3.0, 0.0),
                vec2(CABLE - 6.0, 0.0),
                Stroke::new(1.5, theme::DIM),
            );
        }
    }
}
