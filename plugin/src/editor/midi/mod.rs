//! The MIDI page: a picture of the foot controller, what its parts do, and the bindings.

mod bindings;
mod jobs;
mod picture;
mod teaching;

use egui::{ScrollArea, Ui};

use super::context::EditorContext;
use super::widgets;
use crate::store::{Command, Target};
use teaching::Lesson;

pub struct MidiPanel {
    /// The footswitch or the pedal whose job is shown.
    chosen: Target,
    lesson: Option<Lesson>,
}

impl Default for MidiPanel {
    fn default() -> Self {
        Self { chosen: Target::Footswitch(0), lesson: None }
    }
}

impl MidiPanel {
    /// MIDI does nothing during a lesson, so none may go on unseen.
    pub fn leave(&mut self, context: &EditorContext) {
        if self.lesson.take().is_some() {
            context.send(Command::Overhear(false));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.horizontal(|ui| {
            ui.heading("Foot controller");
            if self.lesson.is_none() && ui.button("Teach my controller").clicked() {
                self.lesson = Some(Lesson::default());
                context.send(Command::Overhear(true));
            }
            widgets::from_the_right(ui, |ui| bindings::options(ui, context));
        });
        if let Some(lesson) = &mut self.lesson {
            if !lesson.show(ui, context) {
                self.leave(context);
            }
            return;
        }
        picture::show(ui, context, &mut self.chosen);
        ScrollArea::vertical().id_salt("bindings").auto_shrink(false).show(ui, |ui| {
            jobs::show(ui, context, self.chosen);
            ui.separator();
            bindings::show(ui, context);
        });
    }
}
