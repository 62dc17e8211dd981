//! Keeping the screen on while the stage view is shown, where hands touch neither mouse nor keys.

use std::time::{Duration, Instant};

/// Shorter than the shortest time after which a system offers to dim its screen.
const PERIOD: Duration = Duration::from_secs(20);

/// It only ever restarts the system's count of idle time, so there is nothing to undo at the end.
#[derive(Default)]
pub struct StayingAwake {
    is_wanted: bool,
    last_restart: Option<Instant>,
}

impl StayingAwake {
    pub fn set_wanted(&mut self, is_wanted: bool) {
        self.is_wanted = is_wanted;
    }

    /// To be called often.
    pub fn poll(&mut self) {
        if self.is_wanted && self.last_restart.is_none_or(|then| then.elapsed() > PERIOD) {
            self.last_restart = Some(Instant::now());
            restart_idle_time();
        }
    }
}

#[cfg(all(unix, not(target_os = "macos")))]
fn restart_idle_time() {
    use x11rb::protocol::xproto::{ConnectionExt, ScreenSaver};

    if let Ok((connection, _)) = x11rb::connect(None)
        && let Ok(request) = connection.force_screen_saver(ScreenSaver::RESET)
    {
        let _ = request.check();
    }
}

#[cfg(windows)]
fn restart_idle_time() {
    use windows_sys::Win32::System::Power::{
        ES_DISPLAY_REQUIRED, ES_SYSTEM_REQUIRED, SetThreadExecutionState,
    };

    // SAFETY: the call has no conditions.
    unsafe { SetThreadExecutionState(ES_DISPLAY_REQUIRED | ES_SYSTEM_REQUIRED) };
}

#[cfg(target_os = "macos")]
fn restart_idle_time() {
    use core_foundation_sys::base::CFRelease;
    use core_foundation_sys::string::{
        CFStringCreateWithCString, CFStringRef, kCFStringEncodingUTF8,
    };

    const USER_IS_LOCAL: u32 = 0;
    #[link(name = "IOKit", kind = "framework")]
    unsafe extern "C" {
        fn IOPMAssertionDeclareUserActivity(reason: CFStringRef, kind: u32, id: *mut u32) -> i32;
    }

    // SAFETY: the string is made here and released here, and the id is a local value.
    unsafe {
        let text = c"Brasa's stage view".as_ptr();
        let reason = CFStringCreateWithCString(std::ptr::null(), text, kCFStringEncodingUTF8);
        IOPMAssertionDeclareUserActivity(reason, USER_IS_LOCAL, &mut 0);
        CFRelease(reason.cast());
    }
}
