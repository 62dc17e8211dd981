//! What the host's thread, the loader and the editor share, and how rigs reach the audio thread.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::home::Home;
use brasa_formats::loadout::Loadout;
use brasa_formats::preset::{LEFT_ALONE, Preset};
use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;

use crate::deck::{DeckControls, Tape};
use crate::midi::Midi;
use crate::monitor::Monitor;
use crate::params::Parameters;

/// The queue is emptied before every delivery, and a delivery retires only a few things.
const RETIRED_CAPACITY: usize = 16;

/// A queue of one, where the newest wins. Either side's turn is one atomic exchange, so that a
/// stopped audio thread can never make it fill up.
pub type Mailbox<T> = AtomicCell<Option<T>>;
const _: () = assert!(Mailbox::<Box<Rig>>::is_lock_free() && Mailbox::<Arc<Tape>>::is_lock_free());

/// What the audio thread is done with, and may not free.
pub type Retired = (Option<Box<Rig>>, Option<Arc<Tape>>);

/// What the editor shows and the host saves. It is never locked for long.
#[derive(Clone)]
pub struct Loaded {
    pub loadout: Loadout,
    pub preset_name: String,
    /// Grows with every change of the loadout.
    pub revision: u64,
    /// Why the last load failed.
    pub message: Option<String>,
    /// A stored loadout that could not be read. It is saved again as it came, until the user loads
    /// something else, so that opening a newer project in an older Brasa loses nothing.
    pub unreadable: Option<Arc<str>>,
}

/// A change in the making.
pub struct Draft {
    pub loadout: Loadout,
    pub preset_name: String,
    /// Controls that change together with the gear.
    pub settings: Option<Settings>,
}

impl Draft {
    pub fn recall(&mut self, preset: Preset) {
        // The calibration belongs to the player's interface, not to the preset's author's.
        let interface_dbu = self.loadout.nam.interface_dbu;
        *self = Self {
            loadout: preset.loadout,
            preset_name: preset.name,
            settings: Some(preset.settings),
        };
        self.loadout.nam.interface_dbu = interface_dbu;
    }
}

/// Held while a rig is built, so that rigs are delivered in the order of the changes.
#[derive(Default)]
struct Workshop {
    /// `None` while the plugin is not active.
    audio: Option<(Layout, f64)>,
    retired: Option<rtrb::Consumer<Retired>>,
}

impl Workshop {
    fn drop_retired(&mut self) {
        while self.retired.as_mut().is_some_and(|queue| queue.pop().is_ok()) {}
    }

    fn build(&self, loadout: &Loadout, settings: &Settings) -> Option<Box<Rig>> {
        self.audio.map(|(layout, rate)| Box::new(Rig::new(&loadout.gear(), settings, layout, rate)))
    }
}

pub struct Shared {
    pub home: Home,
    pub parameters: Parameters,
    pub loaded: Mutex<Loaded>,
    pub midi: Midi,
    pub monitor: Monitor,
    pub deck: DeckControls,
    /// Whether the editor is open. The audio thread asks, so it must be a plain load.
    pub presence: OnceLock<Box<dyn Fn() -> bool + Send + Sync>>,
    workshop: Mutex<Workshop>,
    /// Counts restores. A change that was asked for before one is void.
    restores: AtomicU64,
    /// Odd while controls and rig are being changed together, and greater after.
    deliveries: AtomicU64,
    /// To be crossfaded to.
    pub next_rig: Mailbox<Box<Rig>>,
    /// To be played from the very next frame.
    pub restored_rig: Mailbox<Box<Rig>>,
}

impl Shared {
    pub fn new(home: Home) -> Arc<Self> {
        let preset_name = brasa_formats::factory::preset_names().next().unwrap_or_default().into();
        let loaded = Loaded {
            loadout: Loadout::standard(),
            preset_name,
            revision: 0,
            message: None,
            unreadable: None,
        };
        Arc::new(Self {
            home,
            parameters: Parameters::default(),
            loaded: Mutex::new(loaded),
            midi: Midi::default(),
            monitor: Monitor::default(),
            deck: DeckControls::default(),
            presence: OnceLock::new(),
            workshop: Mutex::default(),
            restores: AtomicU64::new(0),
            deliveries: AtomicU64::new(0),
            next_rig: Mailbox::default(),
            restored_rig: Mailbox::default(),
        })
    }

    pub fn is_editor_open(&self) -> bool {
        self.presence.get().is_some_and(|is_open| is_open())
    }

    /// The rig as it is now.
    pub fn snapshot(&self) -> Preset {
        let Loaded { loadout, preset_name, .. } = self.loaded.lock().clone();
        Preset { name: preset_name, settings: self.parameters.settings(), loadout }
    }

    /// The first rig, and the queue through which things come back to be dropped.
    pub fn activate(&self, layout: Layout, rate: f64) -> (Box<Rig>, rtrb::Producer<Retired>) {
        let mut workshop = self.workshop.lock();
        let (producer, consumer) = rtrb::RingBuffer::new(RETIRED_CAPACITY);
        *workshop = Workshop { audio: Some((layout, rate)), retired: Some(consumer) };
        drop([self.next_rig.take(), self.restored_rig.take()]);
        self.monitor.rate.store(Some(rate));
        let Preset { loadout, settings, .. } = self.snapshot();
        (Box::new(Rig::new(&loadout.gear(), &settings, layout, rate)), producer)
    }

    pub fn deactivate(&self) {
        *self.workshop.lock() = Workshop::default();
        self.monitor.rate.store(None);
    }

    pub fn drop_retired(&self) {
        self.workshop.lock().drop_retired();
    }

    pub fn restores(&self) -> u64 {
        self.restores.load(Ordering::SeqCst)
    }

    pub fn deliveries(&self) -> u64 {
        self.deliveries.load(Ordering::SeqCst)
    }

    /// Makes `draft` what plays, unless there has been a restore since `restores`.
    pub fn deliver(&self, Draft { loadout, preset_name, settings }: Draft, restores: u64) {
        let mut workshop = self.workshop.lock();
        if restores != self.restores() {
            return;
        }
        workshop.drop_retired();
        let changes: Vec<_> = (settings.iter())
            .flat_map(|new| {
                Control::ALL.iter().filter(|it| !LEFT_ALONE.contains(it)).map(|&it| (it, new[it]))
            })
            .collect();
        let settings =
            changes.iter().fold(self.parameters.settings(), |all, &(id, to)| all.with(id, to));
        let rig = workshop.build(&loadout, &settings);

        self.deliveries.fetch_add(1, Ordering::SeqCst);
        changes.into_iter().for_each(|(control, value)| self.parameters.set(control, value));
        let superseded = self.next_rig.swap(rig);
        self.deliveries.fetch_add(1, Ordering::SeqCst);
        drop(superseded);
        let mut loaded = self.loaded.lock();
        *loaded = Loaded {
            loadout,
            preset_name,
            revision: loaded.revision + 1,
            message: None,
            unreadable: None,
        };
    }

    /// Builds on the caller's thread, so that the very next block is right.
    pub fn restore(&self, change: impl FnOnce(&mut Loaded)) {
        let mut workshop = self.workshop.lock();
        {
            let mut loaded = self.loaded.lock();
            (loaded.revision, loaded.message, loaded.unreadable) =
                (loaded.revision + 1, None, None);
            change(&mut loaded);
        }
        self.restores.fetch_add(1, Ordering::SeqCst);
        self.deck.stop();
        workshop.drop_retired();
        self.next_rig.store(None);
        let Preset { loadout, settings, .. } = self.snapshot();
        self.restored_rig.store(workshop.build(&loadout, &settings));
    }
}
