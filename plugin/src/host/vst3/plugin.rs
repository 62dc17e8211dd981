//! What a VST3 component and its editor's view share, and what they tell the host.

use std::time::{Duration, Instant};

use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;
use vst3::ComPtr;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
    RestartFlags_, String128,
};
use vst3::Steinberg::{kInternalError, kInvalidArgument, kResultFalse, kResultOk, tresult};

use crate::host::hosted::Hosted;
use crate::host::parameters::id_of;
use crate::host::pointers::put;
use crate::store::Gesture;
use crate::travel::travel_of;

/// With no block for this long, the host has stopped processing.
const IDLE: Duration = Duration::from_millis(250);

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
    /// Set by each block that could carry values to the host.
    pub has_processed: AtomicCell<bool>,
    last_processed: Mutex<Instant>,
}

impl Plugin {
    pub fn new(hosted: Hosted) -> Self {
        let last_processed = Mutex::new(Instant::now());
        Self { hosted, handler: Mutex::new(None), has_processed: false.into(), last_processed }
    }

    /// Runs a call from the host that succeeds or not.
    pub fn attempt(&self, work: impl FnOnce(&Hosted) -> bool) -> tresult {
        match self.hosted.guard(|| work(&self.hosted)) {
            Some(true) => kResultOk,
            Some(false) => kResultFalse,
            None => kInternalError,
        }
    }

    /// On the main thread, which VST3 lends a plugin only through its editor. Without one, the
    /// values that presets and MIDI set still reach the host with each block.
    pub fn tell_host(&self) {
        let (reports, store) = (&self.hosted.reports, &self.hosted.instance.store);
        self.hosted.print_complaint();
        let Some(handler) = self.handler.lock().clone() else { return };
        for (control, gesture) in reports.take_gestures(|| store.settings()) {
            let id = id_of(control);
            // SAFETY: the host's own object, on its main thread.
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
        // Only while no audio runs: a host answers this by sending the values back, and those could
        // overwrite newer ones from MIDI.
        if self.is_idle() && reports.take_unknown_values(|| store.settings()) {
            // SAFETY: as above.
            unsafe { handler.restartComponent(RestartFlags_::kParamValuesChanged as i32) };
        }
        if reports.take_revision(store.snapshot().revision)
            && let Some(handler) = handler.cast::<IComponentHandler2>()
        {
            // SAFETY: as above.
            unsafe { handler.setDirty(1) };
        }
    }

    fn is_idle(&self) -> bool {
        let mut last = self.last_processed.lock();
        if self.has_processed.take() {
            *last = Instant::now();
        }
        last.elapsed() > IDLE
    }
}
