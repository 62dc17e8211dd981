//! What the host's thread, the loader and the editor share, and how rigs reach the audio thread.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::Control;
use brasa_formats::loadout::Loadout;
use crossbeam_utils::atomic::AtomicCell;
use nice_plug::prelude::{ParamPtr, Params};
use parking_lot::Mutex;

use crate::params::Parameters;

/// The key of the loadout in the saved state.
const LOADOUT_FIELD: &str = "loadout";
/// The queue is emptied before every delivery, and a delivery retires two rigs at most.
const RETIRED_RIGS: usize = 8;

/// A queue of one, where the newest wins. Either side's turn is one atomic exchange, so that a
/// stopped audio thread can never make it fill up.
pub type Mailbox<T> = AtomicCell<Option<Box<T>>>;
const _: () = assert!(Mailbox::<Rig>::is_lock_free());

/// What the editor shows and the host saves. It is never locked for long.
#[derive(Clone)]
pub struct Loaded {
    pub loadout: Loadout,
    /// Why the last load failed.
    pub message: Option<String>,
    /// A stored loadout that could not be read. It is saved again as it came, until the user loads
    /// something else, so that opening a newer project in an older Brasa loses nothing.
    unreadable: Option<String>,
}

/// Held while a rig is built, so that rigs are delivered in the order of the changes.
#[derive(Default)]
struct Workshop {
    /// `None` while the plugin is not active.
    audio: Option<(Layout, f64)>,
    retired: Option<rtrb::Consumer<Box<Rig>>>,
}

impl Workshop {
    fn drop_retired(&mut self) {
        while self.retired.as_mut().is_some_and(|queue| queue.pop().is_ok()) {}
    }
}

pub struct Shared {
    pub parameters: Parameters,
    pub loaded: Mutex<Loaded>,
    workshop: Mutex<Workshop>,
    /// Counts restores. A change that was asked for before one is void.
    restores: AtomicU64,
    /// To be crossfaded to.
    pub next_rig: Mailbox<Rig>,
    /// To be played from the very next frame.
    pub restored_rig: Mailbox<Rig>,
}

impl Default for Shared {
    fn default() -> Self {
        Self {
            parameters: Parameters::default(),
            loaded: Mutex::new(Loaded {
                loadout: Loadout::standard(),
                message: None,
                unreadable: None,
            }),
            workshop: Mutex::default(),
            restores: AtomicU64::new(0),
            next_rig: Mailbox::default(),
            restored_rig: Mailbox::default(),
        }
    }
}

impl Shared {
    pub fn loadout(&self) -> Loadout {
        self.loaded.lock().loadout.clone()
    }

    fn build(&self, (layout, rate): (Layout, f64)) -> Box<Rig> {
        Box::new(Rig::new(&self.loadout().gear(), &self.parameters.settings(), layout, rate))
    }

    /// The first rig, and the queue through which rigs come back to be dropped.
    pub fn activate(&self, layout: Layout, rate: f64) -> (Box<Rig>, rtrb::Producer<Box<Rig>>) {
        let mut workshop = self.workshop.lock();
        let (producer, consumer) = rtrb::RingBuffer::new(RETIRED_RIGS);
        *workshop = Workshop { audio: Some((layout, rate)), retired: Some(consumer) };
        drop([self.next_rig.take(), self.restored_rig.take()]);
        (self.build((layout, rate)), producer)
    }

    pub fn deactivate(&self) {
        *self.workshop.lock() = Workshop::default();
    }

    pub fn drop_retired(&self) {
        self.workshop.lock().drop_retired();
    }

    pub fn restores(&self) -> u64 {
        self.restores.load(Ordering::SeqCst)
    }

    /// Makes `loadout` the one that plays, unless there has been a restore since `restores`.
    pub fn deliver(&self, loadout: Loadout, restores: u64) {
        let mut workshop = self.workshop.lock();
        if restores == self.restores() {
            *self.loaded.lock() = Loaded { loadout, message: None, unreadable: None };
            workshop.drop_retired();
            self.next_rig.store(workshop.audio.map(|audio| self.build(audio)));
        }
    }

    /// Runs on the host's thread, so that the very next block is right.
    fn restore(&self, stored: &str) {
        let loaded = match Loadout::from_json(stored) {
            Ok(loadout) => Loaded { loadout, message: None, unreadable: None },
            Err(problem) => Loaded {
                loadout: self.loadout(),
                message: Some(format!("The gear in this project {problem}")),
                unreadable: Some(stored.into()),
            },
        };
        let mut workshop = self.workshop.lock();
        *self.loaded.lock() = loaded;
        self.restores.fetch_add(1, Ordering::SeqCst);
        workshop.drop_retired();
        self.next_rig.store(None);
        self.restored_rig.store(workshop.audio.map(|audio| self.build(audio)));
    }
}

// SAFETY: the pointers lead into a boxed slice that lives, unmoved, as long as `self`.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry =
            |&it: &Control| (it.spec().id.into(), self.parameters.pointer(it), String::new());
        Control::ALL.iter().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let Loaded { loadout, unreadable, .. } = self.loaded.lock().clone();
        BTreeMap::from([(LOADOUT_FIELD.into(), unreadable.unwrap_or_else(|| loadout.to_json()))])
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(stored) = fields.get(LOADOUT_FIELD) {
            self.restore(stored);
        }
    }
}
