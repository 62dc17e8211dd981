//! Keys that a host offers by a call, because it keeps the keyboard's focus for itself.

use crossbeam_utils::atomic::AtomicCell;
use keyboard_types::{KeyState, KeyboardEvent};
use parking_lot::Mutex;

use crate::editor::Keys;
use crate::window::egui_key;

/// More than anyone types between two frames. A window that is not drawn takes none.
const MOST_WAITING: usize = 256;

/// The host's main thread puts keys in, and the window's thread takes them out.
pub struct OfferedKeys {
    wanted: AtomicCell<Keys>,
    waiting: Mutex<Vec<KeyboardEvent>>,
}

impl Default for OfferedKeys {
    fn default() -> Self {
        Self { wanted: Keys::None.into(), waiting: Mutex::default() }
    }
}

impl OfferedKeys {
    /// The keys that the editor wants from now on.
    pub fn set_wanted(&self, keys: Keys) {
        self.wanted.store(keys);
    }

    /// Returns whether the editor takes the key, so that the host must not act on it. A press is
    /// released at once: not every host offers the release, and the editor acts on presses alone.
    pub fn offer(&self, event: KeyboardEvent) -> bool {
        let is_wanted = self.wanted.load().include(egui_key(&event));
        let mut waiting = self.waiting.lock();
        if is_wanted && event.state == KeyState::Down && waiting.len() < MOST_WAITING {
            let release = KeyboardEvent { state: KeyState::Up, ..event.clone() };
            waiting.extend([event, release]);
        }
        is_wanted
    }

    pub fn take(&self) -> Vec<KeyboardEvent> {
        std::mem::take(&mut self.waiting.lock())
    }
}
