//! The built-in browser. Choosing an entry loads it, so stepping through a list is auditioning it.

mod kind;
mod list;
mod listing;
mod loading;
mod location;
mod origins;
mod rows;
mod tone;
mod view;

use std::path::{Path, PathBuf};

use brasa_capture::Method;
use brasa_dsp::model::Position;
use brasa_formats::factory::GearType;
use brasa_formats::loadout::Cabinet;
use egui::accesskit::Role;
use egui::{Button, ComboBox, Label, RichText, Ui};
pub use kind::Kind;
pub use list::Browser;
use listing::{Item, Listing};
pub use loading::amp_with_cabinet;
use location::Tab;
use view::Order;

use super::context::{Conversion, EditorContext, Intent, Wanted};
use super::{icons, slots, theme, widgets};
use crate::capturing::Source;
use crate::pool::Job;
use crate::store::Place;

/// A file is recent once it has played this long. Those that were only stepped over are not.
const DWELL_S: f64 = 1.0;
const MOST_RECENT: usize = 30;

/// What was last put into a slot from here.
struct Choice {
    slot: Place,
    item: Item,
    at_s: f64,
    /// What the slot called it, once the choice has stood for `DWELL_S`.
    settled_as: Option<Option<String>>,
}

/// One for each kind of file, so that each keeps its place.
pub struct Browsers {
    presets: Browser,
    bodies: Browser,
    models: Browser,
    pub cabinets: Browser,
    reverbs: Browser,
    pub takes: Browser,
    pub songs: Browser,
    /// It takes the whole window.
    pub is_large: bool,
    shown_for: Option<Place>,
    choices: Vec<Choice>,
    /// Of recent files, whose names a project may still have on its plates.
    short_names: Job<Vec<(String, String)>>,
}

fn short_names_of(listing: Listing) -> impl Iterator<Item = (String, String)> {
    let is_file = |entry: &listing::Entry| matches!(entry.item, Item::File(_));
    listing.entries.into_iter().filter(is_file).map(|entry| (entry.name, entry.short_name))
}

impl Browsers {
    pub fn new(context: &EditorContext) -> Self {
        let kinds =
            [Kind::Presets, Kind::Bodies, Kind::Models, Kind::Cabinets, Kind::Reverbs, Kind::Takes];
        let [presets, bodies, models, cabinets, reverbs, takes] =
            kinds.map(|kind| Browser::new(kind, context));
        let recent = context.preferences.recent_files.clone();
        let listed = move |kind: Kind| Some(Listing::of_keys(kind, recent.get(kind.key())?));
        let short_names = context
            .pool
            .start(move || kinds.into_iter().filter_map(listed).flat_map(short_names_of).collect());
        Self {
            presets,
            bodies,
            models,
            cabinets,
            reverbs,
            takes,
            songs: Browser::new(Kind::Songs, context),
            is_large: false,
            shown_for: None,
            choices: Vec::new(),
            short_names,
        }
    }

    fn browser(&mut self, slot: Place) -> &mut Browser {
        match Kind::of(slot) {
            Kind::Presets => &mut self.presets,
            Kind::Bodies => &mut self.bodies,
            Kind::Models => {
                let is_for_amp = matches!(slot, Place::Model(Position::Amp | Position::AmpB));
                self.models.gear_types =
                    if is_for_amp { &[GearType::Amp] } else { &[GearType::Pedal] };
                &mut self.models
            }
            Kind::Cabinets => &mut self.cabinets,
            Kind::Reverbs => &mut self.reverbs,
            Kind::Takes => &mut self.takes,
            Kind::Songs => &mut self.songs,
        }
    }

    pub fn poll(&mut self, ui: &Ui, context: &mut EditorContext) {
        context.short_names.extend(self.short_names.take().into_iter().flatten());
        // Undo, a preset or the host may have put something else there since.
        let is_loaded = |choice: &Choice| {
            choice
                .settled_as
                .as_ref()
                .is_none_or(|name| name.as_deref() == slots::name_in(context, choice.slot))
        };
        self.choices.retain(is_loaded);
        match self.choices.iter().rfind(|choice| choice.settled_as.is_none()) {
            Some(last) if context.now - last.at_s < DWELL_S => {
                ui.ctx().request_repaint_after_secs(DWELL_S as f32)
            }
            _ => self.remember_choice(context),
        }
    }

    /// Puts what has been loaded among the recent files.
    pub fn remember_choice(&mut self, context: &mut EditorContext) {
        for choice in self.choices.iter_mut().filter(|choice| choice.settled_as.is_none()) {
            choice.settled_as = Some(slots::name_in(context, choice.slot).map(String::from));
            let (Item::File(path), false) =
                (&choice.item, matches!(context.snapshot.message, Some(Err(_))))
            else {
                continue;
            };
            origins::remember(choice.slot, path, context);
            let (kind, key) = (Kind::of(choice.slot).key(), path.to_string_lossy().into_owned());
            context.prefer(move |preferences| {
                let recent = preferences.recent_files.entry(kind.into()).or_default();
                recent.retain(|other| *other != key);
                recent.insert(0, key.clone());
                recent.truncate(MOST_RECENT);
            });
        }
    }

    fn load(&mut self, slot: Place, item: Option<Item>, context: &mut EditorContext) {
        let brings_cabinet =
            slot == Place::Model(Position::Amp) && !context.preferences.keeps_cabinet;
        context.edit(match item {
            Some(Item::BuiltIn(index)) if brings_cabinet => loading::amp_with_cabinet(index),
            _ => loading::edit_for(item.clone(), slot),
        });
        self.choices.retain(|choice| choice.slot != slot);
        self.choices.extend(item.map(|item| Choice {
            slot,
            item,
            at_s: context.now,
            settled_as: None,
        }));
    }

    /// It also shows the file's folder, so that the arrows go on from there.
    pub fn load_file(&mut self, slot: Place, path: PathBuf, context: &mut EditorContext) {
        let (kind, keys) = (Kind::of(slot), [path.to_string_lossy().into_owned()]);
        self.short_names = context.pool.start(move || {
            let neighbours = Listing::of_folder(
                kind,
                Path::new(&keys[0]).parent().unwrap_or(Path::new("")),
                false,
                &false.into(),
            );
            short_names_of(neighbours.unwrap_or_default()).collect()
        });
        self.open_folder(slot, path.parent().map(PathBuf::from), context);
        self.load(slot, Some(Item::File(path)), context);
    }

    /// With `None`, it opens the last folder used, and the browser fills the window.
    pub fn open_folder(
        &mut self,
        slot: Place,
        folder: Option<PathBuf>,
        context: &mut EditorContext,
    ) {
        self.is_large |= folder.is_none();
        match folder {
            Some(folder) => self.browser(slot).location.go_to(folder, context),
            None => self.browser(slot).location.go_to_tab(Tab::Folders, context),
        }
    }

    /// A search is for one block, so it ends when another is browsed for. The two cabinets are one.
    fn turn_to(&mut self, slot: Place) {
        let before = self.shown_for.replace(slot);
        let is_cabinet = |slot| matches!(slot, Place::Cabinet(_));
        if let Some(before) = before.filter(|&before| before != slot)
            && !(is_cabinet(before) && is_cabinet(slot))
        {
            self.browser(before).search.clear();
        }
    }

    /// Tells the slot's browser what is in the slot. Returns the file, if that is known.
    fn point_at_loaded(&mut self, slot: Place, context: &EditorContext) -> Option<Item> {
        let item = self
            .choices
            .iter()
            .find(|choice| choice.slot == slot)
            .map(|choice| choice.item.clone());
        self.browser(slot).set_current(item.clone(), slots::name_in(context, slot));
        item
    }

    /// Steps through the list that is shown or, if the slot's file is not in it, the file's folder.
    pub fn step(&mut self, slot: Place, step: isize, context: &mut EditorContext) {
        self.turn_to(slot);
        let loaded = self.point_at_loaded(slot, context);
        let loaded = loaded.or_else(|| origins::of(slot, context).map(Item::File));
        let browser = self.browser(slot);
        match loaded.filter(|_| !browser.has_cursor() && browser.steps == 0) {
            Some(Item::File(path)) => {
                browser.location.go_to(path.parent().unwrap_or(&path).into(), context)
            }
            Some(_) => browser.location.go_to_tab(Tab::BuiltIn, context),
            None => {}
        }
        browser.steps += step;
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext, slot: Place) {
        self.turn_to(slot);
        ui.horizontal(|ui| self.heading(ui, context, slot));
        self.point_at_loaded(slot, context);
        let loaded = match slot {
            Place::Cabinet(side) => context.loadout().cabinets[side].clone(),
            _ => None,
        };
        let notes = match slot {
            // A browser that fills the window hides the panel that shows them.
            _ if !self.is_large => None,
            Place::Reverb => context.loadout().reverb.as_ref().map(Cabinet::notes),
            _ => loaded.as_ref().map(Cabinet::notes),
        };
        let mut conversion = None;
        let mut brings_cabinet = !context.preferences.keeps_cabinet;
        let tools = |ui: &mut Ui, browser: &mut Browser| match slot {
            Place::Cabinet(_) => {
                order_menu(ui, &mut browser.order, loaded.map(|own| Order::Like(own.response)))
            }
            Place::Model(Position::Amp) if browser.location.tab == Tab::BuiltIn => {
                let hint =
                    "Choosing an amp also loads the cabinet that suits it. Your own IRs stay.";
                ui.checkbox(&mut brings_cabinet, "With its cabinet").on_hover_text(hint);
            }
            Place::Model(slot) => {
                let hint = "For a folder that holds one amp or pedal at several settings";
                let pack = browser.pack().filter(|_| {
                    ui.button("Combine into one model with knobs").on_hover_text(hint).clicked()
                });
                let method = Method::Cascade(Default::default());
                conversion = pack.map(|folder| Conversion {
                    source: Source::Folder(folder.clone()),
                    slot,
                    method,
                });
            }
            _ => {}
        };
        let foot = |ui: &mut Ui, browser: &mut Browser| {
            tools(ui, browser);
            if let Some(note) = notes.iter().flatten().next() {
                let text = RichText::new(format!("This IR {note}")).color(theme::WARNING);
                ui.add(Label::new(text).truncate());
            }
        };
        if let Some(entry) = self.browser(slot).show(ui, context, foot) {
            if let Item::File(_) = entry.item {
                context.short_names.insert(entry.name.clone(), entry.short_name.clone());
            }
            let item = entry.item.clone();
            self.load(slot, Some(item), context);
        }
        if brings_cabinet == context.preferences.keeps_cabinet {
            context.prefer(move |preferences| preferences.keeps_cabinet = !brings_cabinet);
        }
        context.intents.extend(conversion.map(Box::new).map(Intent::Convert));
    }

    fn heading(&mut self, ui: &mut Ui, context: &mut EditorContext, slot: Place) {
        ui.heading(if slot == Place::Preset { "Presets" } else { slots::title_of(slot) });
        if let (Place::Cabinet(side), true) = (slot, self.is_large)
            && ui.button(format!("Choose for {}", ["B", "A"][side])).clicked()
        {
            context.intents.push(Intent::Select(Place::Cabinet(1 - side)));
        }
        widgets::from_the_right(ui, |ui| {
            let name = if self.is_large { "Back to the rig" } else { "Fill the window" };
            self.is_large ^= icons::button(ui, name, |painter, centre| {
                icons::window(painter, centre, !self.is_large)
            })
            .clicked();
            if ui
                .button("Open…")
                .on_hover_text("Or drop a file, a folder or a zip on the window")
                .clicked()
            {
                context.intents.push(Intent::Ask(Wanted::Slot(slot)));
            }
            let is_loaded = slots::name_in(context, slot).is_some();
            if slot != Place::Preset && ui.add_enabled(is_loaded, Button::new("Remove")).clicked() {
                self.load(slot, None, context);
            }
        });
    }
}

/// `like_loaded` is `None` for an empty slot.
fn order_menu(ui: &mut Ui, order: &mut Order, like_loaded: Option<Order>) {
    let name = |order: &Order| match order {
        Order::Name => "By name",
        Order::DarkToBright => "Dark to bright",
        Order::Like(_) => "Like the loaded one",
    };
    let menu =
        ComboBox::from_id_salt("order").width(156.0).selected_text(name(order)).show_ui(ui, |ui| {
            for choice in [Order::Name, Order::DarkToBright].into_iter().chain(like_loaded) {
                if ui.selectable_label(choice == *order, name(&choice)).clicked() {
                    *order = choice;
                }
            }
        });
    widgets::named(menu.response, Role::ComboBox, "Sort");
}
