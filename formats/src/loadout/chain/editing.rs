//! Adding, moving and removing blocks.

use std::sync::Arc;

use brasa_dsp::block::Kind;
use brasa_dsp::rig::{BlockId, Order, Side};
use brasa_dsp::settings::{Control, Settings};

use super::block_preset::BlockPreset;
use super::blocks::Slot;
use crate::loadout::Loadout;
use crate::{Problem, Result};

#[doc(hidden)]
impl Loadout {
    /// Whether the player would say that the block is part of this rig.
    ///
    /// A rig from before the chain could be changed has all seven fixed blocks, since automation or a
    /// footswitch may turn any of them on. Those that do nothing do not count.
    pub fn is_in_use(&self, block: BlockId, settings: &Settings) -> bool {
        let scenes = self.performance.scenes.iter().map(|scene| &scene.settings);
        let is_ever_on = scenes.chain([settings]).any(|settings| settings.is_on(block.switch()));
        self.order.side_of(block).is_some()
            && (matches!(block, BlockId::Slot(_))
                || self.placed_blocks.contains(&block)
                || self.performance.is_assigned(block.switch())
                || is_ever_on && self.can_sound(block))
    }

    /// From now on it counts as in use, even while it is off.
    pub fn mark_as_placed(&mut self, block: BlockId) {
        if block.fixed_kind().is_some() && !self.placed_blocks.contains(&block) {
            self.placed_blocks.push(block);
        }
    }

    /// The block that a new one of this kind would be: the fixed one of that kind if it is not in
    /// use, and otherwise the first empty slot.
    pub fn free_block_for(&self, kind: &Kind, settings: &Settings) -> Option<BlockId> {
        BlockId::ALL.into_iter().find(|&block| match block.fixed_kind() {
            Some(fixed) => fixed == kind && !self.is_in_use(block, settings),
            None => self.kind_of(block).is_none(),
        })
    }

    /// Puts a new block ahead of `next`, or last on that side, and switches it on in every scene.
    pub fn add_block(
        &mut self,
        preset: &BlockPreset,
        (side, next): (Side, Option<BlockId>),
        settings: &mut Settings,
    ) -> Result<BlockId> {
        let full = "cannot be added: all eight slots are in use. Remove a block first.";
        let block = self.free_block_for(preset.kind, settings);
        let block = block.ok_or_else(|| Problem::new(full).of(preset.kind.name))?;
        if let BlockId::Slot(slot) = block {
            self.slots[usize::from(slot)] = Some(Slot { kind: preset.kind, file: None });
        }
        self.order.insert(block, side, next);
        self.mark_as_placed(block);
        preset.apply_to(block, self, settings);
        settings.set(block.switch(), 1.0);
        Arc::make_mut(&mut self.performance).set_in_every_scene(block.switch(), 1.0);
        Ok(block)
    }

    /// Also takes it out of the scenes and the footswitches' and pedals' jobs.
    pub fn remove_block(&mut self, block: BlockId, settings: &mut Settings) {
        self.order.remove(block);
        self.placed_blocks.retain(|&other| other != block);
        self.set_file(block, None);
        if let BlockId::Slot(slot) = block {
            self.slots[usize::from(slot)] = None;
        }
        // The tempo is the whole rig's, though it is the echo's control.
        let is_own = |control| BlockId::of(control) == Some(block) && control != Control::Tempo;
        let performance = Arc::make_mut(&mut self.performance);
        performance.forget(is_own);
        performance.set_in_every_scene(block.switch(), 0.0);
        for &control in Control::ALL.iter().filter(|&&control| is_own(control)) {
            settings.set(control, control.spec().default);
        }
        settings.set(block.switch(), 0.0);
    }

    /// Puts a fixed block that was removed back where a new rig has it, as near as can be.
    pub fn bring_back(&mut self, block: BlockId) {
        let usual = Order::default();
        if let (None, Some(side)) = (self.order.side_of(block), usual.side_of(block)) {
            let mut followers = usual.on(side).iter().skip_while(|&&other| other != block);
            let next = followers.find(|other| self.order.on(side).contains(other));
            self.order.insert(block, side, next.copied());
        }
    }
}
