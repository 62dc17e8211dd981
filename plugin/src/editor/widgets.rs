//! Small parts that several pages use.

use std::ops::RangeInclusive;

use egui::accesskit::Role;
use egui::emath::Numeric;
use egui::text::LayoutJob;
use egui::{
    Align, Color32, Galley, Layout, Rect, Response, Sense, Slider, SliderClamping, TextEdit, Ui,
    UiBuilder, WidgetInfo, vec2,
};

use super::{shortening, theme};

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

/// A slider that changes `value` only when it is moved. A plain one rounds it just by being shown.
pub fn slider<T: Numeric>(value: &mut T, range: RangeInclusive<T>) -> Slider<'_> {
    Slider::new(value, range).clamping(SliderClamping::Edits)
}

/// In what is left of a row.
pub fn from_the_right<T>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> T) -> T {
    ui.with_layout(Layout::right_to_left(Align::Center), add).inner
}

/// On as many lines as fit `place`.
pub fn aligned_text(ui: &Ui, place: Rect, text: &str, size: f32, colour: Color32, align: Align) {
    let mut job = LayoutJob::simple(text.into(), theme::font(size), colour, place.width());
    (job.wrap.max_rows, job.halign) = ((place.height() / (1.15 * size)).max(1.0) as usize, align);
    let mut galley = ui.painter().layout_job(job);
    if let Some(short) = shortened(text, &galley) {
        let mut job = LayoutJob::simple_singleline(short, theme::font(size), colour);
        job.halign = align;
        galley = ui.painter().layout_job(job);
    }
    let anchor = place.lerp_inside([align.to_factor(), 0.5]) - vec2(0.0, galley.size().y / 2.0);
    ui.painter().galley(anchor, galley, colour);
}

/// As much of `text` as fits a button of this width, in whole words.
pub fn start_for_button(ui: &Ui, text: &str, width: f32) -> String {
    let font = egui::TextStyle::Button.resolve(ui.style());
    let room = width - 2.0 * ui.spacing().button_padding.x - ui.spacing().icon_spacing;
    let mut job = LayoutJob::simple(text.into(), font, Color32::WHITE, room);
    (job.wrap.max_rows, job.wrap.break_anywhere) = (1, true);
    shortened(text, &ui.painter().layout_job(job)).unwrap_or_else(|| text.into())
}

/// If the one line of `galley` has cut `text`, its words before the cut.
fn shortened(text: &str, galley: &Galley) -> Option<String> {
    let [line] = &galley.rows[..] else { return None };
    let kept = line.glyphs.len().saturating_sub(1);
    galley.elided.then(|| format!("{}…", shortening::start_in_whole_words(text, kept)))
}

/// In the middle of `place`.
pub fn wrapped_text(ui: &Ui, place: Rect, text: &str, size: f32, colour: Color32) {
    aligned_text(ui, place, text, size, colour, Align::Center);
}

/// The font has one weight, so it is drawn twice: whole pixels apart, if it is large enough.
pub fn bold_text(ui: &Ui, place: Rect, text: &str, size: f32, colour: Color32) {
    let pixel = ui.pixels_per_point().recip();
    for shift in [0.0, pixel * (0.032 * size / pixel).round()] {
        wrapped_text(ui, place.translate(vec2(shift, 0.0)), text, size, colour);
    }
}

/// As `bold_text`, but smaller where that keeps it whole on one line.
pub fn fitted_bold_text(ui: &Ui, place: Rect, text: &str, largest: f32, colour: Color32) {
    let width = text_width(ui, text, largest);
    let size = largest.min((0.96 * largest * place.width() / width).floor());
    bold_text(ui, place, text, size.max(9.0), colour);
}

pub fn text_width(ui: &Ui, text: &str, size: f32) -> f32 {
    ui.painter().layout_no_wrap(text.into(), theme::font(size), Color32::WHITE).size().x
}

/// On one line. If it is too long its start goes, since the names in a pack differ at their ends.
pub fn text_end(ui: &Ui, place: Rect, text: &str, size: f32, colour: Color32, align: Align) {
    let lay_out = |text: String| ui.painter().layout_no_wrap(text, theme::font(size), colour);
    let mut galley = lay_out(text.into());
    let excess = galley.size().x - place.width();
    if excess > 0.0 {
        let glyphs = galley.rows.iter().flat_map(|row| &row.glyphs);
        let lost = glyphs.take_while(|glyph| glyph.pos.x <= excess + size).count();
        galley = lay_out(format!("…{}", shortening::end_in_whole_words(text, lost)));
    }
    let corner =
        egui::Align2([align, Align::Center]).align_size_within_rect(galley.size(), place).min;
    ui.painter().galley(corner, galley, colour);
}

/// As large as fits `place`, on one line or on two.
pub fn large_text(ui: &mut Ui, place: Rect, text: &str, colour: Color32) -> Response {
    // Each size takes room in the font's texture, so there are few, and none is huge.
    const LARGEST: f32 = 420.0;
    const STEP: f32 = 0.88;
    let width_of = |text: &str| text_width(ui, text, 20.0) / 20.0;
    let width = width_of(text);
    let widest_word = text.split(' ').map(width_of).fold(0.0, f32::max);
    let on_one_line = (0.96 * place.width() / width).min(place.height() / 1.15);
    let on_two = (1.5 * place.width() / width).min(place.height() / 2.35);
    let on_two = on_two.min(0.96 * place.width() / widest_word);
    let size = if text.contains(' ') { on_one_line.max(on_two) } else { on_one_line };
    let size = LARGEST
        * STEP.powf(
            (size.clamp(12.0, LARGEST.min(900.0 / ui.pixels_per_point())) / LARGEST)
                .log(STEP)
                .ceil(),
        );
    wrapped_text(ui, place, text, size, colour);
    named(ui.allocate_rect(place, Sense::hover()), Role::Label, text)
}

/// It stands out on gear of any colour.
pub fn dark_button(text: &str) -> egui::Button<'_> {
    egui::Button::new(text).fill(theme::WELL).stroke((1.0, theme::FAINT))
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

/// A choice from a list, each under its `text`.
pub fn menu<T: PartialEq + Copy>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    choices: impl IntoIterator<Item = T>,
    text: impl Fn(T) -> String,
) {
    let menu =
        egui::ComboBox::from_id_salt(name).width(110.0).height(420.0).selected_text(text(*value));
    let shown = menu.show_ui(ui, |ui| {
        for choice in choices {
            ui.selectable_value(value, choice, text(choice));
        }
    });
    named(shown.response, Role::ComboBox, name);
}

/// As `clicked`, but already as the mouse's button goes down, where a finger feels the beat.
pub fn is_struck(ui: &Ui, response: &Response) -> bool {
    let is_pressed = response.hovered() && ui.input(|input| input.pointer.primary_pressed());
    is_pressed || response.clicked() && !response.clicked_by(egui::PointerButton::Primary)
}
