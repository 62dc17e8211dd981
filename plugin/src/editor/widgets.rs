//! Small parts that several pages use.

use brasa_dsp::measure::gain_to_db;
use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{
    Color32, CursorIcon, Pos2, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, UiBuilder,
    WidgetInfo, pos2, vec2,
};

use super::context::EditorContext;
use super::theme;
use crate::audio::Tap;
use crate::store::{Command, Target};

pub fn within(ui: &mut Ui, place: Rect) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(place).layout(egui::Layout::top_down(egui::Align::Min)))
}

/// A face plate, and the space on it.
pub fn panel(ui: &mut Ui, place: Rect) -> Ui {
    ui.painter().rect_filled(place, 7.0, theme::PANEL);
    let mut inside = within(ui, place.shrink(10.0));
    inside.shrink_clip_rect(place);
    inside
}

/// A column in the middle of a page.
pub fn column(ui: &mut Ui, page: Rect, width: f32) -> Ui {
    ui.painter().rect_filled(page, 7.0, theme::PANEL);
    within(ui, page.shrink2(vec2(((page.width() - width) / 2.0).max(16.0), 20.0)))
}

/// Gives a control that shows no text a name for screen readers.
pub fn named(response: Response, role: Role, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(role, true, name));
    response
}

pub fn text_field(ui: &mut Ui, text: &mut String, name: &str, width: f32) -> Response {
    named(
        ui.add(
            TextEdit::singleline(text).hint_text(name).desired_width(width).margin(vec2(6.0, 4.0)),
        ),
        Role::TextInput,
        name,
    )
}

/// A button with a triangle that points along `direction`.
pub fn arrow(ui: &mut Ui, direction: egui::Vec2, name: &str) -> Response {
    let (place, response) = ui.allocate_exact_size(vec2(26.0, 24.0), Sense::click());
    ui.painter().rect_filled(place, 4.0, ui.style().interact(&response).bg_fill);
    let corners = [
        5.0 * direction,
        5.0 * direction.rot90() - 4.0 * direction,
        -5.0 * direction.rot90() - 4.0 * direction,
    ];
    ui.painter().add(Shape::convex_polygon(
        corners.map(|corner| place.center() + corner).into(),
        theme::TEXT,
        Stroke::NONE,
    ));
    named(response, Role::Button, name).on_hover_text(name)
}

pub fn folder(ui: &Ui, centre: Pos2) {
    for (corner, size) in [(vec2(-7.0, -6.0), vec2(6.0, 4.0)), (vec2(-7.0, -4.0), vec2(14.0, 10.0))]
    {
        ui.painter().rect_filled(Rect::from_min_size(centre + corner, size), 1.5, theme::DIM);
    }
}

/// Five spikes, since only convex shapes can be filled.
pub fn star(ui: &Ui, centre: Pos2, colour: Color32) {
    let point = |tenths: i32, radius: f32| {
        centre + radius * egui::Vec2::angled(std::f32::consts::TAU * (tenths as f32 - 2.5) / 10.0)
    };
    for tip in (0..10).step_by(2) {
        let corners = vec![point(tip, 7.0), point(tip + 3, 2.7), point(tip - 3, 2.7)];
        ui.painter().add(Shape::convex_polygon(corners, colour, Stroke::NONE));
    }
}

pub fn light(ui: &Ui, centre: Pos2, radius: f32, colour: Option<Color32>) {
    let painter = ui.painter();
    painter.circle_filled(centre, radius + 1.5, theme::WELL);
    let Some(colour) = colour else {
        painter.circle_filled(centre, radius, theme::LINE);
        return;
    };
    for (spread, strength) in [(2.2, 0.08), (1.6, 0.18), (1.0, 1.0)] {
        painter.circle_filled(centre, spread * radius, colour.gamma_multiply(strength));
    }
    painter.circle_filled(
        centre - vec2(0.25, 0.3) * radius,
        0.35 * radius,
        Color32::from_white_alpha(150),
    );
}

/// The right-click menu of anything that MIDI can move, and a frame while it waits for a controller.
pub fn midi_menu(ui: &Ui, response: &Response, context: &EditorContext, control: Control) {
    let target = Target::Control(control);
    if context.snapshot.learning == Some(target) {
        ui.painter().rect_stroke(
            response.rect,
            4.0,
            Stroke::new(1.5, theme::SKY),
            egui::StrokeKind::Outside,
        );
    }
    response.context_menu(|ui| {
        if ui.button("MIDI learn").clicked() {
            context.send(Command::Learn(Some(target)));
        }
        if context
            .snapshot
            .project
            .bindings
            .controller_of(target)
            .is_some_and(|number| ui.button(format!("Forget CC {number}")).clicked())
        {
            context.send(Command::Forget(target));
        }
    });
}

/// A switch as a button that stays down.
pub fn switch(
    ui: &mut Ui,
    context: &mut EditorContext,
    control: Control,
    label: &str,
    size: egui::Vec2,
) {
    let is_on = context.settings().is_on(control);
    let response = ui.add_sized(size, egui::Button::new(label).selected(is_on));
    midi_menu(ui, &response, context, control);
    if response.clicked() {
        context.set(control, f32::from(!is_on));
    }
}

/// Why the last load failed, or what the last chore said.
pub fn message(ui: &mut Ui, context: &EditorContext) {
    match &context.snapshot.message {
        Some(Ok(text)) => drop(ui.colored_label(theme::GOOD, text)),
        Some(Err(text)) => drop(ui.colored_label(theme::FAULT, text)),
        None => {}
    }
}

/// A peak meter from -60 dBFS up, under a clip light that stays lit until it is clicked.
#[derive(Default)]
pub struct Meter {
    level: f32,
    has_clipped: bool,
}

impl Meter {
    pub fn show(&mut self, ui: &mut Ui, place: Rect, tap: &Tap, name: &str) {
        let peak = tap.take_peak();
        self.level = peak.max(self.level * 0.06f32.powf(ui.input(|input| input.stable_dt)));
        self.has_clipped |= peak >= 0.999;
        let response = named(ui.allocate_rect(place, Sense::click()), Role::Button, name);
        self.has_clipped &=
            !response.on_hover_text(format!("{name}. Click to clear the clip light.")).clicked();

        let bar = Rect::from_min_max(
            pos2(place.center().x + 2.0, place.top() + 20.0),
            pos2(place.center().x + 16.0, place.bottom()),
        );
        light(
            ui,
            pos2(bar.center().x, place.top() + 8.0),
            4.0,
            self.has_clipped.then_some(theme::FAULT),
        );
        let label = |y: f32, text: &str| {
            ui.painter().text(
                pos2(bar.left() - 5.0, y),
                egui::Align2::RIGHT_CENTER,
                text,
                theme::font(10.5),
                theme::DIM,
            )
        };
        label(place.top() + 8.0, "clip");
        let height = |db: f32| bar.top() - bar.height() * db / 60.0;
        [-12, -30, -48].into_iter().for_each(|db| _ = label(height(db as f32), &db.to_string()));
        for db in (-60..0).step_by(3).map(|db| db as f32) {
            let colour = if db >= -6.0 { theme::WARNING } else { theme::GOOD };
            let is_lit = gain_to_db(self.level.into()) as f32 > db;
            let segment = Rect::from_x_y_ranges(bar.x_range(), height(db + 3.0) + 1.0..=height(db));
            ui.painter().rect_filled(segment, 1.0, if is_lit { colour } else { theme::WELL });
        }
    }
}

/// Not every host gives a plugin's window a frame to drag. Returns the size that the user wants.
pub fn resize_corner(ui: &mut Ui, whole: Rect) -> Option<[f32; 2]> {
    let corner = Rect::from_min_max(whole.max - vec2(14.0, 14.0), whole.max);
    let response = named(ui.allocate_rect(corner, Sense::drag()), Role::Button, "Resize")
        .on_hover_cursor(CursorIcon::ResizeNwSe);
    for inset in [5.0, 9.0] {
        ui.painter().line_segment(
            [whole.max - vec2(inset, 1.0), whole.max - vec2(1.0, inset)],
            Stroke::new(1.0, theme::DIM),
        );
    }
    // egui ends a drag when the pointer leaves the window, which is where this one goes.
    let moved_to = |event: &egui::Event| {
        if let egui::Event::PointerMoved(to) = event { Some(*to) } else { None }
    };
    let (is_down, pointer) = ui.input(|input| {
        (input.pointer.primary_down(), input.events.iter().rev().find_map(moved_to))
    });
    let last = ui.data(|memory| memory.get_temp::<Pos2>(response.id)).filter(|_| is_down);
    let Some(last) = last.or(response.interact_pointer_pos().filter(|_| is_down)) else {
        ui.data_mut(|memory| memory.remove::<Pos2>(response.id));
        return None;
    };
    let pointer = pointer.unwrap_or(last);
    ui.data_mut(|memory| memory.insert_temp(response.id, pointer));
    (pointer != last).then(|| (pointer + vec2(7.0, 7.0)).into())
}
