//! The parts that the host's side, the editor and the audio thread of one Brasa share.

use std::sync::Arc;
use std::time::Duration;

use brasa_dsp::rig::Layout;
use brasa_formats::home::Home;
use brasa_practice::Room;
use brasa_practice::disk::RealDisk;

use crate::audio::{ClipControls, Engine, Monitor};
use crate::fault::Fault;
use crate::store::{Command, Listener, Store};
use crate::unloading::keep_library_loaded;

/// Cheap to clone.
#[derive(Clone)]
pub struct Instance {
    pub home: Home,
    pub store: Store,
    pub monitor: Arc<Monitor>,
    pub clips: Arc<ClipControls>,
    pub room: Room,
    pub fault: Fault,
    _closer: Arc<RoomCloser>,
}

/// Ends the room's threads with the last share of the instance, since the host may unload the
/// library next.
struct RoomCloser(Room);

impl Drop for RoomCloser {
    fn drop(&mut self) {
        if !self.0.close(Duration::from_secs(20)) {
            keep_library_loaded();
        }
    }
}

impl Instance {
    pub fn new(home: Home, listener: Option<Arc<dyn Listener>>, fault: Fault) -> Self {
        let store = Store::start(home.clone(), listener, fault.clone());
        let teller = store.clone();
        let say = move |message| teller.send(Command::Say(message));
        let room = Room::new(home.clone(), Arc::new(RealDisk), say);
        let _closer = Arc::new(RoomCloser(room.clone()));
        Self { home, store, monitor: Arc::default(), clips: Arc::default(), room, fault, _closer }
    }

    /// There is one engine at a time: drop the last one first. `None` after a fault in the store.
    pub fn start_engine(&self, layout: Layout, rate: f64) -> Option<Engine> {
        let (rig, link) = self.store.connect(layout, rate)?;
        let (monitor, clips) = (self.monitor.clone(), self.clips.clone());
        Some(Engine::new(rig, link, monitor, clips, self.room.clone(), self.fault.clone()))
    }
}
