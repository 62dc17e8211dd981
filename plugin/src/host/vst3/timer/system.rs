//! The timers of Windows and macOS, whose hosts run the system's own loop on their UI thread.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::ThreadId;

use parking_lot::Mutex;

use crate::unloading::keep_library_loaded;

type Tick = Arc<dyn Fn() + Send + Sync>;

/// By the system's handle. A timer that fires after it was dropped finds nothing here.
static TICKS: Mutex<BTreeMap<usize, Tick>> = Mutex::new(BTreeMap::new());

/// Returns whether the timer is still wanted.
fn fire(handle: usize) -> bool {
    let tick = TICKS.lock().get(&handle).cloned();
    tick.map(|tick| tick()).is_some()
}

pub struct Timer {
    handle: usize,
    thread: ThreadId,
}

impl Timer {
    pub fn start(period_ms: u32, tick: Tick) -> Option<Self> {
        let handle = native::start(period_ms)?;
        TICKS.lock().insert(handle, tick);
        Some(Self { handle, thread: std::thread::current().id() })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        let tick = TICKS.lock().remove(&self.handle);
        drop(tick);
        // From another thread, the timer may fire once more.
        if std::thread::current().id() != self.thread {
            keep_library_loaded();
        }
        native::stop(self.handle);
    }
}

#[cfg(windows)]
mod native {
    use std::ptr::null_mut;

    use windows_sys::Win32::Foundation::HWND;
    use windows_sys::Win32::UI::WindowsAndMessaging::{KillTimer, SetTimer};

    extern "system" fn on_timer(_: HWND, _message: u32, handle: usize, _time: u32) {
        // Only its own thread can stop a timer.
        if !super::fire(handle) {
            stop(handle);
        }
    }

    pub fn start(period_ms: u32) -> Option<usize> {
        // SAFETY: the timer is stopped, or the library kept, before the callback can go.
        let handle = unsafe { SetTimer(null_mut(), 0, period_ms, Some(on_timer)) };
        (handle != 0).then_some(handle)
    }

    pub fn stop(handle: usize) {
        // SAFETY: the call checks the handle.
        unsafe { KillTimer(null_mut(), handle) };
    }
}

#[cfg(target_os = "macos")]
mod native {
    use std::ffi::c_void;
    use std::ptr::{null, null_mut};

    use core_foundation_sys::base::CFRelease;
    use core_foundation_sys::date::CFAbsoluteTimeGetCurrent;
    use core_foundation_sys::runloop::{
        CFRunLoopAddTimer, CFRunLoopGetMain, CFRunLoopTimerCreate, CFRunLoopTimerInvalidate,
        CFRunLoopTimerRef, kCFRunLoopCommonModes,
    };

    extern "C" fn on_timer(timer: CFRunLoopTimerRef, _: *mut c_void) {
        super::fire(timer as usize);
    }

    pub fn start(period_ms: u32) -> Option<usize> {
        let period_s = f64::from(period_ms) / 1000.0;
        // SAFETY: the timer is stopped, or the library kept, before the callback can go.
        unsafe {
            let first = CFAbsoluteTimeGetCurrent() + period_s;
            let timer = CFRunLoopTimerCreate(null(), first, period_s, 0, 0, on_timer, null_mut());
            if timer.is_null() {
                return None;
            }
            CFRunLoopAddTimer(CFRunLoopGetMain(), timer, kCFRunLoopCommonModes);
            Some(timer as usize)
        }
    }

    pub fn stop(handle: usize) {
        let timer = handle as CFRunLoopTimerRef;
        // SAFETY: `start` made the timer, and its one owner stops it once.
        unsafe {
            CFRunLoopTimerInvalidate(timer);
            CFRelease(timer.cast());
        }
    }
}
