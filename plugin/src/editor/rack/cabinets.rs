//! Two cabinets, with the blend, solo and swap between them.

use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Button, Color32, Painter, Rect, Sense, Stroke, Ui, Vec2, vec2};

use super::face::Face;
use super::unit::Unit;
use super::{idle, materials};
use crate::editor::context::{EditorContext, Intent, Wanted};
use crate::editor::slots::name_in;
use crate::editor::{theme, widgets};
use crate::store::{Edit, Place};

const MIDDLE_WIDTH: f32 = 150.0;
const PLATE_HEIGHT: f32 = 54.0;

/// A solo is the blend at one end, so that what is heard is also what is saved and exported.
#[derive(Default)]
pub struct Solo {
    /// Where the blend goes back to.
    blend_before: Option<f32>,
}

/// The number of speakers across and down, for a name such as "Mesa 4x12" or "OH 212 V30".
fn speakers_of(name: &str) -> [u8; 2] {
    let name = name.to_lowercase();
    let has = |count: char| {
        ["x10", "x12", "x15", "10 ", "12 "]
            .iter()
            .any(|size| name.contains(&format!("{count}{size}")))
    };
    match () {
        () if has('4') => [2, 2],
        () if has('2') => [2, 1],
        () => [1, 1],
    }
}

fn speaker(painter: &Painter, place: Rect) {
    let radius = 0.46 * place.size().min_elem();
    painter.circle(
        place.center(),
        radius,
        Color32::from_gray(8),
        Stroke::new(3.0, Color32::from_gray(92)),
    );
    for (share, grey) in [(0.86, 52), (0.76, 30), (0.6, 38), (0.44, 46), (0.26, 96)] {
        painter.circle_filled(place.center(), share * radius, Color32::from_gray(grey));
    }
}

/// `name` is `None` for an empty slot, which is only an outline.
fn cabinet(ui: &Ui, place: Rect, name: Option<&str>, colour: Color32, is_heard: bool) {
    let mut painter = ui.painter().clone();
    let Some(name) = name else {
        painter.rect_stroke(place, 12.0, Stroke::new(1.5, theme::LINE), egui::StrokeKind::Inside);
        return widgets::wrapped_text(
            ui,
            place.shrink(30.0),
            "Click here, and choose an IR on the left",
            14.0,
            theme::DIM,
        );
    };
    painter.multiply_opacity(if is_heard { 1.0 } else { 0.35 });
    materials::case(&painter, place, 12.0, Color32::from_rgb(35, 34, 34));
    let (baffle, [across, down]) = (place.shrink(15.0), speakers_of(name));
    painter.rect_filled(baffle, 0.0, Color32::from_gray(20));
    let size = baffle.size() / vec2(across.into(), down.into());
    for index in 0..across * down {
        let corner = baffle.min + size * vec2((index % across).into(), (index / across).into());
        speaker(&painter, Rect::from_min_size(corner, size));
    }
    materials::weave(&painter, baffle, Color32::from_rgba_unmultiplied(150, 136, 112, 56));
    materials::piping(&painter, baffle, colour);
    materials::corners(&painter, place);
}

pub fn show(ui: &mut Ui, place: Rect, face: &mut Face, unit: &Unit, solo: &mut Solo) {
    let inside = place.shrink(14.0);
    let middle = Rect::from_center_size(inside.center(), vec2(MIDDLE_WIDTH, inside.height()));
    let sides = [inside.with_max_x(middle.left()), inside.with_min_x(middle.right())];
    let can_blend = idle::of_control(Control::Blend, face.context).is_none();
    let is_silent = idle::of_stage(Control::Cabinet, face.context).is_some();
    for (side, area) in sides.into_iter().enumerate() {
        let (slot, context) = (Place::Cabinet(side), &mut *face.context);
        let (picture, plate) = area.split_top_bottom_at_y(area.bottom() - PLATE_HEIGHT);
        let picture = Rect::from_center_size(
            picture.center() - vec2(0.0, 5.0),
            Vec2::new(224.0, picture.height() - 12.0),
        );
        let is_left_out = can_blend && context.settings()[Control::Blend] == (1 - side) as f32;
        cabinet(
            ui,
            picture,
            name_in(context, slot),
            [theme::SKY, theme::GOOD][side],
            !is_silent && !is_left_out,
        );
        context.drop_zones.push((area, Wanted::Slot(slot)));
        if ui.allocate_rect(picture, Sense::CLICK).clicked() {
            context.intents.push(Intent::Select(slot));
        }
        face.plate(ui, plate, slot);
    }
    face.row(ui, middle.with_max_y(middle.top() + 128.0).translate(vec2(0.0, 16.0)), &unit.rows[0]);
    let row =
        Rect::from_center_size(middle.lerp_inside([0.5, 0.64]), vec2(MIDDLE_WIDTH - 14.0, 26.0));
    let halves = <[Rect; 2]>::from(row.split_left_right_at_fraction(0.5));
    for (side, half) in halves.into_iter().enumerate() {
        let ui = &mut widgets::within(ui, half.shrink2(vec2(2.0, 0.0)));
        solo.button(ui, face.context, side, can_blend);
    }
    let swap = ui.put(
        row.translate(vec2(0.0, 32.0)).shrink2(vec2(2.0, 0.0)),
        widgets::dark_button("Swap A and B"),
    );
    if swap.clicked() {
        // Not `Place::Cabinet`: the store may skip an edit that a load of the same place follows.
        face.context.edit(Edit::change(Place::Preparation, |loadout| loadout.cabinets.swap(0, 1)));
    }
}

impl Solo {
    fn button(&mut self, ui: &mut Ui, context: &mut EditorContext, side: usize, can_blend: bool) {
        let (blend, name) = (context.settings()[Control::Blend], ["Solo A", "Solo B"][side]);
        let is_on = can_blend && blend == side as f32;
        let button = Button::new(if is_on { "Both" } else { name })
            .selected(is_on)
            .min_size(ui.max_rect().size());
        if !widgets::named(ui.add_enabled(can_blend, button), Role::Button, name).clicked() {
            return;
        }
        if blend.fract() != 0.0 {
            self.blend_before = Some(blend);
        }
        context.set(
            Control::Blend,
            if is_on { self.blend_before.unwrap_or(0.5) } else { side as f32 },
        );
    }
}
