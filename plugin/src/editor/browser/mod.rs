//! The built-in browser. Choosing an entry loads it, so stepping through a list is auditioning it.

mod listing;

use std::ffi::OsStr;
use std::path::PathBuf;

use brasa_capture::Method;
use brasa_formats::preferences::Preferences;
use egui::accesskit::Role;
use egui::{Align2, Key, Modifiers, Rect, ScrollArea, Sense, Ui, Vec2, vec2};
use listing::{Entry, Location};
pub use listing::{Item, Kind};

use super::context::{Conversion, EditorContext};
use super::{slots, theme, widgets};
use crate::capturing::Source;
use crate::pool::Job;
use crate::store::Place;

const ROW_HEIGHT: f32 = 22.0;

pub struct Browser {
    kind: Kind,
    location: Location,
    typed_path: String,
    search: String,
    entries: Vec<Entry>,
    /// What `entries` were listed for: a location, and whether its subfolders are included.
    listed: Option<(Location, bool)>,
    listing: Job<Result<Vec<Entry>, String>>,
    problem: Option<String>,
    /// The entries that match the search.
    shown: Vec<usize>,
    /// A place in `shown`.
    cursor: Option<usize>,
}

impl Browser {
    fn new(kind: Kind, preferences: &Preferences) -> Self {
        let folder = preferences.folders.get(kind.key());
        Self {
            kind,
            location: folder.map_or(Location::BuiltIn, |path| Location::Folder(path.into())),
            typed_path: folder.cloned().unwrap_or_default(),
            search: String::new(),
            entries: Vec::new(),
            listed: None,
            listing: Job::default(),
            problem: None,
            shown: Vec::new(),
            cursor: None,
        }
    }

    pub fn folder(&self) -> Option<&PathBuf> {
        if let Location::Folder(path) = &self.location { Some(path) } else { None }
    }

    fn go_to(&mut self, location: Location, context: &mut EditorContext) {
        if let Location::Folder(path) = &location {
            self.typed_path = path.to_string_lossy().into();
            let (key, path) = (self.kind.key(), self.typed_path.clone());
            context.prefer(move |preferences| {
                drop(preferences.folders.insert(key.into(), path.clone()))
            });
        }
        (self.location, self.listed) = (location, None);
        self.search.clear();
    }

    fn refresh(&mut self, context: &mut EditorContext) {
        let wanted = (self.location.clone(), !self.search.is_empty());
        if self.listed.as_ref() != Some(&wanted) {
            let (kind, favourites) = (self.kind, context.preferences.favourites.clone());
            self.listed = Some(wanted.clone());
            self.listing =
                context.pool.start(move || listing::list(kind, &wanted.0, wanted.1, &favourites));
        }
        if let Some(listed) = self.listing.take() {
            (self.problem, self.entries) =
                (listed.as_ref().err().cloned(), listed.unwrap_or_default());
            self.filter();
        }
    }

    fn filter(&mut self) {
        let search = self.search.to_lowercase();
        let matches = |at: &usize| {
            search.split_whitespace().all(|word| self.entries[*at].lower_case.contains(word))
        };
        (self.shown, self.cursor) = ((0..self.entries.len()).filter(matches).collect(), None);
    }

    /// Puts the cursor on what is loaded, unless the user has put it somewhere.
    fn find_loaded(&mut self, name: Option<&str>) {
        let is_loaded = |&at: &usize| match &self.entries[at].item {
            Item::File(path) => {
                path.file_stem().is_some_and(|stem| Some(stem) == name.map(OsStr::new))
            }
            _ => Some(&*self.entries[at].name) == name,
        };
        self.cursor = self.cursor.or_else(|| self.shown.iter().position(is_loaded));
    }

    /// Returns what the user chose in this frame.
    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) -> Option<Item> {
        if !self.kind.has_built_in() && self.location == Location::BuiltIn {
            self.go_to(Location::Folder(listing::user_folder()), context);
        }
        let pressed =
            ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.any_pressed()));
        context.has_arrow_keys |= pressed.is_some_and(|point| ui.max_rect().contains(point));
        self.places(ui, context);
        let mut step = 0;
        ui.horizontal(|ui| {
            if widgets::text_field(ui, &mut self.search, "Search", ui.available_width() - 66.0)
                .changed()
            {
                self.filter();
            }
            step -= isize::from(widgets::arrow(ui, Vec2::UP, "Previous").clicked());
            step += isize::from(widgets::arrow(ui, Vec2::DOWN, "Next").clicked());
        });
        let claimed = match context.has_arrow_keys {
            false => 0,
            // In a text field, left and right move the caret.
            true if ui.ctx().text_edit_focused() => 2,
            true => 4,
        };
        let keys =
            [(Key::ArrowUp, -1), (Key::ArrowDown, 1), (Key::ArrowLeft, -1), (Key::ArrowRight, 1)];
        for (key, direction) in &keys[..claimed] {
            step += direction
                * ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, *key)) as isize;
        }
        self.refresh(context);

        let stepped = self.stepped(step);
        let chosen = self.rows(ui, context, stepped).or(stepped)?;
        match self.entries[self.shown[chosen]].item.clone() {
            Item::Folder(path) => self.go_to(Location::Folder(path), context),
            item => {
                self.cursor = Some(chosen);
                return Some(item);
            }
        }
        None
    }

    /// The file `step` away from the cursor. Folders come first in the list, and are passed over.
    fn stepped(&self, step: isize) -> Option<usize> {
        let first = self
            .shown
            .iter()
            .position(|&index| !matches!(self.entries[index].item, Item::Folder(_)))
            .filter(|_| step != 0)?;
        let from = self
            .cursor
            .map_or(if step > 0 { -1 } else { 0 }, |cursor| cursor as isize - first as isize);
        Some(first + (from + step).rem_euclid((self.shown.len() - first) as isize) as usize)
    }

    fn places(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let own = Location::Folder(self.kind.own_folder(&context.instance.home));
        let is_elsewhere = matches!(self.location, Location::Folder(_)) && self.location != own;
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            let fixed = [
                ("Built in", Location::BuiltIn),
                ("Mine", own),
                ("Favourites", Location::Favourites),
            ];
            for (name, location) in fixed.into_iter().skip(usize::from(!self.kind.has_built_in())) {
                if ui.selectable_label(self.location == location, name).clicked() {
                    self.go_to(location, context);
                }
            }
            if ui.selectable_label(is_elsewhere, "Folders").clicked() {
                self.go_to(Location::Folder(listing::user_folder()), context);
            }
        });
        if let Location::Folder(folder) = self.location.clone() {
            ui.horizontal(|ui| {
                if let (true, Some(parent)) =
                    (widgets::arrow(ui, Vec2::LEFT, "Parent folder").clicked(), folder.parent())
                {
                    self.go_to(Location::Folder(parent.into()), context);
                }
                // Windows copies a path with quotes around it.
                let field =
                    widgets::text_field(ui, &mut self.typed_path, "Folder", ui.available_width());
                if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                    self.go_to(
                        Location::Folder(PathBuf::from(self.typed_path.trim().trim_matches('"'))),
                        context,
                    );
                }
            });
        }
    }

    /// Draws only the rows in view. Returns the one that was clicked.
    fn rows(
        &self,
        ui: &mut Ui,
        context: &mut EditorContext,
        reveal: Option<usize>,
    ) -> Option<usize> {
        let place = ui.available_rect_before_wrap();
        ui.painter().rect_filled(place, 5.0, theme::WELL);
        if self.shown.is_empty() {
            let empty = if self.listing.is_running() { "Reading…" } else { "Nothing here." };
            widgets::within(ui, place.shrink(8.0)).weak(self.problem.as_deref().unwrap_or(empty));
            return None;
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut area =
            ScrollArea::vertical().id_salt((self.kind.key(), &self.location)).auto_shrink(false);
        if let Some(row) = reveal {
            area = area.vertical_scroll_offset(
                (ROW_HEIGHT * (row as f32 + 0.5) - place.height() / 2.0).max(0.0),
            );
        }
        let rows = |ui: &mut Ui, rows: std::ops::Range<usize>| {
            let mut clicked = None;
            for row in rows {
                if entry(ui, context, &self.entries[self.shown[row]], self.cursor == Some(row)) {
                    clicked = Some(row);
                }
            }
            clicked
        };
        area.show_rows(ui, ROW_HEIGHT, self.shown.len(), rows).inner
    }
}

/// Returns whether it was clicked.
fn entry(ui: &mut Ui, context: &mut EditorContext, entry: &Entry, is_current: bool) -> bool {
    let (place, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    if is_current || response.hovered() {
        ui.painter().rect_filled(
            place,
            3.0,
            if is_current { ui.visuals().selection.bg_fill } else { theme::PANEL },
        );
    }
    let (is_folder, is_favourite) = (
        matches!(entry.item, Item::Folder(_)),
        context.preferences.favourites.contains(&entry.key),
    );
    let icon = Rect::from_min_size(place.min, vec2(26.0, ROW_HEIGHT));
    match is_folder {
        true => widgets::folder(ui, icon.center()),
        false => widgets::star(
            ui,
            icon.center(),
            if is_favourite { theme::WARNING } else { theme::LINE },
        ),
    }
    ui.painter().text(
        icon.right_center(),
        Align2::LEFT_CENTER,
        &entry.name,
        theme::font(13.5),
        theme::TEXT,
    );
    if !is_folder {
        let star = ui.interact(icon, response.id.with("star"), Sense::click());
        if widgets::named(star, Role::Button, &format!("Favourite {}", entry.name)).clicked() {
            let key = entry.key.clone();
            context.prefer(move |preferences| {
                _ = if is_favourite {
                    preferences.favourites.remove(&key)
                } else {
                    preferences.favourites.insert(key.clone())
                }
            });
        }
    }
    widgets::named(response, Role::Button, &entry.name).clicked()
}

/// One for each kind of file, so that each keeps its place.
pub struct Browsers {
    presets: Browser,
    bodies: Browser,
    models: Browser,
    cabinets: Browser,
    reverbs: Browser,
    pub takes: Browser,
    /// The slot and the preset when last shown. If either changes, so has what is loaded.
    shown_for: Option<(Place, String)>,
}

impl Browsers {
    pub fn new(preferences: &Preferences) -> Self {
        let kinds =
            [Kind::Presets, Kind::Bodies, Kind::Models, Kind::Cabinets, Kind::Reverbs, Kind::Takes];
        let [presets, bodies, models, cabinets, reverbs, takes] =
            kinds.map(|kind| Browser::new(kind, preferences));
        Self { presets, bodies, models, cabinets, reverbs, takes, shown_for: None }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        slot: Place,
    ) -> Option<Conversion> {
        let browser = match slot {
            Place::Body => &mut self.bodies,
            Place::Model(_) => &mut self.models,
            Place::Cabinet(_) => &mut self.cabinets,
            Place::Reverb => &mut self.reverbs,
            _ => &mut self.presets,
        };
        let now = Some((slot, context.preset_name().to_owned()));
        if std::mem::replace(&mut self.shown_for, now) != self.shown_for {
            browser.cursor = None;
        }
        browser.find_loaded(slots::name_in(context, slot));
        let files = browser.entries.iter().filter(|entry| matches!(entry.item, Item::File(_)));
        let pack =
            browser.folder().filter(|_| browser.search.is_empty() && files.take(2).count() == 2);
        let mut conversion = None;
        ui.horizontal(|ui| {
            ui.heading(slots::title_of(slot));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                if slot != Place::Preset
                    && slots::name_in(context, slot).is_some()
                    && ui.button("Empty slot").clicked()
                {
                    context.edit(listing::edit_for(None, slot));
                }
                let hint = "Make one model with working knobs from the settings in this folder";
                if let (Place::Model(slot), Some(folder)) = (slot, pack)
                    && ui.button("Make knobs").on_hover_text(hint).clicked()
                {
                    let (source, method) =
                        (Source::Folder(folder.clone()), Method::Cascade(Default::default()));
                    conversion = Some(Conversion { source, slot, method });
                }
            });
        });
        if let Some(item) = browser.show(ui, context) {
            context.edit(listing::edit_for(Some(item), slot));
        }
        conversion
    }
}
