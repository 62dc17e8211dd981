//! The editor in a host's window.

mod app;
#[cfg_attr(all(unix, not(target_os = "macos")), path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod native;
mod offered_keys;

use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use app::{App, SharedEditor};
use baseview::dpi::{LogicalSize, NativeSize};
use baseview::host::{Host, HostCallbacks, HostMainThreadCaller};
use baseview::{HandlerError, WindowSettings, WindowSize};
use crossbeam_utils::atomic::AtomicCell;
use nice_plug::editor::ParentWindowHandle as Parent;
use parking_lot::Mutex;

use crate::editor::{self, LARGEST_SIZE, SMALLEST_SIZE};
use crate::instance::Instance;

/// How often a timer on the main thread should call `EditorWindow::poll`.
pub const POLL_MS: u32 = 16;

/// How long the host's main thread waits for a window's own thread to end.
const LONGEST_CLOSING: Duration = Duration::from_secs(5);

/// In pixels, or on macOS in points.
pub type Size = [u32; 2];

/// For the handle that a host gives on this system. `None` for null.
pub fn parent_from(handle: *mut std::ffi::c_void) -> Option<Parent> {
    let pointer = std::ptr::NonNull::new(handle)?;
    Some(match () {
        () if cfg!(windows) => Parent::Win32Hwnd(pointer.addr().cast_signed()),
        () if cfg!(target_os = "macos") => Parent::AppKitNsView(pointer),
        // An id has 32 bits, and not every host clears the rest of the word.
        () => Parent::XcbWindow((handle.addr() as u32).try_into().ok()?),
    })
}

/// What the window needs of the format that it is in.
pub trait Frame: Send + Sync {
    /// On the main thread. Returns whether the host agreed.
    fn request_size(&self, size: Size) -> bool;

    /// On the window's thread, when there may be something for `EditorWindow::poll` or the host.
    fn wake(&self);
}

struct Open {
    window: baseview::Window,
    frame: Arc<dyn Frame>,
    is_closing: Arc<AtomicCell<bool>>,
}

/// baseview surely joins a window's own thread only if that has already stopped. Left running, the
/// thread would still be freeing OpenGL while the host unloads the plugin or exits.
impl Drop for Open {
    fn drop(&mut self) {
        if native::HAS_OWN_THREAD {
            self.is_closing.store(true);
            let start = Instant::now();
            while self.window.is_open() && start.elapsed() < LONGEST_CLOSING {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }
}

/// No lock is held during a call to the host or the window, since both call back.
struct MainThreadOnly(Mutex<Option<Rc<Open>>>);

// SAFETY: both formats make every call about the editor on the main thread.
unsafe impl Send for MainThreadOnly {}
// SAFETY: as above.
unsafe impl Sync for MainThreadOnly {}

pub struct EditorWindow {
    open: MainThreadOnly,
    pub editor: Arc<SharedEditor>,
    /// The size in points while the window is closed, if it has had one, and pixels per point.
    closed: Mutex<(Option<LogicalSize<f64>>, f64)>,
}

impl EditorWindow {
    pub fn new(instance: Instance) -> Self {
        let editor = Arc::new(SharedEditor::new(instance));
        Self { open: MainThreadOnly(Mutex::new(None)), editor, closed: Mutex::new((None, 1.0)) }
    }

    fn opened(&self) -> Option<Rc<Open>> {
        self.open.0.lock().clone()
    }

    /// In points, with the pixels per point.
    fn measure(&self) -> (LogicalSize<f64>, f64) {
        if let Some(open) = self.opened() {
            return (open.window.size().logical, open.window.size().scale_factor);
        }
        let (size, scale) = &mut *self.closed.lock();
        let remembered = || LogicalSize::from(editor::opening_size(&self.editor.instance.home));
        (*size.get_or_insert_with(remembered), *scale)
    }

    fn to_native(&self, size: impl Into<LogicalSize<f64>>) -> Size {
        let native = NativeSize::from_size(size.into().into(), self.measure().1);
        [native.width, native.height]
    }

    pub fn size(&self) -> Size {
        match self.opened() {
            None if native::OPENS_SMALL => self.to_native(SMALLEST_SIZE),
            _ => self.to_native(self.measure().0),
        }
    }

    /// The nearest size that the editor can have.
    pub fn constrain(&self, size: Size) -> Size {
        let [least, most] = [SMALLEST_SIZE, LARGEST_SIZE].map(|limit| self.to_native(limit));
        [0, 1].map(|axis| size[axis].clamp(least[axis], most[axis]))
    }

    pub fn set_size(&self, size: Size) -> bool {
        let [width, height] = self.constrain(size);
        let size = NativeSize::new(width, height);
        if let Some(open) = self.opened() {
            return open.window.resize(size).is_ok();
        }
        // A host may only be repeating what it was told.
        if [width, height] != self.size() {
            let (closed_size, scale) = &mut *self.closed.lock();
            *closed_size = Some(size.cast::<f64>().to_logical(*scale));
        }
        true
    }

    /// It counts only where the system has no scale of its own.
    pub fn suggest_scale(&self, scale: f64) -> bool {
        if !(0.25..=8.0).contains(&scale) || NativeSize::<u32>::IS_LOGICAL {
            return false;
        }
        self.closed.lock().1 = scale;
        let Some(open) = self.opened() else { return true };
        let before = self.size();
        open.window.suggest_fallback_scale_factor(scale).is_ok()
            && (self.size() == before || open.frame.request_size(self.size()))
    }

    pub fn open(&self, parent: Parent, frame: Arc<dyn Frame>) -> bool {
        self.close();
        let ((size, scale), told_size) = (self.measure(), self.size());
        let settings = WindowSettings::new()
            .with_size(if native::OPENS_SMALL { SMALLEST_SIZE.into() } else { size })
            .with_parent(&parent)
            .with_fallback_scale_factor(scale);
        let callbacks = || Callbacks(frame.clone());
        let host = Host::new().with_callbacks(callbacks()).with_main_thread(callbacks());
        let waker = frame.clone();
        let app = App::new(self.editor.clone(), move || waker.wake());
        let (fault, is_closing) = (self.editor.instance.fault.clone(), app.is_closing.clone());
        let Ok(window) = crate::window::create(settings, Some(host), fault, app) else {
            return false;
        };
        *self.open.0.lock() = Some(Rc::new(Open { window, frame, is_closing }));
        // The system's scale is known only now.
        if self.size() != told_size || native::OPENS_SMALL {
            self.editor.wanted_size.store(Some(size.into()));
        }
        self.set_shown(true)
    }

    pub fn set_shown(&self, is_shown: bool) -> bool {
        let Some(open) = self.opened() else { return false };
        if is_shown {
            return open.window.show().is_ok();
        }
        self.editor.hide();
        open.window.hide().is_ok()
    }

    pub fn close(&self) {
        if self.opened().is_some() {
            let (size, scale) = self.measure();
            *self.closed.lock() = (Some(size), scale);
            let open = self.open.0.lock().take();
            drop(open);
            self.editor.hide();
        }
    }

    /// Does what the window's thread has left for the main thread.
    pub fn poll(&self) {
        let Some(open) = self.opened() else { return };
        open.window.host_main_thread_callback();
        // The host is asked first, so that the editor is never larger than what holds it.
        if let Some(size) =
            self.editor.wanted_size.take().map(|size| self.constrain(self.to_native(size)))
            && open.frame.request_size(size)
        {
            self.set_size(size);
        }
    }
}

impl Drop for EditorWindow {
    fn drop(&mut self) {
        let _ = self.editor.instance.fault.survive("Closing the editor", || self.close());
    }
}

struct Callbacks(Arc<dyn Frame>);

impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        let size = size.to_native_size();
        let refused = || HandlerError::from_boxed("the host refused the size".into());
        self.0.request_size([size.width, size.height]).then_some(()).ok_or_else(refused)
    }

    fn destroyed(&mut self) {}
}

impl HostMainThreadCaller for Callbacks {
    fn call_main_thread(&mut self) {
        self.0.wake();
    }
}
