//! Which blocks the player sees, and the edits that add, move and remove them.

use brasa_dsp::block::{Kind, Takes};
use brasa_dsp::model::Position;
use brasa_dsp::rig::{BlockId, Side};
use brasa_formats::chain::BlockPreset;
use brasa_formats::loadout::Loadout;

use super::unit::{Unit, UnitId};
use crate::editor::context::EditorContext;
use crate::store::{Edit, Place, Target};

/// Between two blocks: on this side, ahead of this one or else last.
pub type Gap = (Side, Option<BlockId>);

fn is_in_use(block: BlockId, context: &EditorContext) -> bool {
    let is_bound = context.snapshot.project.bindings.of(Target::Control(block.switch())).is_some();
    let loadout = context.loadout();
    loadout.is_in_use(block, context.settings()) || is_bound && loadout.can_sound(block)
}

/// Those in use, and the `chosen` one.
pub fn blocks_shown(side: Side, context: &EditorContext, chosen: Option<UnitId>) -> Vec<BlockId> {
    let blocks = context.loadout().order.on(side).iter().copied();
    blocks
        .filter(|&block| is_in_use(block, context) || chosen == Some(UnitId::Block(block)))
        .collect()
}

/// The amps, the tone controls, the cabinets and the cuts.
pub fn core_shown(context: &EditorContext, chosen: Option<UnitId>) -> Vec<UnitId> {
    let has_amp_b = context.loadout().amp_b.is_some() || chosen == Some(UnitId::AmpB);
    let all = [UnitId::Amp, UnitId::AmpB, UnitId::Tone, UnitId::Cabinet, UnitId::Cuts];
    all.into_iter().filter(|&unit| unit != UnitId::AmpB || has_amp_b).collect()
}

/// In signal order, from the input to the output.
pub fn units_in_use(context: &EditorContext) -> Vec<Unit> {
    let [before, after] =
        Side::BOTH.map(|side| blocks_shown(side, context, None).into_iter().map(UnitId::Block));
    let front = [UnitId::Input].into_iter().chain(before);
    let ids = front.chain(core_shown(context, None)).chain(after).chain([UnitId::Output]);
    ids.filter_map(|id| Unit::of(id, context)).collect()
}

/// Where a new block of this kind goes: ahead of the first one that players usually have later.
pub fn usual_gap(kind: &Kind, side: Side, context: &EditorContext) -> Gap {
    let rank =
        |kind: &Kind| brasa_dsp::block::Category::ALL.iter().position(|&own| own == kind.category);
    let is_later = |block: &BlockId| {
        context.loadout().kind_of(*block).is_some_and(|own| rank(own) > rank(kind))
    };
    (side, blocks_shown(side, context, None).into_iter().find(is_later))
}

/// Keeps what is in view in view, so that no new block takes the place of one that is only off.
fn mark_as_placed(blocks: &[BlockId], loadout: &mut Loadout) {
    for &block in blocks {
        loadout.mark_as_placed(block);
    }
}

fn blocks_in_use(context: &EditorContext) -> Vec<BlockId> {
    Side::BOTH.into_iter().flat_map(|side| blocks_shown(side, context, None)).collect()
}

/// Returns the unit that it will be, and what the browser should show with it.
pub fn add(preset: BlockPreset, gap: Gap, context: &EditorContext) -> Option<(UnitId, Place)> {
    let kind = preset.kind;
    let mut loadout = context.loadout().clone();
    let in_use = blocks_in_use(context);
    mark_as_placed(&in_use, &mut loadout);
    let block = loadout.free_block_for(kind, context.settings());
    context.edit_once(Edit::Arrange(Box::new(move |loadout, settings| {
        mark_as_placed(&in_use, loadout);
        loadout.add_block(&preset, gap, settings).map(drop)
    })));
    let place = match block? {
        BlockId::Slot(slot) => {
            (kind.takes != Takes::Nothing).then_some(Place::Slot(slot, kind.takes))
        }
        fixed => Place::of_block(fixed, &loadout),
    };
    Some((UnitId::Block(block?), place.unwrap_or(Place::Preset)))
}

/// The gap just after `block`.
pub fn gap_after(block: BlockId, loadout: &Loadout) -> Option<Gap> {
    let side = loadout.order.side_of(block)?;
    let mut later = loadout.order.on(side).iter().skip_while(|&&other| other != block);
    Some((side, later.nth(1).copied()))
}

pub fn move_to(block: BlockId, (side, next): Gap, context: &EditorContext) {
    context.edit_once(Edit::arrange(move |loadout, _| {
        if loadout.order.side_of(block).is_some() {
            loadout.order.insert(block, side, next);
            loadout.mark_as_placed(block);
        }
    }));
}

/// The gap one place earlier or later, as the strip shows them. The amps and cabinets count as one.
pub fn gap_beside(block: BlockId, is_later: bool, context: &EditorContext) -> Option<Gap> {
    let side = context.loadout().order.side_of(block)?;
    let shown = |side| blocks_shown(side, context, Some(UnitId::Block(block)));
    let blocks = shown(side);
    let place = blocks.iter().position(|&other| other == block)?;
    match (side, is_later) {
        (_, true) if place + 1 < blocks.len() => Some((side, blocks.get(place + 2).copied())),
        (_, false) if place > 0 => Some((side, Some(blocks[place - 1]))),
        (Side::Before, true) => Some((Side::After, shown(Side::After).first().copied())),
        (Side::After, false) => Some((Side::Before, None)),
        _ => None,
    }
}

/// Returns the unit to choose in its place.
pub fn remove(block: BlockId, context: &EditorContext) -> (UnitId, Place) {
    context
        .edit_once(Edit::arrange(move |loadout, settings| loadout.remove_block(block, settings)));
    (UnitId::Amp, Place::Model(Position::Amp))
}
