//! What is loaded into a rig.

use std::sync::Arc;

use super::order::{BlockId, Order, SLOTS, Side};
use crate::block::{Content, Kind};
use crate::cabinet::{ImpulseResponse, Preparation};
use crate::channels::Layout;
use crate::model::{Loaded, NamOptions, Oversampling, Position, Stage};
use crate::settings::{Control, Settings};

/// What a slot holds.
#[derive(Clone)]
pub struct SlotGear {
    pub kind: &'static Kind,
    pub content: Content,
}

/// What is loaded into a rig. Unlike `Settings`, changing it means building parts anew.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Gear {
    pub body: Option<Arc<crate::body::Body>>,
    /// The pedal, and the amp.
    pub models: [Option<Arc<Loaded>>; 2],
    pub amp_b: Option<Arc<Loaded>>,
    pub cabinets: [Option<Arc<ImpulseResponse>>; 2],
    /// Which of those are built in, and so have a choice of microphone.
    #[doc(hidden)]
    pub built_in_cabinets: [bool; 2],
    /// What the reverb plays when its type is `response`.
    pub reverb: Option<Arc<ImpulseResponse>>,
    pub preparation: Preparation,
    pub nam: NamOptions,
    #[doc(hidden)]
    pub oversampling: Oversampling,
    /// Leaves out loudness matching, trimming, the cabinets' alignment, DC blocking and the output ceiling.
    pub raw: bool,
    #[doc(hidden)]
    pub order: Order,
    #[doc(hidden)]
    pub slots: [Option<SlotGear>; SLOTS],
}

impl Gear {
    /// The layout that loses nothing of an input with this many channels.
    pub fn layout_for(&self, channels: usize) -> Layout {
        match channels {
            2.. => Layout::Stereo,
            _ if self.cabinets.iter().flatten().any(|cabinet| cabinet.channels.len() > 1) => {
                Layout::MonoToStereo
            }
            _ => Layout::Mono,
        }
    }

    /// As `layout_for`, with room for the stages that make stereo at these `settings`.
    pub fn layout_at(&self, settings: &Settings, channels: usize) -> Layout {
        let is_split = self.amp_b.is_some()
            && settings.is_on(Control::AmpB)
            && settings.is_on(Control::AmpRouting);
        let is_stereo_block = |&block: &BlockId| {
            settings.is_on(block.switch())
                && self.kind_of(block).is_some_and(|kind| kind.makes_stereo)
        };
        let makes_stereo = is_split || self.order.on(Side::After).iter().any(is_stereo_block);
        match self.layout_for(channels) {
            Layout::Mono if makes_stereo => Layout::MonoToStereo,
            layout => layout,
        }
    }

    pub(super) fn model(&self, position: Position) -> &Option<Arc<Loaded>> {
        self.models.get(position as usize).unwrap_or(&self.amp_b)
    }

    /// The amp at `position`, as it plays there.
    pub(super) fn amp(&self, position: Position, rate: f64) -> Option<Stage> {
        let loaded = self.model(position).as_ref()?;
        Some(Stage::with_options(
            loaded,
            position,
            self.nam,
            self.oversampling,
            None,
            self.raw,
            rate,
        ))
    }

    /// `None` for an empty slot.
    pub(super) fn kind_of(&self, block: BlockId) -> Option<&'static Kind> {
        match block {
            BlockId::Slot(slot) => Some(self.slots[usize::from(slot)].as_ref()?.kind),
            _ => block.fixed_kind(),
        }
    }

    pub(super) fn content_of(&self, block: BlockId) -> Content {
        let content = match block {
            BlockId::Body => self.body.clone().map(Content::Body),
            BlockId::Pedal => self.model(Position::Pedal).clone().map(Content::Model),
            BlockId::Reverb => self.reverb.clone().map(Content::Response),
            BlockId::Slot(slot) => self.slots[usize::from(slot)].clone().map(|slot| slot.content),
            _ => None,
        };
        content.unwrap_or_default()
    }

    pub(super) fn has_late_gate(&self) -> bool {
        self.order.side_of(BlockId::Gate).is_some()
    }

    /// With calibration on, the gain after a pedal that drives an amp as hard as the real one did.
    /// Full scale then stands for the interface's level again, as the amp's calibration expects.
    pub(crate) fn calibrated_output_db(&self, block: BlockId) -> Option<f32> {
        let Content::Model(pedal) = self.content_of(block) else { return None };
        let has_amp = self.model(Position::Amp).is_some() || self.amp_b.is_some();
        if !has_amp || self.order.side_of(block) != Some(Side::Before) {
            return None;
        }
        Some(pedal.calibration(self.nam.quality).output_dbu? - self.nam.interface_dbu?)
    }
}
