//! One browser: a place, a search, and a list to step through.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use brasa_formats::factory::GearType;
use egui::accesskit::Role;
use egui::{Rect, ScrollArea, Sense, Ui, Vec2};

use super::kind::Kind;
use super::listing::{Entry, Item};
use super::location::{Location, Tab};
use super::rows::{self, CreditLines};
use super::view::{Order, Query, Source, Tones, View};
use crate::editor::context::EditorContext;
use crate::editor::{icons, keyboard, theme, widgets};
use crate::pool::Job;

const FOOT_HEIGHT: f32 = 30.0;

/// A view that is being made. Dropping it tells the job to stop.
struct Pending {
    query: Query,
    job: Job<View>,
    is_abandoned: Arc<AtomicBool>,
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.is_abandoned.store(true, Relaxed);
    }
}

pub struct Browser {
    kind: Kind,
    /// What of the built-in gear is listed.
    pub gear_types: &'static [GearType],
    pub location: Location,
    pub search: String,
    pub order: Order,
    /// The location's `moves` when it was last shown, and the favourites or recent files then.
    keys: Option<(usize, Arc<[String]>)>,
    view: View,
    view_query: Option<Query>,
    pending: Option<Pending>,
    tones: Tones,
    credits: CreditLines,
    /// What the slot has, by its item if that is known and otherwise by its name.
    current: (Option<Item>, Option<String>),
    /// The row of `current`.
    cursor: Option<usize>,
    /// The cursor is to be scrolled into view.
    reveals: bool,
    /// Rows to move the cursor by, once no view is pending.
    pub steps: isize,
}

impl Browser {
    pub fn new(kind: Kind, context: &EditorContext) -> Self {
        Self {
            kind,
            gear_types: kind.gear_types(),
            location: Location::new(kind, context),
            search: String::new(),
            order: Order::Name,
            keys: None,
            view: View::default(),
            view_query: None,
            pending: None,
            tones: Tones::default(),
            credits: CreditLines::default(),
            current: (None, None),
            cursor: None,
            reveals: false,
            steps: 0,
        }
    }

    /// The folder that is shown, if it has several files and is not being searched.
    pub fn pack(&self) -> Option<&PathBuf> {
        self.location.folder().filter(|_| self.search.is_empty() && self.view.files() > 1)
    }

    pub fn has_cursor(&self) -> bool {
        self.cursor.is_some()
    }

    pub fn set_current(&mut self, item: Option<Item>, name: Option<&str>) {
        let current = (item.clone(), name.filter(|_| item.is_none()).map(String::from));
        if std::mem::replace(&mut self.current, current) != self.current {
            self.find_cursor();
        }
    }

    fn find_cursor(&mut self) {
        let (item, name) = &self.current;
        let is_current = |entry: &Entry| {
            Some(&entry.item) == item.as_ref() || Some(&entry.name) == name.as_ref()
        };
        (self.cursor, self.reveals) = (self.view.find(is_current), true);
    }

    /// Favourites and recent files keep their places until the tab is chosen again.
    fn query(&mut self, context: &EditorContext) -> Query {
        let (moves, preferences) = (self.location.moves, &context.preferences);
        if self.keys.as_ref().is_none_or(|keys| keys.0 != moves) {
            let keys = match self.location.tab {
                Tab::Favourites => preferences.favourites.iter().cloned().collect(),
                _ => preferences
                    .recent_files
                    .get(self.kind.key())
                    .cloned()
                    .unwrap_or_default()
                    .into(),
            };
            if self.keys.replace((moves, keys)).is_some() {
                self.search.clear();
                (self.tones, self.credits) = Default::default();
            }
        }
        let source = match (self.location.folder(), &self.keys) {
            (Some(folder), _) => Source::Folder(folder.clone(), !self.search.trim().is_empty()),
            (None, Some((_, keys))) if self.location.tab != Tab::BuiltIn => {
                Source::Keys(keys.clone())
            }
            _ => Source::BuiltIn(self.gear_types),
        };
        let reading = moves + context.file_changes();
        let is_newest_first = self.location.tab == Tab::Downloads;
        let (search, order) = (self.search.clone(), self.order.clone());
        Query { source, reading, search, order, is_newest_first }
    }

    fn refresh(&mut self, context: &EditorContext) {
        let query = self.query(context);
        let has_listing =
            |other: &Query| (&other.source, other.reading) == (&query.source, query.reading);
        if let Some(pending) = &mut self.pending {
            if let Some(view) = pending.job.take() {
                let old = std::mem::replace(&mut self.view, view);
                // Freeing thousands of names would take a frame's time.
                context.pool.start(move || drop(old));
                self.view_query = Some(pending.query.clone());
            } else if pending.job.is_running()
                && has_listing(&pending.query)
                && pending.query.order == Order::Name
            {
                // A folder that is being read is not read anew for each letter that is typed.
                return;
            } else if pending.job.is_running() && pending.query == query {
                return;
            }
            self.pending = None;
            self.find_cursor();
        }
        if self.view_query.as_ref() != Some(&query) {
            let is_read =
                self.view.problem.is_none() && self.view_query.as_ref().is_some_and(has_listing);
            let (kind, listing) = (self.kind, is_read.then(|| self.view.listing.clone()));
            let is_abandoned = Arc::<AtomicBool>::default();
            let (asked, tones, flag) = (query.clone(), self.tones.clone(), is_abandoned.clone());
            let list = move || View::new(kind, &asked, listing, &tones, &flag);
            let job = context.pool.start_or(list, View::failed);
            self.pending = Some(Pending { query, job, is_abandoned });
        }
    }

    /// For a browser that loads into no slot.
    pub fn choose_file(&mut self, ui: &mut Ui, context: &mut EditorContext) -> Option<PathBuf> {
        if let Item::File(path) = &self.show(ui, context, |_, _| ())?.item {
            Some(path.clone())
        } else {
            None
        }
    }

    /// `foot` adds to the bottom row, from the right. Returns what the user chose in this frame.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        foot: impl FnOnce(&mut Ui, &mut Self),
    ) -> Option<&Entry> {
        let pressed =
            ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.any_pressed()));
        context.has_arrow_keys |= pressed.is_some_and(|point| ui.max_rect().contains(point));
        self.location.show(ui, context);
        ui.horizontal(|ui| self.search_row(ui, context));
        let rest = ui.available_rect_before_wrap();
        let (place, below) = rest.split_top_bottom_at_y(rest.bottom() - FOOT_HEIGHT);
        let list = widgets::named(
            ui.interact(place, ui.scope_id().with("list"), Sense::FOCUSABLE),
            Role::List,
            "Files",
        );
        let has_keys = context.has_arrow_keys && ui.memory(|memory| memory.focused().is_none());
        let arrows =
            if has_keys { keyboard::take_arrows(ui, true) } else { keyboard::arrows_on(ui, &list) };
        self.steps += (arrows.x + arrows.y) as isize;
        self.refresh(context);

        let steps = if self.pending.is_none() { std::mem::take(&mut self.steps) } else { 0 };
        let stepped = self.view.stepped(self.cursor, steps).filter(|_| steps != 0);
        (self.cursor, self.reveals) = (stepped.or(self.cursor), self.reveals || stepped.is_some());
        let clicked = self.rows(&mut widgets::within(ui, place), place, context);
        widgets::within(ui, below.with_min_y(below.top() + 6.0)).horizontal(|ui| {
            ui.weak(self.count());
            widgets::from_the_right(ui, |ui| foot(ui, self));
        });
        let row = clicked.or(stepped)?;
        let entry = self.view.entry(row);
        if let Item::Folder(path) = &entry.item {
            self.location.go_to(path.clone(), context);
            ui.ctx().request_repaint();
            return None;
        }
        (self.cursor, self.current) = (Some(row), (Some(entry.item.clone()), None));
        Some(entry)
    }

    fn search_row(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.spacing_mut().item_spacing.x = 3.0;
        let field =
            widgets::text_field(ui, &mut self.search, "Search", ui.available_width() - 87.0);
        if field.has_focus() {
            // Left and right move the caret.
            self.steps += keyboard::take_arrows(ui, false).y as isize;
        }
        let current = self.cursor.map(|row| self.view.entry(row));
        let is_favourite =
            current.is_some_and(|entry| context.preferences.favourites.contains(&entry.key()));
        let star = |painter: &egui::Painter, centre| icons::star(painter, centre, is_favourite);
        if let (true, Some(entry)) =
            (icons::button(ui, "Favourite the loaded one", star).clicked(), current)
        {
            rows::toggle_favourite(entry, context);
        }
        self.steps -= isize::from(icons::arrow(ui, Vec2::UP, "Previous").clicked());
        self.steps += isize::from(icons::arrow(ui, Vec2::DOWN, "Next").clicked());
    }

    fn count(&self) -> String {
        let (files, all) = (self.view.files(), self.view.listing.entries.len());
        match self.cursor {
            _ if self.pending.as_ref().is_some_and(|own| own.query.order != Order::Name) => {
                "Measuring…".into()
            }
            _ if self.pending.is_some() => "Reading…".into(),
            _ if self.view.listing.is_partial => format!("{files} found before the search gave up"),
            _ if !self.search.is_empty() => format!("{files} found in {all}"),
            Some(row) => format!("{} of {files}", row + 1 - self.view.folder_rows),
            None if files == 1 => "1 file".into(),
            None => format!("{files} files"),
        }
    }

    fn advice(&self) -> &str {
        match self.location.tab {
            _ if self.pending.is_some() => "",
            _ if !self.search.is_empty() => "Nothing here has all of those words.",
            Tab::Mine => "What you save or capture is kept here.",
            Tab::Favourites => "Click the star beside a file to keep it here.",
            Tab::Downloads => "Your Downloads folder has nothing of this kind.",
            Tab::Recent => "The files that you load are listed here.",
            _ => self.view.problem.as_deref().unwrap_or("There is nothing of this kind here."),
        }
    }

    /// Returns the one that was clicked.
    fn rows(&mut self, ui: &mut Ui, place: Rect, context: &mut EditorContext) -> Option<usize> {
        ui.painter().rect_filled(place, 5.0, theme::WELL);
        if self.view.len() == 0 {
            widgets::within(ui, place.shrink(10.0)).weak(self.advice());
            return None;
        }
        let has_folders = self.view.short_folders.values().any(|way| !way.is_empty());
        let (is_of_models, view) = (self.kind == Kind::Models, &self.view);
        let is_described = view.listing.entries.first().is_some_and(|entry| entry.listed.is_some());
        let height =
            rows::height(ui, has_folders || is_described || is_of_models && view.files() > 0);
        ui.spacing_mut().item_spacing.y = 0.0;
        let shown = self.view_query.as_ref().map(|query| &query.search);
        let area = ScrollArea::vertical()
            .id_salt((self.kind.key(), self.location.moves, shown))
            .auto_shrink(false);
        let reveal = self.cursor.filter(|_| std::mem::take(&mut self.reveals));
        self.credits.collect();
        let rows = |ui: &mut Ui, range: std::ops::Range<usize>| {
            if let Some(row) = reveal {
                let top = ui.max_rect().top() + height * (row as f32 - range.start as f32);
                let target =
                    Rect::from_x_y_ranges(place.x_range(), top - height..=top + 2.0 * height);
                ui.scroll_to_rect_animation(target, None, egui::style::ScrollAnimation::none());
            }
            let is_clicked = |&row: &usize| {
                let entry = view.entry(row);
                let credits = match (&entry.item, entry.listed) {
                    (_, Some(listed)) => listed.description,
                    (Item::File(path), _) if is_of_models => self.credits.of(path),
                    _ => "",
                };
                let remarks = [&*view.short_folders[&entry.folder], credits];
                rows::show(ui, context, entry, remarks, height, self.cursor == Some(row))
            };
            range.filter(is_clicked).last()
        };
        let clicked = area.show_rows(ui, height, view.len(), rows).inner;
        self.credits.read_wanted(context);
        clicked
    }
}
