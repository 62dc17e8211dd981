//! Small parts that several pages use.

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{
    Color32, CursorIcon, Pos2, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, UiBuilder,
    WidgetInfo, vec2,
};

use super::context::EditorContext;
use super::theme;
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

/// In the middle of `place`, on as many lines as fit.
pub fn wrapped_text(ui: &Ui, place: Rect, text: &str, size: f32, colour: Color32) {
    let mut job =
        egui::text::LayoutJob::simple(text.into(), theme::font(size), colour, place.width());
    (job.wrap.max_rows, job.halign) =
        ((place.height() / (1.15 * size)).max(1.0) as usize, egui::Align::Center);
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(place.center() - vec2(0.0, galley.size().y / 2.0), galley, colour);
}

/// As large as fits `place`, on one line or on two.
pub fn large_text(ui: &mut Ui, place: Rect, text: &str, colour: Color32) -> Response {
    // Each size takes room in the font's texture, so there are few, and none is huge.
    const LARGEST: f32 = 420.0;
    const STEP: f32 = 0.88;
    let width = ui.painter().layout_no_wrap(text.into(), theme::font(20.0), colour).size().x / 20.0;
    let on_one_line = (0.96 * place.width() / width).min(place.height() / 1.15);
    let on_two = (1.5 * place.width() / width).min(place.height() / 2.35);
    let size = if text.contains(' ') { on_one_line.max(on_two) } else { on_one_line };
    let size = LARGEST * STEP.powf((size.clamp(12.0, LARGEST) / LARGEST).log(STEP).ceil());
    wrapped_text(ui, place, text, size, colour);
    named(ui.allocate_rect(place, Sense::hover()), Role::Label, text)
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
pub fn midi_menu(ui: &Ui, response: &Response, context: &EditorContext, target: impl Into<Target>) {
    let target = target.into();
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
        let bound = context.snapshot.project.bindings.of(target);
        if bound.is_some_and(|binding| ui.button(format!("Forget {}", binding.source)).clicked()) {
            context.send(Command::Bind(target, None));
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
