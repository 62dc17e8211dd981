//! A message hook that sorts out the keys before baseview's own hook sees them.
//!
//! That one takes every key from the host's message loop while the window has the focus, wanted or
//! not. The loop also never gets to translate them, so Caps Lock and accent keys would do nothing.

use std::ptr::null_mut;

use egui::Key;
use parking_lot::Mutex;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    GetKeyState, VIRTUAL_KEY, VK_CONTROL, VK_DOWN, VK_ESCAPE, VK_LEFT, VK_MENU, VK_RETURN,
    VK_RIGHT, VK_TAB, VK_UP,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CallNextHookEx, GetParent, HC_ACTION, HHOOK, MSG, PM_REMOVE, SetWindowsHookExW,
    TranslateMessage, UnhookWindowsHookEx, WH_GETMESSAGE, WM_KEYDOWN, WM_KEYUP, WM_SYSKEYDOWN,
    WM_SYSKEYUP,
};

use crate::editor::Keys;

/// The keys that the editor may want while no one types.
const NAMED_KEYS: [(VIRTUAL_KEY, Key); 7] = [
    (VK_TAB, Key::Tab),
    (VK_RETURN, Key::Enter),
    (VK_ESCAPE, Key::Escape),
    (VK_LEFT, Key::ArrowLeft),
    (VK_UP, Key::ArrowUp),
    (VK_RIGHT, Key::ArrowRight),
    (VK_DOWN, Key::ArrowDown),
];

/// A hook's callback carries no pointer, so this is static. Handles are kept as addresses.
static HOOKED: Mutex<Hooked> = Mutex::new(Hooked { hook: 0, windows: Vec::new() });

/// All windows share one hook, or each would translate the key again.
struct Hooked {
    hook: usize,
    windows: Vec<HookedWindow>,
}

struct HookedWindow {
    handle: usize,
    keys: Keys,
    /// Keys whose press the editor got. It gets their release too, and the host gets all others'.
    held: Vec<VIRTUAL_KEY>,
}

/// Sorts out one window's keys until it is dropped.
pub struct KeyHook(usize);

impl KeyHook {
    /// baseview has set its hook by now, and the newest hook is called first.
    pub fn new(window: HWND) -> Self {
        let (handle, mut hooked) = (window as usize, HOOKED.lock());
        if hooked.windows.is_empty() {
            // SAFETY: the hook is for this thread, and is removed before the library is unloaded.
            hooked.hook = unsafe {
                SetWindowsHookExW(WH_GETMESSAGE, Some(on_message), null_mut(), GetCurrentThreadId())
            } as usize;
        }
        hooked.windows.push(HookedWindow { handle, keys: Keys::None, held: Vec::new() });
        Self(handle)
    }

    pub fn set_wanted(&self, keys: Keys) {
        for window in HOOKED.lock().windows.iter_mut().filter(|window| window.handle == self.0) {
            window.keys = keys;
        }
    }
}

impl Drop for KeyHook {
    fn drop(&mut self) {
        let mut hooked = HOOKED.lock();
        hooked.windows.retain(|window| window.handle != self.0);
        if hooked.windows.is_empty() {
            // SAFETY: the call checks the handle.
            unsafe { UnhookWindowsHookEx(hooked.hook as HHOOK) };
        }
    }
}

/// `None` if `window` is no editor's.
fn is_for_editor(window: HWND, key: VIRTUAL_KEY, is_press: bool) -> Option<bool> {
    let mut hooked = HOOKED.lock();
    let window = hooked.windows.iter_mut().find(|known| known.handle == window as usize)?;
    let was_held = window.held.extract_if(.., |held| *held == key).count() > 0;
    if !is_press {
        return Some(was_held);
    }
    let name = NAMED_KEYS.iter().find(|named| named.0 == key).map(|named| named.1);
    let is_wanted = window.keys.include(name);
    window.held.extend(is_wanted.then_some(key));
    Some(is_wanted)
}

/// Ctrl with Alt is AltGr, which types.
fn is_shortcut() -> bool {
    // SAFETY: the call has no conditions.
    let is_held = |key: VIRTUAL_KEY| unsafe { GetKeyState(key.into()) } < 0;
    is_held(VK_CONTROL) && !is_held(VK_MENU)
}

fn route(message: &mut MSG) {
    let is_press = match message.message {
        WM_KEYDOWN | WM_SYSKEYDOWN => true,
        WM_KEYUP | WM_SYSKEYUP => false,
        _ => return,
    };
    match is_for_editor(message.hwnd, message.wParam as VIRTUAL_KEY, is_press) {
        // baseview finds the character that this queues, and takes it in place of the key's own.
        Some(true) if message.message == WM_KEYDOWN && !is_shortcut() => {
            // SAFETY: the message is as the system gave it.
            unsafe { TranslateMessage(message) };
        }
        // baseview passes over a message for another window, so the host's loop gets it.
        Some(false) => {
            // SAFETY: the call checks the handle.
            let parent = unsafe { GetParent(message.hwnd) };
            if !parent.is_null() {
                message.hwnd = parent;
            }
        }
        _ => {}
    }
}

unsafe extern "system" fn on_message(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // The same condition as baseview's. Any other message is the host's to translate.
    if code == HC_ACTION as i32 && removal == PM_REMOVE as WPARAM {
        // SAFETY: this kind of hook is lent a message that it may change.
        route(unsafe { &mut *(message as *mut MSG) });
    }
    // SAFETY: the arguments are as they came.
    unsafe { CallNextHookEx(null_mut(), code, removal, message) }
}
