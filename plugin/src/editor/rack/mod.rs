//! The signal chain: a strip of blocks from left to right, and the face of the chosen one.

mod amp;
mod blocks;
mod cabinets;
mod face;
mod idle;
mod materials;
mod pedal;
mod plate;
mod rack_unit;
mod strip;
mod switches;
mod trim;

use blocks::BLOCKS;
pub use blocks::{Block, Look, knob_label};
use egui::{Rect, Ui, vec2};

use super::context::EditorContext;
use crate::store::Place;

pub const STRIP_HEIGHT: f32 = 70.0;
const SPACE: f32 = 4.0;

pub struct Rack {
    chosen: usize,
    trim: trim::TrimListener,
    solo: cabinets::Solo,
}

impl Default for Rack {
    fn default() -> Self {
        let chosen =
            BLOCKS.iter().position(|block| matches!(block.look, Look::Amp(_))).unwrap_or(0);
        Self { chosen, trim: Default::default(), solo: Default::default() }
    }
}

impl Rack {
    pub fn block(&self) -> &'static Block {
        &BLOCKS[self.chosen]
    }

    pub fn stop_setting_trim(&mut self) {
        self.trim = Default::default();
    }

    /// The block that has this slot, if any does.
    pub fn choose(&mut self, slot: Place) {
        self.chosen = BLOCKS.iter().position(|block| block.has_slot(slot)).unwrap_or(self.chosen);
    }

    /// `selected` is the slot that the browser loads into.
    pub fn strip(
        &mut self,
        ui: &mut Ui,
        place: Rect,
        context: &mut EditorContext,
        selected: &mut Place,
    ) {
        self.trim.listen(ui, context);
        let width = (place.width() + SPACE) / BLOCKS.len() as f32;
        for (index, block) in BLOCKS.iter().enumerate() {
            let corner = place.min + vec2(width * index as f32, 0.0);
            let cell = Rect::from_min_size(corner, vec2(width - SPACE, place.height()));
            if strip::block(ui, cell, context, block, index == self.chosen) {
                (self.chosen, *selected) = (index, block.slot);
            }
        }
    }

    pub fn face_height(&self) -> f32 {
        let block = self.block();
        match block.look {
            Look::RackUnit => 150.0 + 58.0 * block.rows.len() as f32,
            Look::Amp(_) => 260.0 + 76.0 * block.rows.len() as f32,
            Look::Pedal => 360.0,
            Look::Cabinets => 290.0,
        }
    }

    pub fn face(&mut self, ui: &mut Ui, place: Rect, context: &mut EditorContext, selected: Place) {
        let (block, ui) = (self.block(), &mut super::widgets::within(ui, place));
        ui.shrink_clip_rect(place);
        materials::backdrop(ui.painter(), place);
        let mut face =
            face::Face { context, selected, trim: &mut self.trim, finish: materials::ON_DARK };
        match block.look {
            Look::RackUnit => rack_unit::show(ui, place, &mut face, block),
            Look::Pedal => pedal::show(ui, place, &mut face, block),
            Look::Amp(position) => amp::show(ui, place, &mut face, block, position),
            Look::Cabinets => cabinets::show(ui, place, &mut face, block, &mut self.solo),
        }
    }
}

/// The switch of each stage, in signal order.
pub fn switches_in_order() -> impl Iterator<Item = brasa_dsp::settings::Control> {
    BLOCKS.iter().filter_map(|block| block.switch)
}

/// The block's advanced controls, one under the other.
pub fn advanced(ui: &mut Ui, context: &mut EditorContext, block: &Block) {
    let trim = &mut Default::default();
    let mut face =
        face::Face { context, selected: Place::Preset, trim, finish: materials::ON_DARK };
    for part in block.advanced {
        let height = if matches!(part, blocks::Part::Knob(..)) { 96.0 } else { 48.0 };
        let place = ui.allocate_space(vec2(260.0, height)).1;
        face.row(&mut super::widgets::within(ui, place), place, &[*part]);
    }
}
