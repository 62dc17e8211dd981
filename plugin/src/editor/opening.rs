//! Files that come from outside: dropped on the window, or chosen in the system's dialog.

use std::path::{Path, PathBuf};

use brasa_dsp::block::Takes;
use brasa_dsp::model::Position;
use brasa_formats::model::NamDetails;
use brasa_formats::{AnyFile, folder};
use egui::{LayerId, Order, Stroke, StrokeKind, Ui};

use super::browser::Kind;
use super::context::{EditorContext, Intent, Wanted};
use super::theme;
use crate::dialog::{self, Answer};
use crate::pool::Job;
use crate::store::{Command, Place, preset_files};

#[derive(Debug)]
pub struct DroppedPath(pub PathBuf);

impl egui::DroppedFile for DroppedPath {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

/// What a folder or a zip is browsed for: `likely`, unless it holds only what another slot takes.
fn slot_for_folder(path: &Path, likely: Place) -> brasa_formats::Result<Place> {
    let files = folder::search(path, |visited| visited < 500)?;
    let slots = [likely, Place::Cabinet(0), Place::Model(Position::Amp), Place::Preset];
    let takes_any = |slot: &Place| files.iter().any(|file| Kind::of(*slot).lists(file));
    Ok(slots.into_iter().find(takes_any).unwrap_or(likely))
}

/// No impulse response has such a format, or is so large an MP3.
fn seems_a_song(path: &Path) -> bool {
    let is_mp3 = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mp3"));
    Kind::Songs.lists(path) && !Kind::Takes.lists(path)
        || is_mp3 && path.metadata().is_ok_and(|file| file.len() > 1 << 20)
}

/// Chooses a slot by the file's content: where it was `aimed` if it fits there, then the `selected`
/// slot, then the usual one.
fn intent_for(
    path: PathBuf,
    aimed: Option<Wanted>,
    selected: Place,
) -> brasa_formats::Result<Intent> {
    let aimed_slot = if let Some(Wanted::Slot(slot)) = aimed { Some(slot) } else { None };
    if aimed == Some(Wanted::Capture) {
        return Ok(Intent::Capture { is_folder: folder::is_folder(&path), path });
    }
    match aimed {
        Some(Wanted::Reference) => return Ok(Intent::Reference(path)),
        Some(Wanted::Song) => return Ok(Intent::Song(path)),
        None if seems_a_song(&path) => return Ok(Intent::Song(path)),
        _ => {}
    }
    if folder::is_folder(&path) {
        return Ok(Intent::Browse(
            slot_for_folder(&path, aimed_slot.unwrap_or(selected))?,
            Some(path),
        ));
    }
    let first = |fits: fn(&Place) -> bool| aimed_slot.into_iter().chain([selected]).find(fits);
    let slot = match brasa_formats::open(&path)? {
        AnyFile::Audio(_) if aimed == Some(Wanted::Audition) => return Ok(Intent::Audition(path)),
        AnyFile::Audio(_) => first(|slot| {
            matches!(
                slot,
                Place::Cabinet(_)
                    | Place::Reverb
                    | Place::Body
                    | Place::Slot(_, Takes::Response | Takes::Body)
            )
        })
        .unwrap_or(Place::Cabinet(0)),
        AnyFile::Model(file) => {
            let is_pedal = NamDetails::of(&file.loaded.model).gear_type.as_deref() == Some("pedal");
            match aimed_slot {
                Some(slot @ (Place::Model(_) | Place::Slot(_, Takes::Model))) => slot,
                _ if matches!(selected, Place::Slot(_, Takes::Model)) => selected,
                _ if is_pedal => Place::Model(Position::Pedal),
                _ => first(|slot| matches!(slot, Place::Model(_)))
                    .unwrap_or(Place::Model(Position::Amp)),
            }
        }
        AnyFile::Body(_) => {
            first(|slot| matches!(slot, Place::Slot(_, Takes::Body))).unwrap_or(Place::Body)
        }
        AnyFile::Preset(_) => Place::Preset,
    };
    Ok(Intent::Load(slot, path))
}

type Intents = Vec<Result<Intent, String>>;

/// Two responses fill both cabinets. Of more files for one slot, the first is loaded.
fn intents_for(paths: Vec<PathBuf>, aimed: Option<Wanted>, selected: Place) -> Intents {
    let mut filled = Vec::new();
    let intent = |path| match intent_for(path, aimed, selected) {
        Ok(Intent::Load(slot, path)) => {
            let other =
                if let Place::Cabinet(side) = slot { Place::Cabinet(1 - side) } else { slot };
            let free = [slot, other].into_iter().find(|slot| !filled.contains(slot))?;
            filled.push(free);
            Some(Ok(Intent::Load(free, path)))
        }
        other => Some(other.map_err(|error| error.to_string())),
    };
    let mut intents: Intents = paths.into_iter().take(16).filter_map(intent).collect();
    // A load clears the message, so the complaints come last.
    intents.sort_by_key(Result::is_err);
    intents
}

#[derive(Default)]
pub struct Opening {
    dropped: Job<Intents>,
    asked: Job<Intents>,
    /// Held back for a frame, until the loads before them have been sent.
    complaints: Vec<String>,
}

impl Opening {
    pub fn poll(&mut self, context: &mut EditorContext) {
        self.complaints.drain(..).for_each(|complaint| context.send(Command::Say(Err(complaint))));
        for intent in [self.dropped.take(), self.asked.take()].into_iter().flatten().flatten() {
            match intent {
                Ok(intent) => context.intents.push(intent),
                Err(complaint) => self.complaints.push(complaint),
            }
        }
    }

    /// After all else in a frame. `by_page` is what a file is wanted for if it is aimed at nothing.
    pub fn take_drops(
        &mut self,
        ui: &Ui,
        (selected, by_page): (Place, Option<Wanted>),
        context: &mut EditorContext,
    ) {
        let pointer = ui.input(|input| input.pointer.latest_pos());
        let zone =
            context.drop_zones.iter().rfind(|zone| pointer.is_some_and(|at| zone.0.contains(at)));
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            let place = zone.map_or(ui.max_rect(), |zone| zone.0);
            let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, ui.scope_id()));
            let (fill, edge) = (theme::EMBER.gamma_multiply(0.12), Stroke::new(3.0, theme::EMBER));
            painter.rect(place, 6.0, fill, edge, StrokeKind::Inside);
        }
        let paths: Vec<PathBuf> = ui
            .input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        if !paths.is_empty() {
            let aimed = zone.map(|zone| zone.1).or(by_page);
            self.dropped = context.pool.start(move || intents_for(paths, aimed, selected));
        }
        if !self.complaints.is_empty() {
            ui.ctx().request_repaint();
        }
    }

    /// Where the system has no dialog, Brasa's own browser fills the window.
    pub fn ask(&mut self, wanted: Wanted, context: &EditorContext) {
        if self.asked.is_running() {
            return;
        }
        let (slot, kind) = match wanted {
            Wanted::Slot(slot) => (slot, Kind::of(slot)),
            Wanted::Import => (Place::Preset, Kind::Presets),
            Wanted::Audition | Wanted::Capture => (Place::Cabinet(0), Kind::Takes),
            Wanted::Song | Wanted::Reference => (Place::Cabinet(0), Kind::Songs),
        };
        let (folder, instance) = (kind.last_folder(&context.preferences), context.instance.clone());
        self.asked = context.pool.start(move || {
            match (dialog::open((kind.key(), &kind.extensions()), &folder), wanted) {
                (Answer::Chosen(paths), Wanted::Import) => {
                    let import = |path: &PathBuf| preset_files::import(&instance.home, path);
                    let names: Result<Vec<_>, _> = paths.iter().map(import).collect();
                    let said = names.map(|names| format!("Imported {}.", names.join(", ")));
                    instance.store.send(Command::RefreshPrograms);
                    instance.store.send(Command::Say(said.map_err(|error| error.to_string())));
                    vec![Ok(Intent::Browse(slot, Some(instance.home.presets())))]
                }
                (Answer::Chosen(paths), _) => intents_for(paths, Some(wanted), slot),
                (Answer::Cancelled, _) => Vec::new(),
                (Answer::NoDialog, Wanted::Audition | Wanted::Song | Wanted::Reference) => {
                    vec![Ok(Intent::BrowseFor(wanted))]
                }
                (Answer::NoDialog, _) => {
                    if wanted == Wanted::Import {
                        let advice = "Choose the preset here, and then press Save.";
                        instance.store.send(Command::Say(Ok(advice.into())));
                    }
                    vec![Ok(Intent::Browse(slot, None))]
                }
            }
        });
    }
}
