//! Windows.

use std::ptr::{null, null_mut, without_provenance};

use baseview::WindowContext;
use windows_sys::Win32::Foundation::RECT;
use windows_sys::Win32::Graphics::Gdi::{
    GetMonitorInfoW, MONITOR_DEFAULTTONEAREST, MONITORINFO, MonitorFromWindow,
};
use windows_sys::Win32::System::Console::{ATTACH_PARENT_PROCESS, AttachConsole};
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GWL_STYLE, GetWindowLongW, GetWindowRect, ICON_BIG, ICON_SMALL, LoadIconW, PostMessageW,
    SWP_FRAMECHANGED, SetWindowLongW, SetWindowPos, WM_SETICON, WS_OVERLAPPEDWINDOW,
};

use crate::window::win32::handle;

/// The icon's number among the program's resources, as `build.rs` adds it.
const ICON_RESOURCE: usize = 1;

/// The app opens no console of its own. Started from one, it still prints its help and errors there.
pub fn print_to_terminal() {
    // SAFETY: the call has no conditions, and fails harmlessly if there is no such console.
    unsafe { AttachConsole(ATTACH_PARENT_PROCESS) };
}

#[derive(Default)]
pub struct FullScreen {
    /// While it is on, the style and place to go back to.
    windowed: Option<(i32, RECT)>,
}

impl FullScreen {
    /// Returns whether it is done, and need not be asked again.
    pub fn set(&mut self, window: &WindowContext, is_on: bool) -> bool {
        let Some(window) = handle(window).filter(|_| is_on != self.windowed.is_some()) else {
            return true;
        };
        // SAFETY: the window is open and this thread's, and the pointers are to local values.
        unsafe {
            let (style, place) = self.windowed.take().unwrap_or_else(|| {
                let (style, mut place) = (GetWindowLongW(window, GWL_STYLE), RECT::default());
                GetWindowRect(window, &raw mut place);
                self.windowed = Some((style, place));
                let size = size_of::<MONITORINFO>() as u32;
                let mut screen =
                    MONITORINFO { cbSize: size, rcMonitor: place, ..Default::default() };
                GetMonitorInfoW(
                    MonitorFromWindow(window, MONITOR_DEFAULTTONEAREST),
                    &raw mut screen,
                );
                (style & !WS_OVERLAPPEDWINDOW.cast_signed(), screen.rcMonitor)
            });
            SetWindowLongW(window, GWL_STYLE, style);
            let RECT { left, top, right, bottom } = place;
            SetWindowPos(
                window,
                null_mut(),
                left,
                top,
                right - left,
                bottom - top,
                SWP_FRAMECHANGED,
            );
        }
        true
    }
}

pub fn set_icon(window: &WindowContext) {
    let Some(window) = handle(window) else { return };
    // SAFETY: the window is open, and a resource's number may stand in for its name.
    unsafe {
        let icon = LoadIconW(GetModuleHandleW(null()), without_provenance(ICON_RESOURCE));
        for size in [ICON_SMALL, ICON_BIG] {
            PostMessageW(window, WM_SETICON, size as usize, icon as isize);
        }
    }
}
