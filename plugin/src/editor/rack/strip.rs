//! The row of everything in the rig, in signal order. Blocks are dragged along it.

use brasa_dsp::rig::{BlockId, Side};
use egui::{Key, Modifiers, Popup, PopupCloseBehavior, Rect, Response, Stroke, Ui, vec2};

use super::arranging::{self, Gap};
use super::block_menu::BlockMenu;
use super::unit::{Unit, UnitId};
use super::{adding, cell};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::store::Place;

const SPACE: f32 = 4.0;
const PLUS_WIDTH: f32 = 30.0;

#[derive(Clone, Copy)]
enum Item {
    Unit(UnitId),
    Plus(Side),
}

/// Each item, and its area.
fn lay_out(area: Rect, context: &EditorContext, chosen: UnitId) -> Vec<(Item, Rect)> {
    let blocks_and_plus = |side| {
        let blocks = arranging::blocks_shown(side, context, Some(chosen)).into_iter();
        blocks.map(|block| Item::Unit(UnitId::Block(block))).chain([Item::Plus(side)])
    };
    let mut items = vec![Item::Unit(UnitId::Input)];
    items.extend(blocks_and_plus(Side::Before));
    items.extend(arranging::core_shown(context, Some(chosen)).into_iter().map(Item::Unit));
    items.extend(blocks_and_plus(Side::After));
    items.push(Item::Unit(UnitId::Output));

    let spaces = SPACE * (items.len() - 1) as f32;
    let unit_width = (area.width() - spaces - 2.0 * PLUS_WIDTH) / (items.len() - 2) as f32;
    let mut corner = area.min;
    let place = |item| {
        let width = if let Item::Plus(_) = item { PLUS_WIDTH } else { unit_width };
        let own = Rect::from_min_size(corner, vec2(width, area.height()));
        corner.x += width + SPACE;
        (item, own)
    };
    items.into_iter().map(place).collect()
}

/// Returns the unit that was chosen, and what the browser should show with it.
pub fn show(
    ui: &mut Ui,
    area: Rect,
    context: &mut EditorContext,
    chosen: UnitId,
    menu: &mut BlockMenu,
) -> Option<(UnitId, Place)> {
    let items = lay_out(area, context, chosen);
    let mut choice = None;
    let mut blocks = Vec::new();
    for &(item, area) in &items {
        match item {
            Item::Plus(side) => choice = adding::button(ui, area, context, side).or(choice),
            Item::Unit(id) => {
                let Some(unit) = Unit::of(id, context) else { continue };
                let response = cell::show(ui, area, context, &unit, id == chosen);
                if response.clicked() || response.drag_started() {
                    choice = Some((id, unit.place));
                }
                blocks.extend(id.block().map(|block| (block, response)));
            }
        }
    }
    // After all cells, so that the marker of a drag lies on top.
    for (block, response) in blocks {
        follow_drag(ui, &response, block, &items, context);
        choice = follow_keys(ui, &response, block, context).or(choice);
        let popup =
            Popup::context_menu(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        choice = popup
            .show(|ui| menu.contents(ui, context, block))
            .and_then(|shown| shown.inner)
            .or(choice);
    }
    choice
}

fn follow_drag(
    ui: &Ui,
    response: &Response,
    block: BlockId,
    items: &[(Item, Rect)],
    context: &EditorContext,
) {
    if !response.dragged() && !response.drag_stopped() {
        return;
    }
    let Some(pointer) = ui.input(|input| input.pointer.latest_pos()) else { return };
    // Each block and each "+" has a gap at its left edge.
    let gap_ahead_of = |&(item, area): &(Item, Rect)| -> Option<(Gap, Rect)> {
        match item {
            Item::Plus(side) => Some(((side, None), area)),
            Item::Unit(id) => {
                Some(((context.loadout().order.side_of(id.block()?)?, id.block()), area))
            }
        }
    };
    let distance = |(_, area): &(Gap, Rect)| (area.left() - pointer.x).abs();
    let nearest =
        items.iter().filter_map(gap_ahead_of).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let Some((gap, area)) = nearest else { return };
    let edge = area.left() - 0.5 * SPACE;
    let is_own_gap = gap.1 == Some(block) || (edge - response.rect.right()).abs() < SPACE;
    if is_own_gap {
        return;
    }
    if response.drag_stopped() {
        arranging::move_to(block, gap, context);
    } else {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Grabbing);
        ui.painter().vline(edge, area.y_range().expand(3.0), Stroke::new(4.0, theme::EMBER));
    }
}

/// While a block has the focus, Shift and an arrow move it, and Delete removes it.
fn follow_keys(
    ui: &Ui,
    response: &Response,
    block: BlockId,
    context: &EditorContext,
) -> Option<(UnitId, Place)> {
    if !response.has_focus() {
        return None;
    }
    let is_typed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
    for (key, is_later) in [(Key::ArrowLeft, false), (Key::ArrowRight, true)] {
        if is_typed(Modifiers::SHIFT, key)
            && let Some(gap) = arranging::gap_beside(block, is_later, context)
        {
            arranging::move_to(block, gap, context);
        }
    }
    is_typed(Modifiers::NONE, Key::Delete).then(|| arranging::remove(block, context))
}
