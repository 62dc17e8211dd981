//! Looking after the user's presets, and knowing whether the loaded one has been edited.

use std::path::PathBuf;

use brasa_dsp::settings::Settings;
use brasa_formats::home::{file_for, new_file_for};
use brasa_formats::preset::{EXTENSION, PLAYERS_OWN, Preset};
use brasa_formats::setlists::{Library, Source};
use egui::{Button, Ui};

use super::context::{EditorContext, Intent, Wanted};
use super::{spoken, theme, widgets};
use crate::dialog::{self, Answer};
use crate::pool::Job;
use crate::store::{Command, Origin, Setup, preset_files};

pub const TOOLS_HEIGHT: f32 = 54.0;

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
    /// In the top bar's field.
    pub typed_name: String,
    /// That field is to take the focus when it is next shown.
    pub wants_focus: bool,
    /// The preset for which Rename was pressed before a name was typed. Enter then renames it.
    renamed: Option<String>,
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
        self.renamed.take_if(|name| name != context.preset_name());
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

    /// What was typed, or else the name that the rig has.
    pub fn name_to_save(&self, context: &EditorContext) -> String {
        let names = [self.typed_name.trim(), context.preset_name()];
        names.into_iter().find(|name| !name.is_empty()).unwrap_or("My rig").into()
    }

    pub fn save(&mut self, context: &mut EditorContext) {
        self.send_name(Command::SavePreset, context);
    }

    /// For Enter in the name's field.
    pub fn enter_name(&mut self, context: &mut EditorContext) {
        if self.renamed.is_some() { self.rename(context) } else { self.save(context) }
    }

    pub fn forget_typing(&mut self) {
        self.typed_name.clear();
        self.renamed = None;
    }

    /// Empties the name's field, and shows the list where the preset will be.
    fn send_name(&mut self, command: fn(String) -> Command, context: &mut EditorContext) {
        context.send(command(self.name_to_save(context)));
        context.intents.push(Intent::ShowOwnPresets);
        self.forget_typing();
    }

    fn rename(&mut self, context: &mut EditorContext) {
        if self.typed_name.trim().is_empty() {
            self.wants_focus = true;
            self.renamed = Some(context.preset_name().into());
            return;
        }
        self.send_name(Command::RenamePreset, context);
    }

    pub fn tools(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let has_file = |origin: &Origin| {
            let mut presets = context.snapshot.programs.library.presets.iter();
            presets.any(|own| own.name == origin.name && matches!(own.source, Source::File(_)))
        };
        let is_own = context.snapshot.project.playing.origin.as_ref().is_some_and(has_file);
        if self.renamed.is_some() {
            let advice = "Type the new name at the top, and press Enter.";
            spoken::announce(&ui.colored_label(theme::GOOD, advice));
        } else {
            ui.weak("To save, type a name at the top and press Enter.");
        }
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding.x = 5.0;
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
                let rename = ui.add_enabled(is_own, Button::new("Rename"));
                if rename.on_disabled_hover_text("Only your own presets can be renamed").clicked() {
                    self.rename(context);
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
