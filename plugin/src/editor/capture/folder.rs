//! Choosing a folder of settings, and showing what its names mean before the capture starts.

use std::path::{Path, PathBuf};

use brasa_formats::knob_folder::{Content, KnobFolder, setting_name};
use brasa_formats::loadout::name_of;
use egui::{ScrollArea, Ui};

use crate::capturing::Failure;
use crate::editor::browser::Browser;
use crate::editor::context::EditorContext;
use crate::editor::{spoken, theme};
use crate::pool::Job;

const SETTINGS_HEIGHT: f32 = 130.0;

#[derive(Default)]
pub struct FolderChoice {
    /// The folder that `read` is, or will be, of.
    read_for: Option<PathBuf>,
    reading: Job<Result<KnobFolder, Failure>>,
    read: Option<Result<KnobFolder, Failure>>,
}

fn read(folder: &Path) -> Result<KnobFolder, Failure> {
    Ok(KnobFolder::read(folder, Content::of_folder(folder)?, None)?)
}

fn show_settings(ui: &mut Ui, read: &KnobFolder) {
    let found = format!("Found {} settings of {}.", read.entries.len(), read.knobs.join(", "));
    spoken::announce(&ui.colored_label(theme::GOOD, found));
    let area = ScrollArea::vertical().id_salt("settings").auto_shrink([false, true]);
    area.max_height(SETTINGS_HEIGHT).show(ui, |ui| {
        for note in &read.notes {
            ui.colored_label(theme::WARNING, note);
        }
        for entry in &read.entries {
            let setting = setting_name(&read.knobs, &entry.values);
            ui.weak(format!("{}:   {setting}", name_of(&entry.path)));
        }
    });
}

impl FolderChoice {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        browser: &mut Browser,
        folder: &mut Option<PathBuf>,
    ) {
        self.follow(folder.as_ref(), context);
        ui.heading("One model with knobs");
        ui.label("Open a folder of takes or of models, named like \"gain=3 bass=7.5\" or \"G6 B5 M5 T7\".");
        ui.label(folder.as_ref().map_or("No folder is chosen.".into(), |folder| {
            format!("The folder: {}", folder.display())
        }));
        match &self.read {
            Some(Ok(read)) => show_settings(ui, read),
            Some(Err(failure)) => _ = ui.colored_label(theme::WARNING, failure.to_string()),
            None => {}
        }
        ui.separator();

        let before = browser.location.folder().cloned();
        browser.choose_file(ui, context);
        if folder.is_none() || browser.location.folder() != before.as_ref() && before.is_some() {
            *folder = browser.location.folder().cloned();
        }
    }

    /// So that the folder is read again when it is next shown: its files may have been renamed.
    pub fn forget(&mut self) {
        *self = Self::default();
    }

    fn follow(&mut self, folder: Option<&PathBuf>, context: &EditorContext) {
        if self.read_for.as_ref() != folder {
            self.read_for = folder.cloned();
            self.read = None;
            self.reading = match folder.cloned() {
                Some(folder) => context.pool.try_start(move || read(&folder)),
                None => Job::default(),
            };
        }
        if let Some(read) = self.reading.take() {
            self.read = Some(read);
        }
    }
}
