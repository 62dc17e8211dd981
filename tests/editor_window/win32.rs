//! A host's window on Windows, and a user at it.

use std::ptr::{null, null_mut};

use clack_extensions::gui::{GuiApiType, Window};
use windows_sys::Win32::Foundation::{FILETIME, HWND};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, GetProcessTimes};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

pub const API: GuiApiType = GuiApiType::WIN32;

pub type Key = VIRTUAL_KEY;

pub mod key {
    pub use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
        VK_3 as THREE, VK_A as A, VK_C as C, VK_CAPITAL as CAPS_LOCK, VK_CONTROL as CONTROL,
        VK_DOWN as DOWN, VK_RETURN as ENTER, VK_SHIFT as SHIFT, VK_SPACE as SPACE,
    };
}

pub struct Screen {
    parent: HWND,
    /// The child that has last painted, or null.
    painted: HWND,
    /// Each key that the host's message loop has got, and whether it went down.
    pub keys_in_host: Vec<(Key, bool)>,
}

fn send(kind: INPUT_TYPE, input: INPUT_0) {
    let input = INPUT { r#type: kind, Anonymous: input };
    // SAFETY: the pointer is to one input of that size.
    assert_eq!(unsafe { SendInput(1, &raw const input, size_of::<INPUT>() as i32) }, 1);
}

fn send_key(key: Key, scan_code: u16, flags: KEYBD_EVENT_FLAGS) {
    let ki = KEYBDINPUT { wVk: key, wScan: scan_code, dwFlags: flags, ..Default::default() };
    send(INPUT_KEYBOARD, INPUT_0 { ki });
}

impl Screen {
    pub fn new() -> Self {
        let class = WNDCLASSW {
            lpfnWndProc: Some(DefWindowProcW),
            lpszClassName: w!("Brasa test host"),
            ..Default::default()
        };
        let (name, style) = (class.lpszClassName, WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN);
        let none = null_mut();
        // SAFETY: the strings are static. Registering a class again fails harmlessly.
        let parent = unsafe {
            RegisterClassW(&raw const class);
            CreateWindowExW(0, name, name, style, 0, 0, 1280, 800, none, none, none, null())
        };
        assert!(!parent.is_null(), "this needs a desktop");
        // SAFETY: the window is this thread's own.
        unsafe { SetForegroundWindow(parent) };
        Self { parent, painted: none, keys_in_host: Vec::new() }
    }

    pub fn parent(&self) -> Window<'static, 'static> {
        // SAFETY: the window lives as long as the screen, which outlives the editor.
        unsafe { Window::from_win32_hwnd(self.parent) }
    }

    pub fn editor_window(&self) -> Option<HWND> {
        // SAFETY: the call checks the handle.
        Some(unsafe { GetWindow(self.parent, GW_CHILD) }).filter(|child| !child.is_null())
    }

    pub fn set_parent_shown(&self, is_shown: bool) {
        // SAFETY: the window is this thread's own.
        unsafe { ShowWindow(self.parent, if is_shown { SW_SHOW } else { SW_HIDE }) };
    }

    /// Forgets that the editor has drawn.
    pub fn clear(&mut self) {
        self.painted = null_mut();
    }

    /// Wine 8 never copies an OpenGL child window to Xvfb's screen, so this cannot look at pixels.
    /// It is true once the editor has painted, which closes its window if it fails.
    pub fn shows_the_editor(&self) -> bool {
        // SAFETY: the call checks the handle.
        unsafe { IsWindowVisible(self.painted) != 0 }
    }

    /// As a host's message loop does. An editor that draws slowly always has more messages, so this
    /// ends after a drawing.
    pub fn handle_events(&mut self) {
        let mut message = MSG::default();
        // SAFETY: the pointer is to a local value.
        while unsafe { PeekMessageW(&raw mut message, null_mut(), 0, 0, PM_REMOVE) } != 0 {
            if message.hwnd == self.parent && matches!(message.message, WM_KEYDOWN | WM_KEYUP) {
                self.keys_in_host.push((message.wParam as Key, message.message == WM_KEYDOWN));
            }
            // SAFETY: the message is as the system gave it.
            unsafe {
                TranslateMessage(&raw const message);
                DispatchMessageW(&raw const message);
            }
            // SAFETY: the call checks the handles.
            if message.message == WM_PAINT && unsafe { IsChild(self.parent, message.hwnd) } != 0 {
                self.painted = message.hwnd;
                break;
            }
        }
    }

    pub fn point_at(&self, [left, top]: [i16; 2]) {
        // SAFETY: the call has no conditions.
        unsafe { SetCursorPos(left.into(), top.into()) };
    }

    pub fn set_button(&self, is_down: bool) {
        let flags = if is_down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP };
        send(INPUT_MOUSE, INPUT_0 { mi: MOUSEINPUT { dwFlags: flags, ..Default::default() } });
    }

    pub fn set_key(&self, key: Key, is_down: bool) {
        // SAFETY: the call has no conditions.
        let scan_code = unsafe { MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) };
        send_key(key, scan_code as u16, if is_down { 0 } else { KEYEVENTF_KEYUP });
    }

    /// As the touch keyboard does. Like a letter after an accent key, it has a character only once
    /// its message is translated.
    pub fn enter_text(&self, text: &str) {
        for unit in text.encode_utf16() {
            send_key(0, unit, KEYEVENTF_UNICODE);
            send_key(0, unit, KEYEVENTF_UNICODE | KEYEVENTF_KEYUP);
        }
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // SAFETY: the window is this thread's own.
        unsafe { DestroyWindow(self.parent) };
    }
}

/// The processor time that this process has had, in the system's own unit.
pub fn processor_ticks() -> u64 {
    let [mut start, mut end, mut kernel, mut user] = [FILETIME::default(); 4];
    // SAFETY: the pointers are to local values.
    unsafe {
        let process = GetCurrentProcess();
        GetProcessTimes(process, &raw mut start, &raw mut end, &raw mut kernel, &raw mut user);
    }
    let ticks =
        |time: FILETIME| u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime);
    ticks(kernel) + ticks(user)
}
