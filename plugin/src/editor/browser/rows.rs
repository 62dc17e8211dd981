//! Drawing a browser's rows. Only those in view are drawn.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use brasa_formats::model::ModelFile;
use egui::accesskit::Role;
use egui::{Align, Color32, Rect, Sense, Ui, vec2};

use super::listing::{Entry, Item};
use crate::editor::context::EditorContext;
use crate::editor::{icons, spoken, theme, widgets, words};
use crate::pool::Job;

/// From here on, a row has room for its name and its remark side by side.
const WIDE: f32 = 640.0;

/// The line under each model file that has been in view.
#[derive(Default)]
pub struct CreditLines {
    lines: HashMap<PathBuf, String>,
    wanted: Vec<PathBuf>,
    reading: Job<Vec<(PathBuf, String)>>,
}

fn credit_line(path: &Path) -> String {
    ModelFile::describe(path).map_or("Cannot be played".into(), |(credits, has_cabinet)| {
        words::credit_line(&credits, has_cabinet)
    })
}

impl CreditLines {
    /// Empty until it has been read.
    pub fn of(&mut self, path: &Path) -> &str {
        if !self.lines.contains_key(path) {
            self.wanted.push(path.into());
        }
        self.lines.get(path).map_or("", String::as_str)
    }

    /// Before the rows are drawn.
    pub fn collect(&mut self) {
        self.lines.extend(self.reading.take().into_iter().flatten());
    }

    /// After the rows are drawn.
    pub fn read_wanted(&mut self, context: &EditorContext) {
        let wanted = std::mem::take(&mut self.wanted);
        if !wanted.is_empty() && !self.reading.is_running() {
            let read = |path: PathBuf| (path.clone(), credit_line(&path));
            let unread = |path: &PathBuf| (path.clone(), String::from("Cannot be played"));
            let if_it_fails: Vec<_> = wanted.iter().map(unread).collect();
            let read_all = move || wanted.into_iter().map(read).collect();
            self.reading = context.pool.start_or(read_all, |_| if_it_fails);
        }
    }
}

pub fn height(ui: &Ui, has_remarks: bool) -> f32 {
    if has_remarks && ui.available_width() < WIDE { 38.0 } else { 24.0 }
}

pub fn toggle_favourite(entry: &Entry, context: &mut EditorContext) {
    let key = entry.key();
    let was_favourite = context.preferences.favourites.contains(&key);
    context.prefer(move |preferences| {
        let favourites = &mut preferences.favourites;
        _ = if was_favourite { favourites.remove(&key) } else { favourites.insert(key.clone()) }
    });
}

/// The `remarks` are its folder and its credits. Returns whether it was chosen.
pub fn show(
    ui: &mut Ui,
    context: &mut EditorContext,
    entry: &Entry,
    remarks: [&str; 2],
    height: f32,
    is_current: bool,
) -> bool {
    // The arrows step through the files, so Tab need not stop at each.
    let is_folder = matches!(entry.item, Item::Folder(_));
    let (_, place) = ui.allocate_space(vec2(ui.available_width(), height));
    let id = ui.scope_id().with(&entry.item);
    let response = ui.interact(place, id, if is_folder { Sense::click() } else { Sense::CLICK });
    if response.gained_focus() {
        ui.scroll_to_rect(place.expand(height), None);
    }
    if is_current || response.hovered() {
        let fill = if is_current { ui.visuals().selection.bg_fill } else { theme::PANEL };
        ui.painter().rect_filled(place, 3.0, fill);
    }
    let (icon, text) = place.split_left_right_at_x(place.left() + 28.0);
    if is_folder {
        icons::folder(ui.painter(), icon.center());
    } else {
        icons::star(
            ui.painter(),
            icon.center(),
            context.preferences.favourites.contains(&entry.key()),
        );
        let star = ui.interact(icon, id.with("star"), Sense::CLICK);
        if widgets::named(star, Role::Button, &format!("Favourite {}", entry.label)).clicked() {
            toggle_favourite(entry, context);
        }
    }
    let (text, mark) = text.split_left_right_at_x(text.right() - 24.0);
    if is_current {
        icons::triangle(ui.painter(), mark.center(), egui::Vec2::LEFT, theme::TEXT);
    }
    let quiet = if is_current { theme::TEXT } else { theme::DIM };
    write(ui, text, entry, remarks, quiet);
    let hint = entry.listed.map_or(&*entry.label, |listed| listed.description);
    let response = widgets::named(response, Role::Button, &entry.label);
    spoken::set_value(&response, if is_current { "Loaded" } else { remarks[1] });
    response.on_hover_text(hint).clicked()
}

fn write(ui: &Ui, place: Rect, entry: &Entry, [folder, credits]: [&str; 2], quiet: Color32) {
    let (own, other) = match () {
        () if folder.is_empty() && credits.is_empty() => (place, Rect::NOTHING),
        () if place.height() > 30.0 => {
            place.shrink2(vec2(0.0, 2.0)).split_top_bottom_at_fraction(0.54)
        }
        // Side by side, a long name takes what it needs.
        () => {
            let needed = widgets::text_width(ui, &entry.short_name, 14.0) + 16.0;
            place.split_left_right_at_fraction((needed / place.width()).clamp(0.4, 0.8))
        }
    };
    widgets::text_end(ui, own, &entry.short_name, 14.0, theme::TEXT, Align::Min);
    if let Some(listed) = entry.listed {
        let style = listed.style.name().to_uppercase();
        widgets::aligned_text(
            ui,
            own.with_max_x(own.right() - 8.0),
            &style,
            10.5,
            quiet,
            Align::Max,
        );
    }
    match (folder, credits) {
        ("", "") => {}
        (_, "") => widgets::text_end(ui, other, folder, 12.0, quiet, Align::Min),
        ("", _) => widgets::aligned_text(ui, other, credits, 12.0, quiet, Align::Min),
        _ => widgets::aligned_text(
            ui,
            other,
            &format!("{folder}  ·  {credits}"),
            12.0,
            quiet,
            Align::Min,
        ),
    }
}
