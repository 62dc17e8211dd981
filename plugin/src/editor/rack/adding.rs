//! The "+" on each side of the amps, and its list of what can be added.

use brasa_dsp::block::{Category, Kind};
use brasa_dsp::model::Position;
use brasa_dsp::rig::Side;
use brasa_formats::chain::BlockPreset;
use brasa_formats::home::Home;
use egui::accesskit::Role;
use egui::{Button, Color32, Popup, Rect, Response, RichText, Ui, vec2};

use super::arranging;
use super::unit::UnitId;
use crate::capturing::Failure;
use crate::editor::context::{EditorContext, Intent};
use crate::editor::{theme, widgets};
use crate::store::Place;

const COLUMNS: usize = 4;

/// Returns the unit that was added.
pub fn button(
    ui: &mut Ui,
    area: Rect,
    context: &mut EditorContext,
    side: Side,
) -> Option<(UnitId, Place)> {
    let name = match side {
        Side::Before => "Add a block before the amp",
        Side::After => "Add a block after the cabinet",
    };
    let plus =
        Button::new(RichText::new("+").size(20.0)).fill(theme::WELL).stroke((1.0, theme::LINE));
    let response = widgets::named(ui.put(area, plus), Role::Button, name).on_hover_text(name);
    Popup::menu(&response).show(|ui| list(ui, context, side))?.inner
}

/// With the colour of its case.
fn kind_button(ui: &mut Ui, kind: &Kind) -> Response {
    let row = ui.horizontal(|ui| {
        let [red, green, blue] = kind.colour;
        let swatch = ui.allocate_space(vec2(6.0, 16.0)).1;
        ui.painter().rect_filled(swatch, 2.0, Color32::from_rgb(red, green, blue));
        ui.button(kind.name)
    });
    row.inner
}

fn list(ui: &mut Ui, context: &mut EditorContext, side: Side) -> Option<(UnitId, Place)> {
    let kinds_in =
        |category| brasa_effects::KINDS.iter().filter(move |kind| kind.category == category);
    let categories: Vec<_> =
        Category::ALL.into_iter().filter(|&each| kinds_in(each).count() > 0).collect();
    let mut added = None;
    ui.horizontal_top(|ui| {
        for column in categories.chunks(categories.len().div_ceil(COLUMNS)) {
            ui.vertical(|ui| {
                ui.set_width(130.0);
                for &category in column {
                    ui.weak(category.name());
                    for &kind in kinds_in(category) {
                        let button = kind_button(ui, kind).on_hover_text(kind.purpose);
                        if widgets::named(button, Role::Button, &format!("Add {}", kind.name))
                            .clicked()
                        {
                            let gap = arranging::usual_gap(kind, side, context);
                            added = arranging::add(BlockPreset::usual(kind, None), gap, context);
                        }
                    }
                    ui.add_space(4.0);
                }
            });
        }
    });
    ui.separator();
    if context.loadout().amp_b.is_none() && ui.button("Second amp").clicked() {
        added = Some((UnitId::AmpB, Place::Model(Position::AmpB)));
    }
    if ui.button("Paste the copied block").clicked() {
        context.intents.push(Intent::Paste(side));
    }
    added
}

/// The block that was last copied, in any instance.
pub fn read_copied(home: &Home) -> Result<BlockPreset, Failure> {
    let path = BlockPreset::clipboard(home);
    if !path.exists() {
        return Err("There is nothing to paste. Click a block, and press Copy.".into());
    }
    Ok(BlockPreset::load(&path)?)
}
