//! Choosing a file in Brasa's own browser, where the system has no dialog.

use egui::Ui;

use super::context::{Intent, Wanted};
use super::{Editor, Page, widgets};

impl Editor {
    pub(super) fn file_page(&mut self, ui: &mut Ui, wanted: Wanted) {
        let (title, advice) = match wanted {
            Wanted::Song => ("A song to play along to", ""),
            Wanted::Reference => ("A tone to match", "Choose a recording of a guitar alone."),
            _ => (
                "A recording to audition with",
                "Choose a dry guitar track. Its first half minute is looped.",
            ),
        };
        ui.horizontal(|ui| {
            ui.heading(title);
            ui.weak(advice);
            if widgets::from_the_right(ui, |ui| ui.button("Done").clicked()) {
                self.go_to(if wanted == Wanted::Audition { Page::Rig } else { Page::Practice });
            }
        });
        let (browser, intent): (_, fn(_) -> _) = match wanted {
            Wanted::Song => (&mut self.browsers.songs, Intent::Song),
            Wanted::Reference => (&mut self.browsers.songs, Intent::Reference),
            _ => (&mut self.browsers.takes, Intent::Audition),
        };
        let chosen = browser.choose_file(ui, &mut self.context);
        self.context.intents.extend(chosen.map(intent));
    }
}
