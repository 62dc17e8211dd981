//! Looking after the user's presets, and knowing whether the loaded one has been edited.

use std::path::PathBuf;

use brasa_dsp::settings::Settings;
use brasa_formats::home::{file_for, new_file_for};
use brasa_formats::preset::{EXTENSION, PLAYERS_OWN, Preset};
use brasa_formats::setlists::{Library, Source};
use egui::{Button, Key, Ui};

use super::context::{EditorContext, Intent, Wanted};
use super::widgets;
use crate::dialog::{self, Answer};
use crate::pool::Job;
use crate::store::{Command, Origin, Place, Setup, preset_files};

pub const TOOLS_HEIGHT: f32 = 64.0;

/// The controls of each saved preset that has the name and the gear of `playing`.
fn saved_settings(playing: &Setup, library: &Library) -> Vec<Settings> {
    let gear = playing.loadout.to_json();
    let has_same_gear = |mut saved: Preset| {
        saved.loadout.nam.interface_dbu = playing.loadout.nam.interface_dbu;
        (saved.loadout.to_json() == gear).then_some(saved.settings)
    };
    let namesakes = library.entries().filter(|(_, entry)| entry.name == playing.name);
    namesakes
        .flat_map(|(_, entry)| preset_files::load_entry(&entry))
        .filter_map(has_same_gear)
        .collect()
}

#[derive(Default)]
pub struct Presets {
    typed_name: String,
    /// The project's revision and the count of changes to files that `saved` is, or will be, for.
    compared_at: Option<(u64, usize)>,
    comparing: Job<(String, Vec<Settings>)>,
    /// A preset's name, and its `saved_settings`.
    saved: Option<(String, Vec<Settings>)>,
    deleting: Job<Option<[PathBuf; 2]>>,
    /// As `preset_files::delete` gave them, the newest last.
    deleted: Vec<[PathBuf; 2]>,
}

impl Presets {
    pub fn poll(&mut self, context: &EditorContext) {
        self.deleted.extend(self.deleting.take().flatten());
        self.saved = self.comparing.take().or(self.saved.take());
        let now = Some((context.snapshot.revision, context.file_changes()));
        if self.compared_at != now && !self.comparing.is_running() {
            let (playing, library) = (
                context.snapshot.project.playing.clone(),
                context.snapshot.programs.library.clone(),
            );
            let compare = move || (playing.name.clone(), saved_settings(&playing, &library));
            (self.compared_at, self.comparing) = (now, context.pool.start(compare));
        }
    }

    /// Whether what plays would be lost by loading another preset.
    pub fn is_edited(&self, context: &EditorContext) -> bool {
        let Some((_, saved)) = self.saved.as_ref().filter(|saved| saved.0 == context.preset_name())
        else {
            return false;
        };
        let is_same = |saved: &Settings| {
            let own = |all: Settings, &control| all.with(control, context.settings()[control]);
            PLAYERS_OWN.iter().fold(*saved, own) == *context.settings()
        };
        !saved.iter().any(is_same)
    }

    pub fn tools(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let loaded = context.preset_name().to_owned();
        let has_file = |origin: &Origin| {
            let mut presets = context.snapshot.programs.library.presets.iter();
            presets.any(|own| own.name == origin.name && matches!(own.source, Source::File(_)))
        };
        let is_own = context.snapshot.project.playing.origin.as_ref().is_some_and(has_file);
        ui.horizontal(|ui| {
            let width = ui.available_width() - 136.0;
            let field = widgets::text_field(ui, &mut self.typed_name, "Preset name", width);
            let typed = Some(self.typed_name.trim().to_owned()).filter(|name| !name.is_empty());
            let name = typed.clone().unwrap_or(loaded.clone());
            let has_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let hint = format!("Save every control and all the gear as \"{name}\"");
            let saves = ui.add_enabled(!name.is_empty(), Button::new("Save")).on_hover_text(hint);
            let renames = ui
                .add_enabled(is_own && typed.is_some(), Button::new("Rename"))
                .on_disabled_hover_text("Load one of your own presets, and type its new name");
            if renames.clicked() || saves.clicked() || has_entered && typed.is_some() {
                let command =
                    if renames.clicked() { Command::RenamePreset } else { Command::SavePreset };
                context.send(command(name));
                context
                    .intents
                    .push(Intent::Browse(Place::Preset, Some(context.instance.home.presets())));
                self.typed_name.clear();
            }
        });
        ui.horizontal(|ui| {
            if ui.button("Import…").clicked() {
                context.intents.push(Intent::Ask(Wanted::Import));
            }
            if ui
                .button("Export…")
                .on_hover_text("It opens on any computer, with all its gear")
                .clicked()
            {
                export(context);
            }
            widgets::from_the_right(ui, |ui| {
                if ui.add_enabled(is_own, Button::new("Delete")).clicked() {
                    self.delete(context);
                }
                if let Some(paths) = self.deleted.pop_if(|_| ui.button("Undo delete").clicked()) {
                    let instance = context.instance.clone();
                    context.run_and_report(move || {
                        let name = preset_files::bring_back(&instance.home, &paths)?;
                        instance.store.send(Command::RefreshPrograms);
                        Ok(format!("\"{name}\" is back."))
                    });
                }
            });
        });
    }

    fn delete(&mut self, context: &EditorContext) {
        let instance = context.instance.clone();
        let playing = context.snapshot.project.playing.clone();
        self.deleting = context.pool.start(move || {
            let deleted = preset_files::delete(&instance.home, &playing);
            let name = &playing.name;
            let said = deleted.as_ref().map(|_| format!("Deleted \"{name}\". It still plays."));
            instance.store.send(Command::RefreshPrograms);
            instance.store.send(Command::Say(said.map_err(ToString::to_string)));
            deleted.ok()
        });
    }
}

/// With no dialog, it goes into a folder of the user's.
fn export(context: &EditorContext) {
    let playing = &context.snapshot.project.playing;
    if let Some(unreadable) = &playing.unreadable_gear {
        return context.send(Command::Say(Err(unreadable.reason.clone())));
    }
    let preset = Preset::from(playing.clone());
    let (own, fallback) =
        (context.instance.home.presets(), context.instance.home.0.join("exports"));
    context.run_and_report(move || {
        let safe = file_for(&own, &preset.name, EXTENSION)?;
        let file_name = safe.file_name().unwrap_or_default().to_string_lossy();
        let path = match dialog::save(("presets", &[EXTENSION]), &file_name) {
            Answer::Chosen(path) => path,
            Answer::NoDialog => new_file_for(&fallback, &preset.name, EXTENSION)?,
            Answer::Cancelled => return Ok(String::new()),
        };
        Ok(preset.save(&path).map(|()| format!("Saved {}", path.display()))?)
    });
}
