//! Building each part from the gear, and knowing when it would come out the same.

use std::sync::Arc;

use super::amps::Amps;
use super::block_part::BlockPart;
use super::cabinets::Cabinets;
use super::gear::Gear;
use super::input::Input;
use super::order::BlockId;
use super::part::{Part, PartId, Sequence};
use crate::block::Content;
use crate::channels::Layout;
use crate::model::{Loaded, Position};

impl Gear {
    pub(super) fn build(&self, part: PartId, layout: Layout, rate: f64) -> Box<dyn Part> {
        match part {
            PartId::Input => Box::new(Input::new(layout, rate)),
            PartId::Amps => Box::new(Amps::new(self, layout, rate)),
            PartId::Cabinets => Box::new(Cabinets::new(self, layout, rate)),
            PartId::Block(block) => BlockPart::build(self, block, layout, rate),
        }
    }

    /// Whether a rig comes out the same for both. Loaded things are told apart by address.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.order == other.order
            && Sequence::of(&self.order).iter().all(|&part| self.builds_the_same(part, other))
    }

    pub(super) fn builds_the_same(&self, part: PartId, other: &Self) -> bool {
        if self.raw != other.raw {
            return false;
        }
        match part {
            PartId::Input => true,
            PartId::Amps => {
                self.has_same_model(Position::Amp, other)
                    && self.has_same_model(Position::AmpB, other)
                    && self.has_late_gate() == other.has_late_gate()
            }
            PartId::Cabinets => self.has_same_cabinets(other),
            PartId::Block(block) => self.has_same_block(block, other),
        }
    }

    fn has_same_model(&self, position: Position, other: &Self) -> bool {
        let model = self.model(position);
        same(model, other.model(position))
            && model.iter().all(|model| self.plays_the_same(model, other))
    }

    fn plays_the_same(&self, loaded: &Loaded, other: &Self) -> bool {
        self.nam == other.nam
            && (self.oversampling == other.oversampling || !loaded.model.is_neural())
    }

    fn has_same_cabinets(&self, other: &Self) -> bool {
        // The cabinets are routed by which amps there are, if there is a second.
        let amps = |gear: &Self| gear.amp_b.as_ref().map(|_| gear.model(Position::Amp).is_some());
        self.preparation == other.preparation
            && amps(self) == amps(other)
            && self.built_in_cabinets == other.built_in_cabinets
            && self.cabinets.iter().zip(&other.cabinets).all(|(own, other)| same(own, other))
    }

    fn has_same_block(&self, block: BlockId, other: &Self) -> bool {
        let content = self.content_of(block);
        let plays_the_same = match &content {
            Content::Model(model) => self.plays_the_same(model, other),
            _ => true,
        };
        self.order.side_of(block) == other.order.side_of(block)
            && self.kind_of(block) == other.kind_of(block)
            && content.is_same_as(&other.content_of(block))
            && plays_the_same
            && self.calibrated_output_db(block) == other.calibrated_output_db(block)
    }
}

fn same<T>(a: &Option<Arc<T>>, b: &Option<Arc<T>>) -> bool {
    a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
}
