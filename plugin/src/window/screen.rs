//! How much of the screen a window can have: all but the task bar, the dock and the like.

use baseview::WindowContext;

/// In the window's own points.
#[cfg(all(unix, not(target_os = "macos")))]
pub fn work_area(window: &WindowContext) -> Option<[f32; 2]> {
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{AtomEnum, ConnectionExt};

    let (connection, number) = x11rb::connect(None).ok()?;
    let screen = connection.setup().roots.get(number)?;
    let stated_by_manager = || {
        let name = connection.intern_atom(true, b"_NET_WORKAREA").ok()?.reply().ok()?.atom;
        // Its left, top, width and height.
        let area = connection.get_property(false, screen.root, name, AtomEnum::CARDINAL, 0, 4);
        let area: Vec<u32> = area.ok()?.reply().ok()?.value32()?.collect();
        Some([*area.get(2)?, *area.get(3)?])
    };
    let whole = [screen.width_in_pixels, screen.height_in_pixels].map(u32::from);
    let scale = window.size().scale_factor as f32;
    Some(stated_by_manager().unwrap_or(whole).map(|pixels| pixels as f32 / scale))
}

/// In the window's own points.
#[cfg(windows)]
pub fn work_area(window: &WindowContext) -> Option<[f32; 2]> {
    use windows_sys::Win32::Graphics::Gdi::{
        GetMonitorInfoW, MONITOR_DEFAULTTONEAREST, MONITORINFO, MonitorFromWindow,
    };

    let handle = super::win32::handle(window)?;
    let mut screen = MONITORINFO { cbSize: size_of::<MONITORINFO>() as u32, ..Default::default() };
    // SAFETY: the window is open, and the pointer is to a local value.
    let is_known = unsafe {
        GetMonitorInfoW(MonitorFromWindow(handle, MONITOR_DEFAULTTONEAREST), &raw mut screen) != 0
    };
    let area = screen.rcWork;
    let scale = window.size().scale_factor as f32;
    let pixels = [area.right - area.left, area.bottom - area.top];
    is_known.then(|| pixels.map(|pixels| pixels as f32 / scale))
}

/// In the window's own points.
#[cfg(target_os = "macos")]
pub fn work_area(_: &WindowContext) -> Option<[f32; 2]> {
    let screen = objc2_app_kit::NSScreen::mainScreen(objc2::MainThreadMarker::new()?)?;
    let size = screen.visibleFrame().size;
    Some([size.width as f32, size.height as f32])
}
