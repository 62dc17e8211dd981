//! Choosing and arranging setlists.

use brasa_formats::printable;
use brasa_formats::setlists::SetlistBook;
use egui::accesskit::Role;
use egui::{Button, ComboBox, Frame, Key, Modal, RichText, ScrollArea, Ui, Vec2};

use super::context::EditorContext;
use super::{icons, theme, widgets};
use crate::store::{Command, Edit, Program, Song};

const NO_SETLIST: &str = "All presets";
const PROGRAMS: std::ops::RangeInclusive<u8> = 0..=127;

#[derive(Default)]
pub struct SetlistPanel {
    new_name: String,
    is_deleting: bool,
    /// The program whose title is being typed, and the text so far.
    titling: Option<(usize, String)>,
}

/// Changes the setlist that is chosen, whose name `change` is given.
fn edit(context: &EditorContext, change: impl FnOnce(&mut SetlistBook, &str) + Send + 'static) {
    let Some(name) = context.snapshot.project.setlist.clone() else { return };
    context.send(Command::EditSetlists(Box::new(move |book| change(book, &name))));
}

fn exchange(context: &EditorContext, programs: [usize; 2]) {
    edit(context, move |book, setlist| {
        book.exchange_songs(setlist, programs.map(|each| each as u8))
    });
}

#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Create,
    Rename,
    Duplicate,
}

impl SetlistPanel {
    /// A field for a name, and what can be done with it. Enter creates.
    fn naming(&mut self, ui: &mut Ui, context: &EditorContext) {
        let field = widgets::text_field(
            ui,
            &mut self.new_name,
            "New setlist's name",
            ui.available_width() - 230.0,
        );
        let name = printable(self.new_name.trim());
        let has_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let mut asked = (has_entered && !name.is_empty()).then_some(Naming::Create);
        let has_setlist = context.snapshot.project.setlist.is_some();
        for (naming, text) in [
            (Naming::Create, "Create"),
            (Naming::Rename, "Rename"),
            (Naming::Duplicate, "Duplicate"),
        ] {
            let is_possible = !name.is_empty() && (has_setlist || naming == Naming::Create);
            let button = ui.add_enabled(is_possible, Button::new(text));
            if button.on_disabled_hover_text("Type a name first").clicked() {
                asked = Some(naming);
            }
        }
        let Some(naming) = asked else { return };
        if naming != Naming::Create
            && context.snapshot.programs.library.setlists.contains_key(&name)
        {
            return context
                .send(Command::Say(Err(format!("\"{name}\" is the name of another setlist."))));
        }
        let old = context.snapshot.project.setlist.clone().unwrap_or_default();
        let new = name.clone();
        context.send(Command::EditSetlists(Box::new(move |book| match naming {
            Naming::Create => _ = book.setlists.entry(new).or_default(),
            _ => _ = book.duplicate(&old, &new),
        })));
        let old = context.snapshot.project.setlist.clone().filter(|_| naming == Naming::Rename);
        context.send(Command::ChooseSetlist(Some(name.clone())));
        if let Some(old) = old {
            // Only once its copy is there.
            context.send(Command::EditSetlists(Box::new(move |book| {
                if book.setlists.get(&name) == book.setlists.get(&old) {
                    book.remove(&old);
                }
            })));
        }
        self.new_name.clear();
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        self.is_deleting |= ui.horizontal(|ui| choose(ui, context)).inner;
        self.is_deleting = self.is_deleting && confirm_deleting(ui, context);
        ui.horizontal(|ui| self.naming(ui, context));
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
                    let song = &listing.songs[place];
                    ui.horizontal(|ui| {
                        if self
                            .titling
                            .as_ref()
                            .is_some_and(|(program, _)| *program == song.program)
                        {
                            self.title_field(ui, context);
                        } else if row(ui, context, &listing.songs, place, playing == Some(place)) {
                            self.titling =
                                Some((song.program, song.title.clone().unwrap_or_default()));
                        }
                    });
                }
            },
        );
    }

    fn title_field(&mut self, ui: &mut Ui, context: &EditorContext) {
        let Some((_, text)) = &mut self.titling else { return };
        let field = widgets::text_field(ui, text, "Song title", ui.available_width() - 12.0);
        if !field.lost_focus() {
            return field.request_focus();
        }
        if let Some((program, title)) = self.titling.take()
            && !ui.input(|input| input.key_pressed(Key::Escape))
        {
            edit(context, move |book, setlist| book.set_title(setlist, program as u8, &title));
        }
    }
}

/// Returns whether the user wants the chosen one deleted.
fn choose(ui: &mut Ui, context: &EditorContext) -> bool {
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
    chosen.is_some() && ui.button("Delete").clicked()
}

/// Asks before the chosen setlist is deleted. Returns whether it still waits for the answer.
fn confirm_deleting(ui: &Ui, context: &EditorContext) -> bool {
    let Some(name) = context.snapshot.project.setlist.clone() else { return false };
    let frame = Frame::popup(ui.style()).inner_margin(20);
    let question = Modal::new(ui.scope_id().with("delete")).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(340.0);
        ui.heading(format!("Delete the setlist \"{}\"?", printable(&name)));
        ui.label("Its presets are kept. Its order and its song titles cannot be brought back.");
        ui.add_space(10.0);
        ui.horizontal(|ui| {
            let delete = RichText::new("Delete the setlist").color(theme::FAULT);
            if ui.button(delete).clicked() {
                context.send(Command::ChooseSetlist(None));
                context.send(Command::EditSetlists(Box::new(move |book| book.remove(&name))));
                ui.close();
            }
            if ui.button("Keep it").clicked() {
                ui.close();
            }
        });
    });
    !question.should_close()
}

fn add_menu(ui: &mut Ui, context: &EditorContext) {
    let menu = ComboBox::from_id_salt("add")
        .width(ui.available_width())
        .height(420.0)
        .selected_text("Add a preset…");
    let menu = menu.show_ui(ui, |ui| {
        for (preset, entry) in context.snapshot.programs.library.entries() {
            if ui.selectable_label(false, &entry.name).clicked() {
                edit(context, move |book, name| {
                    let setlist = book.setlists.entry(name.into()).or_default();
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

/// Returns whether the song is to be given a title.
fn row(
    ui: &mut Ui,
    context: &mut EditorContext,
    songs: &[Song],
    place: usize,
    is_playing: bool,
) -> bool {
    let (Song { program, name, title, problem, .. }, is_editable) =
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
        ui.add_sized([44.0, 24.0], egui::Label::new(RichText::new(program.to_string()).weak()));
    }
    let width = ui.available_width() - if is_editable { 146.0 } else { 12.0 };
    let whole = title.as_ref().map_or(name.clone(), |title| format!("{title} ({name})"));
    let mut text = RichText::new(widgets::start_for_button(ui, &whole, width));
    if problem.is_some() {
        text = text.strikethrough().color(theme::FAULT);
    }
    let button = Button::selectable(is_playing, text).right_text("").truncate();
    let button =
        ui.add_sized([width, 24.0], button).on_hover_text(problem.as_ref().unwrap_or(name));
    if widgets::named(button, Role::Button, &format!("Program {program}: {name}")).clicked() {
        context.edit(Edit::GoTo(Program::Number(*program)));
    }
    if !is_editable {
        return false;
    }
    let titles = ui.button("Title").on_hover_text("Give it the name of a song");
    let titles =
        widgets::named(titles, Role::Button, &format!("Title of program {program}")).clicked();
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
        edit(context, move |book, setlist| book.remove_song(setlist, program));
    }
    titles
}
