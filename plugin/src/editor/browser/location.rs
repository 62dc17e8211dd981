//! Where a browser is, and the tabs, breadcrumbs and pins that lead elsewhere.

use std::path::{Path, PathBuf};

use brasa_formats::{path_text, printable};
use egui::{Button, Key, Popup, Ui};

use super::kind::{Kind, downloads_folder, user_folder};
use crate::editor::context::EditorContext;
use crate::editor::{icons, theme, widgets};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    BuiltIn,
    Mine,
    Folders,
    Favourites,
    Recent,
    Downloads,
}

/// Each tab's name is also how it is stored.
const TABS: [(Tab, &str); 6] = [
    (Tab::BuiltIn, "Built in"),
    (Tab::Mine, "Mine"),
    (Tab::Folders, "Folders"),
    (Tab::Favourites, "Favourites"),
    (Tab::Recent, "Recent"),
    (Tab::Downloads, "Downloads"),
];

/// As a person types or pastes it. Windows copies a path with quotes around it.
fn typed_folder(text: &str) -> PathBuf {
    let path = Path::new(text.trim().trim_matches('"'));
    path.strip_prefix("~")
        .map_or(path.into(), |below| user_folder().join(below))
        .components()
        .collect()
}

fn crumb_of(folder: &Path) -> String {
    match folder.file_name() {
        _ if folder == user_folder() => "~".into(),
        name => printable(&path_text(name.map_or(folder, Path::new))),
    }
}

pub struct Location {
    kind: Kind,
    pub tab: Tab,
    /// Where the tabs Mine, Folders and Downloads each were last.
    folders: [PathBuf; 3],
    /// While the user types a folder.
    typed: Option<String>,
    /// Grows with each move, even to the same place, so that a click reads a folder again.
    pub moves: usize,
}

impl Location {
    pub fn new(kind: Kind, context: &EditorContext) -> Self {
        let preferences = &context.preferences;
        let stored = TABS
            .iter()
            .find(|tab| preferences.tabs.get(kind.key()).is_some_and(|name| name == tab.1));
        let usual = match kind {
            _ if preferences.folders.contains_key(kind.key()) => Tab::Folders,
            _ if kind.has_built_in() => Tab::BuiltIn,
            _ => Tab::Folders,
        };
        let folders = [
            kind.own_folder(&context.instance.home),
            kind.last_folder(preferences),
            downloads_folder().into(),
        ];
        Self { kind, tab: stored.map_or(usual, |tab| tab.0), folders, typed: None, moves: 0 }
    }

    pub fn folder(&self) -> Option<&PathBuf> {
        match self.tab {
            Tab::Mine => Some(&self.folders[0]),
            Tab::Folders => Some(&self.folders[1]),
            Tab::Downloads => Some(&self.folders[2]),
            _ => None,
        }
    }

    pub fn go_to_tab(&mut self, tab: Tab, context: &mut EditorContext) {
        (self.tab, self.typed, self.moves) = (tab, None, self.moves + 1);
        let (key, folder) = (self.kind.key(), self.folders[1].to_string_lossy().into_owned());
        context.prefer(move |preferences| {
            preferences.tabs.insert(key.into(), TABS[tab as usize].1.into());
            if tab == Tab::Folders {
                preferences.tabs.remove(key);
                preferences.folders.insert(key.into(), folder.clone());
            }
        });
    }

    pub fn go_to(&mut self, folder: PathBuf, context: &mut EditorContext) {
        if self.tab == Tab::Downloads && folder.starts_with(downloads_folder()) {
            self.folders[2] = folder;
            return self.go_to_tab(Tab::Downloads, context);
        }
        let is_own = folder.starts_with(self.kind.own_folder(&context.instance.home));
        self.folders[usize::from(!is_own)] = folder;
        self.go_to_tab(if is_own { Tab::Mine } else { Tab::Folders }, context);
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.spacing_mut().button_padding.x = 4.5;
            for (tab, name) in TABS.into_iter().skip(usize::from(!self.kind.has_built_in())) {
                if ui.selectable_label(self.tab == tab, name).clicked() {
                    // What is new lies at the top of Downloads, so its tab always leads there.
                    self.folders[2] = downloads_folder().into();
                    self.go_to_tab(tab, context);
                }
            }
        });
        let Some(folder) = self.folder().cloned() else { return };
        let chosen = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            let pinned = pins(ui, &folder, context);
            let starts_typing = icons::button(ui, "Type a folder", icons::pencil).clicked();
            if starts_typing {
                self.typed = Some(String::new());
            }
            let Some(typed) = &mut self.typed else { return breadcrumbs(ui, &folder).or(pinned) };
            let field =
                widgets::text_field(ui, typed, "A path, such as ~/IRs", ui.available_width());
            if starts_typing {
                ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
                field.request_focus();
            }
            let typed = self.typed.take_if(|_| field.lost_focus() && !starts_typing);
            let is_entered = |typed: &String| {
                !typed.is_empty() && ui.input(|input| input.key_pressed(Key::Enter))
            };
            typed.filter(is_entered).map(|typed| folder.join(typed_folder(&typed)))
        });
        chosen.inner.into_iter().for_each(|folder| self.go_to(folder, context));
    }
}

/// Returns the one that was chosen.
fn pins(ui: &mut Ui, folder: &Path, context: &mut EditorContext) -> Option<PathBuf> {
    let menu = Popup::menu(&icons::button(ui, "Pinned folders", icons::pin)).show(|ui| {
        let (pinned, key) =
            (context.preferences.pinned_folders.clone(), folder.to_string_lossy().into_owned());
        let mut chosen = ui.button("My home folder").clicked().then(user_folder);
        for path in pinned.iter().map(Path::new) {
            if ui.button(crumb_of(path)).on_hover_text(path_text(path)).clicked() {
                chosen = Some(path.into());
            }
        }
        ui.separator();
        let is_pinned = pinned.contains(&key);
        if ui.button(if is_pinned { "Unpin this folder" } else { "Pin this folder" }).clicked() {
            context.prefer(move |preferences| {
                let pinned = &mut preferences.pinned_folders;
                _ = if is_pinned { pinned.remove(&key) } else { pinned.insert(key.clone()) }
            });
        }
        chosen
    });
    menu?.inner
}

/// As many of the last as fit, and the rest in a menu. Returns the one that was chosen.
fn breadcrumbs(ui: &mut Ui, folder: &Path) -> Option<PathBuf> {
    const WIDEST: f32 = 120.0;
    ui.spacing_mut().button_padding.x = 4.0;
    let width_of = |folder: &Path| {
        let text = ui.painter().layout_no_wrap(crumb_of(folder), theme::font(14.0), theme::TEXT);
        (text.size().x + 9.0).min(WIDEST)
    };
    let mut room = ui.available_width() - 24.0;
    let mut crumbs: Vec<(&Path, f32)> =
        folder.ancestors().map(|own| (own, width_of(own))).collect();
    let fits = |crumb: &&(&Path, f32)| {
        room -= crumb.1 + 12.0;
        room > 0.0
    };
    // What lies above the user's own folder is seldom wanted.
    let home = user_folder();
    let to_home = crumbs.iter().position(|crumb| crumb.0 == home).map_or(usize::MAX, |at| at + 1);
    let hidden = crumbs.split_off(crumbs.iter().take_while(fits).count().clamp(1, to_home));
    let mut chosen = None;
    if !hidden.is_empty() {
        let menu = ui.menu_button("…", |ui| {
            hidden.iter().filter(|own| ui.button(crumb_of(own.0)).clicked()).last()
        });
        widgets::named(menu.response, egui::accesskit::Role::Button, "Folders above");
        chosen = menu.inner.flatten().map(|own| own.0);
    }
    for &(own, width) in crumbs.iter().rev() {
        if own.parent().is_some() {
            ui.weak("›");
        }
        let button = Button::new(crumb_of(own)).frame_when_inactive(false).truncate();
        if ui.add_sized([width, 24.0], button).clicked() {
            chosen = Some(own);
        }
    }
    chosen.map(PathBuf::from)
}
