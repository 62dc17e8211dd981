//! What the host has yet to hear.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use brasa_dsp::settings::{Control, Settings};
use crossbeam_queue::ArrayQueue;

use crate::store::{Gesture, Listener};

/// Enough for seconds of dragging. If a host takes none for longer, it loses the oldest.
const MOST_GESTURES: usize = 1024;

/// Safe on the audio thread, except for the methods of `Listener`.
pub struct Reports {
    /// The bits of the value that the host has, or is about to get as a gesture, for each control.
    known: [AtomicU32; Control::ALL.len()],
    /// For each control: MIDI has moved it since `take_midi_moves` was last called.
    is_moved_by_midi: [AtomicBool; Control::ALL.len()],
    /// That of the project as the host last saved it, restored it or heard that it had changed.
    known_revision: AtomicU64,
    gestures: ArrayQueue<(Control, Gesture)>,
    /// Asks the host for a turn on its main thread.
    pub wake: Box<dyn Fn() + Send + Sync>,
}

impl Reports {
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        let first = brasa_formats::factory::first_settings();
        Self {
            known: std::array::from_fn(|at| first[Control::ALL[at]].to_bits().into()),
            is_moved_by_midi: [const { AtomicBool::new(false) }; _],
            known_revision: 0.into(),
            gestures: ArrayQueue::new(MOST_GESTURES),
            wake: Box::new(wake),
        }
    }

    pub fn set_known(&self, control: Control, value: f32) {
        self.known[control as usize].store(value.to_bits(), SeqCst);
    }

    /// The controls that a preset, MIDI or undo has moved, with their values. `settings` is called
    /// after the known values are read, so that a gesture in between is not taken for such a move.
    pub fn unknown_values(
        &self,
        settings: impl FnOnce() -> Settings,
    ) -> impl Iterator<Item = (Control, f32)> {
        let known = self.known.each_ref().map(|bits| f32::from_bits(bits.load(SeqCst)));
        let settings = settings();
        let values = Control::ALL.iter().map(move |&control| (control, settings[control]));
        values.filter(move |&(control, value)| value != known[control as usize])
    }

    /// Counts every value as known. Returns whether any was not.
    pub fn take_unknown_values(&self, settings: impl FnOnce() -> Settings) -> bool {
        self.unknown_values(settings).map(|(control, value)| self.set_known(control, value)).count()
            > 0
    }

    /// With the settings just before and just after a MIDI message.
    pub fn note_midi_moves(&self, before: &Settings, after: &Settings) {
        for &control in Control::ALL {
            if before[control] != after[control] {
                self.is_moved_by_midi[control as usize].store(true, SeqCst);
            }
        }
    }

    pub fn take_midi_moves(&self) -> impl Iterator<Item = Control> {
        let take = |&control: &Control| {
            let is_moved = &self.is_moved_by_midi[control as usize];
            is_moved.load(SeqCst) && is_moved.swap(false, SeqCst)
        };
        Control::ALL.iter().copied().filter(take)
    }

    /// Counts this revision of the project as known. Returns whether it is a newer one.
    pub fn take_revision(&self, revision: u64) -> bool {
        self.known_revision.fetch_max(revision, SeqCst) < revision
    }

    pub fn has_gestures(&self) -> bool {
        !self.gestures.is_empty()
    }

    /// For a host that cannot be told of gestures. Their values count as unknown instead.
    pub fn drop_gestures(&self) {
        while let Some((control, _)) = self.gestures.pop() {
            self.set_known(control, f32::NAN);
        }
    }

    /// Each move goes to where its control is now: an older value would undo what came after it.
    pub fn take_gestures(
        &self,
        settings: impl Fn() -> Settings,
    ) -> impl Iterator<Item = (Control, Gesture)> {
        std::iter::from_fn(|| self.gestures.pop()).map(move |(control, gesture)| match gesture {
            Gesture::Move(_) => (control, Gesture::Move(settings()[control])),
            _ => (control, gesture),
        })
    }
}

impl Listener for Reports {
    fn gesture(&self, control: Control, gesture: Gesture) {
        if let Gesture::Move(value) = gesture {
            self.set_known(control, value);
        }
        self.gestures.force_push((control, gesture));
        (self.wake)();
    }

    fn published(&self) {
        (self.wake)();
    }
}
