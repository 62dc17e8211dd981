//! What is loaded into a rig.

use std::sync::Arc;

use crate::cabinet::{ImpulseResponse, Preparation};
use crate::channels::Layout;
use crate::model::{Loaded, NamOptions, Slot, Stage};

/// What is loaded into a rig. Unlike `Settings`, changing it means building sections anew.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Gear {
    pub body: Option<Arc<crate::body::Body>>,
    /// By `model::Slot`.
    pub models: [Option<Arc<Loaded>>; 2],
    pub cabinets: [Option<Arc<ImpulseResponse>>; 2],
    pub preparation: Preparation,
    pub nam: NamOptions,
    /// Leaves out loudness matching, trimming, alignment, DC blocking and the output ceiling.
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

    /// With calibration on, the gain after a pedal that drives an amp as hard as the real one did.
    /// Full scale then stands for the interface's level again, as the amp's calibration expects.
    pub(super) fn pedal_output_db(&self) -> Option<f32> {
        let [Some(pedal), Some(_)] = &self.models else { return None };
        Some(pedal.model.network()?.output_level_dbu(self.nam.quality)? - self.nam.interface_dbu?)
    }
}

impl Stage {
    /// `loaded` as it plays in `slot` of a rig with this gear.
    pub fn new(loaded: &Loaded, slot: Slot, gear: &Gear, rate: f64) -> Self {
        let output_db = gear.pedal_output_db().filter(|_| slot == Slot::Pedal);
        Self::with_options(loaded, slot, gear.nam, output_db, gear.raw, rate)
    }
}
