//! The parts that the host's side, the editor and the audio thread of one Brasa share.

use std::sync::Arc;

use brasa_dsp::rig::Layout;
use brasa_formats::home::Home;

use crate::audio::{ClipControls, Engine, Monitor};
use crate::fault::Fault;
use crate::store::{Listener, Store};

/// Cheap to clone.
#[derive(Clone)]
pub struct Instance {
    pub home: Home,
    pub store: Store,
    pub monitor: Arc<Monitor>,
    pub clips: Arc<ClipControls>,
    pub fault: Fault,
}

impl Instance {
    pub fn new(home: Home, listener: Option<Arc<dyn Listener>>, fault: Fault) -> Self {
        let store = Store::start(home.clone(), listener, fault.clone());
        Self { home, store, monitor: Arc::default(), clips: Arc::default(), fault }
    }

    /// There is one engine at a time: drop the last one first. `None` after a fault in the store.
    pub fn start_engine(&self, layout: Layout, rate: f64) -> Option<Engine> {
        let (rig, link) = self.store.connect(layout, rate)?;
        let (monitor, clips) = (self.monitor.clone(), self.clips.clone());
        Some(Engine::new(rig, link, monitor, clips, self.fault.clone()))
    }
}
