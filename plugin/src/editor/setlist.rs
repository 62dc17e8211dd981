//! Choosing and arranging setlists.

use brasa_formats::printable;
use brasa_formats::setlists::Setlist;
use egui::accesskit::Role;
use egui::{Button, ComboBox, RichText, ScrollArea, Ui, Vec2};

use super::context::EditorContext;
use super::{icons, theme, widgets};
use crate::store::{Command, Edit, Program, Song};

const NO_SETLIST: &str = "All presets";
const PROGRAMS: std::ops::RangeInclusive<u8> = 0..=127;

#[derive(Default)]
pub struct SetlistPanel {
    new_name: String,
}

/// Changes the setlist that is chosen.
fn edit(context: &EditorContext, change: impl FnOnce(&mut Setlist) + Send + 'static) {
    let Some(name) = context.snapshot.project.setlist.clone() else { return };
    context.send(Command::EditSetlists(Box::new(move |setlists| {
        change(setlists.entry(name).or_default())
    })));
}

/// Gives each of two programs the other's preset, or lack of one.
fn exchange(context: &EditorContext, programs: [usize; 2]) {
    edit(context, move |setlist| {
        let presets = programs.map(|program| setlist.remove(&(program as u8)));
        let exchanged = programs.into_iter().rev().zip(presets);
        setlist.extend(exchanged.filter_map(|(program, preset)| Some((program as u8, preset?))));
    });
}

impl SetlistPanel {
    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.horizontal(|ui| choose(ui, context));
        ui.horizontal(|ui| {
            widgets::text_field(
                ui,
                &mut self.new_name,
                "New setlist's name",
                ui.available_width() - 84.0,
            );
            let name = printable(self.new_name.trim());
            if ui.add_enabled(!name.is_empty(), Button::new("Create")).clicked() {
                let created = name.clone();
                context.send(Command::EditSetlists(Box::new(|setlists| {
                    _ = setlists.entry(created).or_default()
                })));
                context.send(Command::ChooseSetlist(Some(name)));
                self.new_name.clear();
            }
        });
        match context.snapshot.project.setlist {
            Some(_) => add_menu(ui, context),
            None => _ = ui.weak("Each preset keeps its program number for good. A setlist gives its own numbers, and changes at once."),
        }
        let listing = context.snapshot.programs.clone();
        let playing = listing.place_of(context.preset_name());
        ScrollArea::vertical().id_salt("songs").auto_shrink(false).show_rows(
            ui,
            24.0,
            listing.songs.len(),
            |ui, places| {
                for place in places {
                    ui.horizontal(|ui| {
                        row(ui, context, &listing.songs, place, playing == Some(place))
                    });
                }
            },
        );
    }
}

fn choose(ui: &mut Ui, context: &EditorContext) {
    ui.heading("Setlist");
    let chosen = &context.snapshot.project.setlist;
    let text = |name: &Option<String>| name.as_deref().map_or(NO_SETLIST.into(), printable);
    let menu = ComboBox::from_id_salt("setlist")
        .width(170.0)
        .truncate()
        .selected_text(text(chosen))
        .show_ui(ui, |ui| {
            let names = context.snapshot.programs.library.setlists.keys().cloned().map(Some);
            for name in [None].into_iter().chain(names) {
                if ui.selectable_label(name == *chosen, text(&name)).clicked() {
                    context.send(Command::ChooseSetlist(name));
                }
            }
        });
    widgets::named(menu.response, Role::ComboBox, "Choose a setlist");
    let Some(name) = chosen.clone() else { return };
    ui.menu_button("Delete", |ui| {
        if ui.button("Delete this setlist, and keep its presets").clicked() {
            context.send(Command::ChooseSetlist(None));
            context
                .send(Command::EditSetlists(Box::new(move |setlists| _ = setlists.remove(&name))));
        }
    });
}

fn add_menu(ui: &mut Ui, context: &EditorContext) {
    let menu = ComboBox::from_id_salt("add")
        .width(ui.available_width())
        .height(420.0)
        .selected_text("Add a preset…");
    let menu = menu.show_ui(ui, |ui| {
        for (preset, entry) in context.snapshot.programs.library.entries() {
            if ui.selectable_label(false, &entry.name).clicked() {
                edit(context, move |setlist| {
                    let after_last =
                        setlist.keys().next_back().map_or(0, |last| last.saturating_add(1));
                    let free = (after_last..=*PROGRAMS.end())
                        .chain(PROGRAMS)
                        .find(|program| !setlist.contains_key(program));
                    setlist.extend(free.map(|program| (program, preset)));
                });
            }
        }
    });
    widgets::named(menu.response, Role::ComboBox, "Add a preset");
}

fn row(ui: &mut Ui, context: &mut EditorContext, songs: &[Song], place: usize, is_playing: bool) {
    let (Song { program, name, problem, .. }, is_editable) =
        (&songs[place], context.snapshot.project.setlist.is_some());
    ui.spacing_mut().item_spacing.x = 3.0;
    if is_editable {
        let menu = ComboBox::from_id_salt(program)
            .width(56.0)
            .selected_text(program.to_string())
            .show_ui(ui, |ui| {
                for other in PROGRAMS.map(usize::from) {
                    if ui.selectable_label(other == *program, other.to_string()).clicked() {
                        exchange(context, [*program, other]);
                    }
                }
            });
        widgets::named(menu.response, Role::ComboBox, &format!("Number of program {program}"));
    } else {
        ui.add_sized([32.0, 24.0], egui::Label::new(RichText::new(program.to_string()).weak()));
    }
    let text = problem
        .as_ref()
        .map_or(RichText::new(name), |_| RichText::new(name).strikethrough().color(theme::FAULT));
    let width = ui.available_width() - if is_editable { 100.0 } else { 12.0 };
    let button = Button::selectable(is_playing, text).right_text("").truncate();
    let button =
        ui.add_sized([width, 24.0], button).on_hover_text(problem.as_ref().unwrap_or(name));
    if widgets::named(button, Role::Button, &format!("Program {program}: {name}")).clicked() {
        context.edit(Edit::GoTo(Program::Number(*program)));
    }
    if !is_editable {
        return;
    }
    for (direction, word, other) in
        [(Vec2::UP, "earlier", place.wrapping_sub(1)), (Vec2::DOWN, "later", place + 1)]
    {
        if let (true, Some(other)) = (
            icons::arrow(ui, direction, &format!("Play {program} {word}")).clicked(),
            songs.get(other),
        ) {
            exchange(context, [*program, other.program]);
        }
    }
    let program = *program as u8;
    if widgets::named(
        ui.button("×").on_hover_text("Take it out"),
        Role::Button,
        &format!("Remove program {program}"),
    )
    .clicked()
    {
        edit(context, move |setlist| _ = setlist.remove(&program));
    }
}
