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
            _ if self.cabinets.iter().flatten().any(|it| it.channels.len() > 1) => {
                Layout::MonoToStereo
            }
            _ => Layout::Mono,
        }
    }
}

impl Stage {
    /// `loaded` as it plays in `slot` of a rig with this gear.
    pub fn new(loaded: &Loaded, slot: Slot, gear: &Gear, rate: f64) -> Self {
        Self::with_options(loaded, slot, gear.nam, gear.raw, rate)
    }
}
