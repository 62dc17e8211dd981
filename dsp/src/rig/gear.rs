//! What is loaded into a rig.

use std::sync::Arc;

use crate::cabinet::{ImpulseResponse, Preparation};
use crate::channels::Layout;
use crate::model::{Loaded, NamOptions, Position, Slot, Stage};
use crate::settings::{Control, Settings};

/// What is loaded into a rig. Unlike `Settings`, changing it means building sections anew.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Gear {
    pub body: Option<Arc<crate::body::Body>>,
    /// By `model::Slot`.
    pub models: [Option<Arc<Loaded>>; 2],
    pub amp_b: Option<Arc<Loaded>>,
    pub cabinets: [Option<Arc<ImpulseResponse>>; 2],
    /// What the reverb plays when its type is `response`.
    pub reverb: Option<Arc<ImpulseResponse>>,
    pub preparation: Preparation,
    pub nam: NamOptions,
    /// Leaves out loudness matching, trimming, the cabinets' alignment, DC blocking and the output ceiling.
    pub raw: bool,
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
        let makes_stereo =
            is_split || settings.is_on(Control::Echo) || settings.is_on(Control::Reverb);
        match self.layout_for(channels) {
            Layout::Mono if makes_stereo => Layout::MonoToStereo,
            layout => layout,
        }
    }

    pub(super) fn model(&self, position: Position) -> &Option<Arc<Loaded>> {
        self.models.get(position as usize).unwrap_or(&self.amp_b)
    }

    /// The model at `position`, as it plays there.
    pub(super) fn stage(&self, position: Position, rate: f64) -> Option<Stage> {
        Some(self.stage_of(self.model(position).as_ref()?, position, rate))
    }

    fn stage_of(&self, loaded: &Loaded, position: Position, rate: f64) -> Stage {
        let output_db = self.pedal_output_db().filter(|_| position == Position::Pedal);
        Stage::with_options(loaded, position, self.nam, output_db, self.raw, rate)
    }

    /// With calibration on, the gain after a pedal that drives an amp as hard as the real one did.
    /// Full scale then stands for the interface's level again, as the amp's calibration expects.
    pub(super) fn pedal_output_db(&self) -> Option<f32> {
        let [pedal, amp] = &self.models;
        let pedal = pedal.as_ref().filter(|_| amp.is_some() || self.amp_b.is_some())?;
        Some(pedal.calibration(self.nam.quality).output_dbu? - self.nam.interface_dbu?)
    }
}

impl Stage {
    /// `loaded` as it plays in `slot` of a rig with this gear.
    pub fn new(loaded: &Loaded, slot: Slot, gear: &Gear, rate: f64) -> Self {
        gear.stage_of(loaded, slot.into(), rate)
    }
}
