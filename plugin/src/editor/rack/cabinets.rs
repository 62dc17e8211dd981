//! Two cabinets, with the blend, solo and swap between them.

use brasa_dsp::cabinet::MicControls;
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::factory;
use brasa_formats::loadout::{Cabinet, Loadout};
use egui::accesskit::Role;
use egui::{Button, Color32, Painter, Pos2, Rect, Sense, Stroke, Ui, vec2};

use super::face::Face;
use super::unit::Unit;
use super::{idle, livery, materials, microphone};
use crate::editor::context::{EditorContext, Intent, Wanted};
use crate::editor::{theme, widgets};
use crate::store::{Edit, Place};

const MIDDLE_WIDTH: f32 = 150.0;
const PLATE_HEIGHT: f32 = 54.0;
const MIC_ROW_HEIGHT: f32 = 40.0;
/// The cone's share of a speaker's radius.
const CONE: f32 = 0.86;
/// The covering and the cloth of a cabinet that is not built in.
const PLAIN: [u32; 2] = [0x232222, 0x968870];

/// A solo is the blend at one end, so that what is heard is also what is saved and exported.
#[derive(Default)]
pub struct Solo {
    /// Where the blend goes back to.
    blend_before: Option<f32>,
}

/// The number of speakers across and down, for a name such as "Mesa 4x12" or "OH_212_V30". Most IRs
/// whose names do not say are of a 4x12.
fn speakers_of(name: &str) -> [u8; 2] {
    let name = name.to_lowercase().replace(['×', '*'], "x").replace(" x ", "x");
    // The numbers in it, each with any "x" that is within it.
    let numbers = name.split(|letter: char| !letter.is_ascii_digit() && letter != 'x');
    let count = |number: &str| {
        let (count, size) = number.trim_matches('x').split_at_checked(1)?;
        let is_size = ["10", "12", "15"].contains(&size.trim_start_matches('x'));
        count.parse::<u8>().ok().filter(|_| is_size)
    };
    let is_combo = ["combo", "deluxe", "princeton", "champ"].iter().any(|word| name.contains(word));
    match numbers.filter_map(count).find(|count| [1, 2, 4, 6, 8].contains(count)) {
        Some(8) => [4, 2],
        Some(6) => [3, 2],
        Some(2) => [2, 1],
        Some(1) => [1, 1],
        None if is_combo => [1, 1],
        _ => [2, 2],
    }
}

fn speaker(painter: &Painter, centre: Pos2, radius: f32) {
    painter.circle(centre, radius, Color32::from_gray(8), Stroke::new(3.0, Color32::from_gray(92)));
    for (share, grey) in [(CONE, 52), (0.76, 30), (0.6, 38), (0.44, 46), (0.26, 96)] {
        painter.circle_filled(centre, share * radius, Color32::from_gray(grey));
    }
}

/// An empty slot is only an outline.
fn outline(ui: &Ui, place: Rect) {
    ui.painter().rect_stroke(place, 12.0, Stroke::new(1.5, theme::LINE), egui::StrokeKind::Inside);
    let advice = "Click here, and choose an IR on the left";
    widgets::wrapped_text(ui, place.shrink(30.0), advice, 14.0, theme::DIM);
}

/// Returns the centre and the radius of the cone that the microphone stands at.
fn paint(painter: &Painter, place: Rect, cabinet: &Cabinet, piping: Color32) -> (Pos2, f32) {
    let entry = cabinet.built_in_name().and_then(factory::entry);
    let [covering, cloth] =
        entry.map_or(PLAIN, |entry| [entry.livery.covering, entry.livery.cloth]).map(livery::rgb);
    materials::case(painter, place, 12.0, covering);
    let baffle = place.shrink(15.0);
    painter.rect_filled(baffle, 0.0, Color32::from_gray(20));
    let [across, down] = speakers_of(&cabinet.name);
    let size = baffle.size() / vec2(across.into(), down.into());
    let radius = 0.46 * size.min_elem();
    let first = baffle.min + 0.5 * size;
    for index in 0..across * down {
        speaker(
            painter,
            first + size * vec2((index % across).into(), (index / across).into()),
            radius,
        );
    }
    materials::weave(
        painter,
        baffle,
        cloth.gamma_multiply(if entry.is_some() { 0.45 } else { 0.22 }),
    );
    materials::piping(painter, baffle, piping);
    materials::corners(painter, place);
    (first, CONE * radius)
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
        let (picture, mics) = picture.split_top_bottom_at_y(picture.bottom() - MIC_ROW_HEIGHT);
        let picture = Rect::from_center_size(picture.center(), vec2(224.0, picture.height() - 6.0));
        let is_left_out = can_blend && context.settings()[Control::Blend] == (1 - side) as f32;
        context.drop_zones.push((area, Wanted::Slot(slot)));
        if ui.allocate_rect(picture, Sense::CLICK).clicked() {
            context.intents.push(Intent::Select(slot));
        }
        if let Some(cabinet) = &context.loadout().cabinets[side] {
            let mut painter = ui.painter().clone();
            painter.multiply_opacity(if is_silent || is_left_out { 0.35 } else { 1.0 });
            let cone = paint(&painter, picture, cabinet, [theme::SKY, theme::GOOD][side]);
            microphone::show(ui, cone, context, side);
        } else {
            outline(ui, picture);
        }
        microphone::choice_row(ui, mics, context, side);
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
        face.context.edit(Edit::arrange(swap_cabinets));
    }
}

/// Each takes its microphone with it.
fn swap_cabinets(loadout: &mut Loadout, settings: &mut Settings) {
    loadout.cabinets.swap(0, 1);
    let [a, b] = MicControls::BOTH;
    for (of_a, of_b) in [(a.position, b.position), (a.choice, b.choice)] {
        *settings = settings.with(of_a, settings[of_b]).with(of_b, settings[of_a]);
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

#[cfg(test)]
mod tests {
    #[test]
    fn speakers_are_counted_however_a_pack_writes_them() {
        for (name, count) in [
            ("OH_412_MES-ST_V30", 4),
            ("Vox212", 2),
            ("Ampeg 8 x 10", 8),
            ("1×12 open", 1),
            ("G12M 1960 MD421", 4),
            ("Blues combo SM57", 1),
        ] {
            assert_eq!(super::speakers_of(name).iter().product::<u8>(), count, "{name}");
        }
    }
}
