//! baseview makes a hidden window to ask about OpenGL each time that the editor opens, and never
//! destroys it. Each would keep its frame buffer until the host quits.

use windows_sys::Win32::Foundation::{HINSTANCE, HWND, LPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    DestroyWindow, EnumThreadWindows, GWLP_HINSTANCE, GWLP_USERDATA, GetClassNameA,
    GetWindowLongPtrW, UnregisterClassA,
};
use windows_sys::core::BOOL;

/// Destroys those that were made by the same library as `editor`. Call it on that window's thread.
pub fn destroy(editor: HWND) {
    // SAFETY: the calls check the handle, and the callback takes any value.
    unsafe {
        let library = GetWindowLongPtrW(editor, GWLP_HINSTANCE);
        EnumThreadWindows(GetCurrentThreadId(), Some(destroy_if_probe), library);
    }
}

extern "system" fn destroy_if_probe(window: HWND, library: LPARAM) -> BOOL {
    let mut class = [0; 64];
    // SAFETY: the calls check the handle. The name is cut to fit `class`, and ends with a zero.
    unsafe {
        GetClassNameA(window, class.as_mut_ptr(), class.len() as i32);
        // All of baseview's other windows carry its state.
        let has_state = GetWindowLongPtrW(window, GWLP_USERDATA) != 0;
        let is_own = GetWindowLongPtrW(window, GWLP_HINSTANCE) == library;
        if is_own && !has_state && class.starts_with(b"Baseview-") {
            DestroyWindow(window);
            UnregisterClassA(class.as_ptr(), library as HINSTANCE);
        }
    }
    true.into()
}
