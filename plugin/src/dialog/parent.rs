//! The window that a dialog stays in front of.

use std::num::NonZeroUsize;

use raw_window_handle::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawWindowHandle, WindowHandle,
};

/// An X11 id, an `HWND` or an `NSView`. It is kept as a number, since a pointer is not `Send`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parent(NonZeroUsize);

impl Parent {
    pub fn of(window: &impl HasWindowHandle) -> Option<Self> {
        let number = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xlib(handle) => usize::try_from(handle.window).ok()?,
            RawWindowHandle::Xcb(handle) => usize::try_from(handle.window.get()).ok()?,
            RawWindowHandle::Win32(handle) => handle.hwnd.get().cast_unsigned(),
            RawWindowHandle::AppKit(handle) => handle.ns_view.as_ptr().expose_provenance(),
            _ => return None,
        };
        NonZeroUsize::new(number).map(Self)
    }

    #[cfg(test)]
    pub fn for_test(number: usize) -> Self {
        Self(number.try_into().unwrap())
    }
}

#[cfg(all(unix, not(target_os = "macos")))]
impl Parent {
    /// The window that holds this one. A window manager knows no others.
    pub(super) fn top_level(self) -> Self {
        let find = || {
            let (connection, _) = x11rb::connect(None).ok()?;
            let window = top_level_x11_window(&connection, self.0.get().try_into().ok()?)?;
            NonZeroUsize::new(window.try_into().ok()?)
        };
        find().map_or(self, Self)
    }

    fn raw(self) -> RawWindowHandle {
        raw_window_handle::XlibWindowHandle::new(self.0.get() as _).into()
    }
}

/// The window that the window manager has marked or, with no manager, the one under the root. It
/// is `window` itself or holds it.
#[cfg(all(unix, not(target_os = "macos")))]
pub fn top_level_x11_window(
    connection: &x11rb::rust_connection::RustConnection,
    mut window: u32,
) -> Option<u32> {
    use x11rb::protocol::xproto::{AtomEnum, ConnectionExt};
    let mark = connection.intern_atom(false, b"WM_STATE").ok()?.reply().ok()?.atom;
    loop {
        let tree = connection.query_tree(window).ok()?.reply().ok()?;
        let state = connection.get_property(false, window, mark, AtomEnum::ANY, 0, 0).ok()?;
        if tree.parent == tree.root || state.reply().ok()?.type_ != x11rb::NONE {
            return Some(window);
        }
        window = tree.parent;
    }
}

#[cfg(windows)]
impl Parent {
    /// The window that holds this one. A child window cannot own a dialog.
    pub(super) fn top_level(self) -> Self {
        use windows_sys::Win32::UI::WindowsAndMessaging::{GA_ROOT, GetAncestor};
        // SAFETY: the call checks the handle.
        let root = unsafe { GetAncestor(self.0.get() as _, GA_ROOT) };
        NonZeroUsize::new(root as usize).map_or(self, Self)
    }

    fn raw(self) -> RawWindowHandle {
        raw_window_handle::Win32WindowHandle::new(self.0.cast_signed()).into()
    }
}

#[cfg(target_os = "macos")]
impl Parent {
    /// rfd finds the window that holds a view.
    pub(super) fn top_level(self) -> Self {
        self
    }

    fn raw(self) -> RawWindowHandle {
        let view = std::ptr::NonNull::with_exposed_provenance(self.0);
        raw_window_handle::AppKitWindowHandle::new(view).into()
    }
}

impl HasWindowHandle for Parent {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: X11 and Windows check their handles. On macOS an `Attachment` takes the parent
        // away with its view, on the thread that shows the dialog.
        Ok(unsafe { WindowHandle::borrow_raw(self.raw()) })
    }
}

/// rfd needs a display only for Wayland.
impl HasDisplayHandle for Parent {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        Err(HandleError::NotSupported)
    }
}
