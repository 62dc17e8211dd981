//! What a VST3 component and its editor's view share, and what they tell the host.

use std::sync::Arc;
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use brasa_dsp::settings::Settings;
use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;
use vst3::ComPtr;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
    IUnitHandler, IUnitHandlerTrait, RestartFlags_, String128,
};
use vst3::Steinberg::{kInternalError, kInvalidArgument, kResultFalse, kResultOk, tresult};

use super::held_values::HeldValues;
use super::parameter_list::{CHANNELS, list_of};
use super::timer::Timer;
use crate::host::hosted::Hosted;
use crate::host::parameters::id_of;
use crate::host::pointers::put;
use crate::store::{Command, Gesture, Song};
use crate::travel::travel_of;

/// With no block for this long, the host has stopped processing.
const IDLE: Duration = Duration::from_millis(250);

/// In place of one program's index.
const ALL_PROGRAMS: i32 = -1;

/// # Safety
/// `place` is null or may be written.
pub unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    // SAFETY: by the contract above.
    if unsafe { put(place, value) } { kResultOk } else { kInvalidArgument }
}

/// Cut to fit, with its terminator.
pub fn to_string128(text: &str) -> String128 {
    let mut units = text.encode_utf16().take(127);
    std::array::from_fn(|_| units.next().unwrap_or(0))
}

pub struct Plugin {
    pub hosted: Hosted,
    pub handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    pub held: HeldValues,
    /// For each MIDI channel, the last program that the host sent.
    pub programs: [AtomicCell<u8>; CHANNELS as usize],
    /// Set by each block that could carry values to the host.
    pub has_processed: AtomicCell<bool>,
    /// A block has carried some since the host was last asked to read them all.
    pub has_sent_values: AtomicCell<bool>,
    /// Whether the last block was part of an offline bounce.
    pub is_offline: AtomicCell<bool>,
    last_processed: Mutex<Instant>,
    /// The store's ticket when its values were last compared with the host's.
    compared_ticket: AtomicCell<u32>,
    /// As the host was asked to read them, until the audio thread knows. It only tries the lock.
    values_read_by_host: Mutex<Option<Settings>>,
    /// Those whose names the host has read, until it is told that they have changed.
    named_songs: Mutex<Option<Arc<[Song]>>>,
    /// The thread that last made or attached a view.
    ui_thread: Mutex<Option<ThreadId>>,
    /// Each running timer holds a clone.
    timers: Arc<()>,
}

impl Plugin {
    pub fn new(hosted: Hosted) -> Self {
        Self {
            hosted,
            handler: Mutex::new(None),
            held: HeldValues::default(),
            programs: Default::default(),
            has_processed: false.into(),
            has_sent_values: false.into(),
            is_offline: false.into(),
            last_processed: Mutex::new(Instant::now()),
            compared_ticket: 0.into(),
            values_read_by_host: Mutex::new(None),
            named_songs: Mutex::new(None),
            ui_thread: Mutex::new(None),
            timers: Arc::default(),
        }
    }

    /// Runs a call from the host that succeeds or not.
    pub fn attempt(&self, work: impl FnOnce(&Hosted) -> bool) -> tresult {
        match self.hosted.guard(|| work(&self.hosted)) {
            Some(true) => kResultOk,
            Some(false) => kResultFalse,
            None => kInternalError,
        }
    }

    /// On the UI thread. `tick` is called there, and must call `tell_host`.
    pub fn start_timer(
        self: &Arc<Self>,
        run_loop: Option<ComPtr<IRunLoop>>,
        period_ms: u32,
        tick: fn(&Self),
    ) -> Option<Timer> {
        let plugin = Arc::downgrade(self);
        let counted = self.timers.clone();
        Timer::start(run_loop, period_ms, move || {
            let _ = &counted;
            if let Some(plugin) = plugin.upgrade() {
                plugin.hosted.guard(|| tick(&plugin));
            }
        })
    }

    pub fn note_ui_thread(&self) {
        *self.ui_thread.lock() = Some(std::thread::current().id());
    }

    /// On any thread but the audio thread, when there may be something to tell the host. Off the UI
    /// thread that is left to a timer. With no timer, the user's moves go with the next block.
    pub fn wake(&self) {
        let is_on_ui_thread = *self.ui_thread.lock() == Some(std::thread::current().id());
        let has_timer = Arc::strong_count(&self.timers) > 1;
        if is_on_ui_thread {
            self.tell_host();
        } else if !has_timer {
            self.hosted.reports.drop_gestures();
            self.hosted.print_complaints();
        }
    }

    /// On the UI thread. In a host that never lends it, the values that presets and MIDI set still
    /// go with each block.
    pub fn tell_host(&self) {
        let reports = &self.hosted.reports;
        let store = &self.hosted.instance.store;
        self.hosted.print_complaints();
        let Some(handler) = self.handler.lock().clone() else { return };
        for (control, gesture) in reports.take_gestures(|| store.settings()) {
            let id = id_of(control);
            // SAFETY: the host's own object, on its UI thread.
            unsafe {
                match gesture {
                    Gesture::Begin => handler.beginEdit(id),
                    Gesture::Move(value) => {
                        handler.performEdit(id, travel_of(control, value).into())
                    }
                    Gesture::End => handler.endEdit(id),
                }
            };
        }
        if self.hosted.take_new_labels() {
            // SAFETY: as above.
            unsafe { handler.restartComponent(RestartFlags_::kParamTitlesChanged as i32) };
        }
        let is_idle = self.is_idle();
        if is_idle {
            self.release_held_values();
        }
        let must_read_again = (is_idle && reports.take_unknown_values(|| store.settings()))
            || self.has_store_changed_values(is_idle);
        if must_read_again {
            // A host may answer by sending the values back, after MIDI has set newer ones.
            *self.values_read_by_host.lock() = (!is_idle).then(|| store.settings());
            // SAFETY: as above.
            unsafe { handler.restartComponent(RestartFlags_::kParamValuesChanged as i32) };
        }
        let snapshot = store.snapshot();
        let is_outdated = |named: &mut Arc<[Song]>| *named != snapshot.programs.songs;
        let has_new_names = self.named_songs.lock().take_if(is_outdated).is_some();
        if has_new_names && let Some(handler) = handler.cast::<IUnitHandler>() {
            for channel in 0..CHANNELS {
                // SAFETY: as above.
                unsafe { handler.notifyProgramListChange(list_of(channel), ALL_PROGRAMS) };
            }
        }
        if reports.take_revision(snapshot.revision)
            && let Some(handler) = handler.cast::<IComponentHandler2>()
        {
            // SAFETY: as above.
            unsafe { handler.setDirty(1) };
        }
    }

    /// Whether a program change, or another command, has set values since this last said so. A
    /// pedal's sweep is no command: its values go with the blocks alone.
    fn has_store_changed_values(&self, is_idle: bool) -> bool {
        // The host's answer would land on another frame in each bounce, so this waits for the end.
        if self.is_offline.load() && !is_idle {
            return false;
        }
        let snapshot = self.hosted.instance.store.snapshot();
        if self.compared_ticket.swap(snapshot.ticket) == snapshot.ticket {
            return false;
        }
        // In this order, a value that a block sends just now is seen by one or the other.
        let settings = || self.hosted.instance.store.settings();
        let has_unsent_values = self.hosted.reports.unknown_values(settings).next().is_some();
        self.has_sent_values.take() || has_unsent_values
    }

    /// The presets that programs reach, for a host that reads their names.
    pub fn songs_for_host(&self) -> Arc<[Song]> {
        let store = &self.hosted.instance.store;
        let mut snapshot = store.snapshot();
        // Hosts ask at once, before a new store has read the user's folder.
        if snapshot.programs.songs.is_empty() && snapshot.project.setlist.is_none() {
            store.send(Command::RefreshPrograms);
            snapshot = store.settled();
        }
        self.named_songs.lock().insert(snapshot.programs.songs).clone()
    }

    /// Safe on the audio thread.
    pub fn take_values_read_by_host(&self) -> Option<Settings> {
        self.values_read_by_host.try_lock()?.take()
    }

    /// After a block of this length. Safe on the audio thread.
    pub fn release_overdue_values(&self, seconds: f64, present: &Settings) {
        let play = |control, travel: f32| self.hosted.automate(control, travel.into(), present);
        self.held.release_overdue(seconds as f32, present, play);
    }

    /// For when no block will bring them: before a save, and once audio has stopped.
    pub fn release_held_values(&self) {
        self.release_overdue_values(f64::INFINITY, &self.hosted.instance.store.settings());
    }

    /// False, with nothing changed, for bytes that are no state at all.
    pub fn restore(&self, json: &[u8]) -> bool {
        let is_restored = self.hosted.restore(json);
        if is_restored {
            self.held.clear();
            *self.values_read_by_host.lock() = None;
        }
        self.hosted.print_complaints();
        is_restored
    }

    fn is_idle(&self) -> bool {
        let mut last = self.last_processed.lock();
        if self.has_processed.take() {
            *last = Instant::now();
        }
        last.elapsed() > IDLE
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.hosted.guard(|| self.hosted.print_complaints());
    }
}
