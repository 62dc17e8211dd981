//! VST3's calls about the editor.

use std::ffi::{CStr, c_void};
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::sync::{Arc, Weak};

use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::{
    FIDString, IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewContentScaleSupport,
    IPlugViewContentScaleSupportTrait, IPlugViewTrait, TBool, ViewRect, kInvalidArgument,
    kPlatformTypeHWND, kPlatformTypeNSView, kPlatformTypeX11EmbedWindowID, kResultFalse, kResultOk,
    tresult,
};
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::plugin::{Plugin, answer};
use crate::host::window::{Frame, POLL_MS, Size, parent_from};

const PLATFORM: FIDString = match () {
    () if cfg!(windows) => kPlatformTypeHWND,
    () if cfg!(target_os = "macos") => kPlatformTypeNSView,
    () => kPlatformTypeX11EmbedWindowID,
};

/// The host's side of a view.
struct HostFrame {
    plugin: Weak<Plugin>,
    /// Not owned, and null once the view is gone.
    view: AtomicPtr<IPlugView>,
    frame: Mutex<Option<ComPtr<IPlugFrame>>>,
    /// On X11 the window has a thread of its own, and a timer stands in for it on the main one.
    timer: Mutex<Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>>,
}

impl Frame for HostFrame {
    fn request_size(&self, size: Size) -> bool {
        let (frame, view) = (self.frame.lock().clone(), self.view.load(SeqCst));
        frame.is_some_and(|frame| {
            // SAFETY: the host's own object, on its main thread, with a view that is alive.
            !view.is_null() && unsafe { frame.resizeView(view, &mut rectangle(size)) } == kResultOk
        })
    }

    fn wake(&self) {
        if self.timer.lock().is_none()
            && let Some(plugin) = self.plugin.upgrade()
        {
            plugin.tell_host();
        }
    }
}

struct Timer(Weak<Plugin>);

impl Class for Timer {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Timer {
    unsafe fn onTimer(&self) {
        if let Some(plugin) = self.0.upgrade() {
            plugin.hosted.guard(|| {
                plugin.hosted.window.poll();
                plugin.tell_host();
            });
        }
    }
}

fn rectangle([width, height]: Size) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 }
}

fn size_of(rectangle: &ViewRect) -> Size {
    let ViewRect { left, top, right, bottom } = *rectangle;
    [right.saturating_sub(left), bottom.saturating_sub(top)].map(|length| length.max(0) as u32)
}

/// It keeps the plugin alive, since a host may release the component first.
pub struct View {
    plugin: Arc<Plugin>,
    host: Arc<HostFrame>,
    /// Some hosts make a second view only to ask its size, and that one must not close the window.
    is_attached: AtomicCell<bool>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    pub fn create(plugin: Arc<Plugin>) -> Option<ComPtr<IPlugView>> {
        let host = Arc::new(HostFrame {
            plugin: Arc::downgrade(&plugin),
            view: AtomicPtr::default(),
            frame: Mutex::new(None),
            timer: Mutex::new(None),
        });
        let view = ComWrapper::new(Self { plugin, host: host.clone(), is_attached: false.into() });
        view.to_com_ptr().inspect(|view: &ComPtr<IPlugView>| host.view.store(view.as_ptr(), SeqCst))
    }

    /// Runs the timer while the view is attached and has a frame, in whichever order those came.
    fn update_timer(&self) {
        let previous = self.host.timer.lock().take();
        if let Some((run_loop, timer)) = previous {
            // SAFETY: the host's own object, on its main thread.
            unsafe { run_loop.unregisterTimer(timer.as_ptr()) };
        }
        let frame = self.host.frame.lock().clone().filter(|_| self.is_attached.load());
        let run_loop = frame.and_then(|frame| frame.cast::<IRunLoop>());
        let timer =
            ComWrapper::new(Timer(Arc::downgrade(&self.plugin))).to_com_ptr::<ITimerHandler>();
        // SAFETY: as above.
        let started = run_loop.zip(timer).filter(|(run_loop, timer)| unsafe {
            run_loop.registerTimer(timer.as_ptr(), POLL_MS.into()) == kResultOk
        });
        *self.host.timer.lock() = started;
    }

    fn detach(&self) -> bool {
        let was_attached = self.is_attached.take();
        if was_attached {
            self.plugin.hosted.guard(|| self.plugin.hosted.window.close());
            self.update_timer();
            self.plugin.tell_host();
        }
        was_attached
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.host.view.store(std::ptr::null_mut(), SeqCst);
        self.plugin.hosted.guard(|| self.detach());
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: both are C strings.
        let is_ours =
            !platform.is_null() && unsafe { CStr::from_ptr(platform) == CStr::from_ptr(PLATFORM) };
        if is_ours { kResultOk } else { kResultFalse }
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the host lends the string for the call.
        let parent = parent_from(parent)
            .filter(|_| unsafe { self.isPlatformTypeSupported(platform) } == kResultOk);
        let Some(parent) = parent else { return kInvalidArgument };
        self.plugin.attempt(|hosted| {
            self.is_attached.store(true);
            self.update_timer();
            hosted.window.open(parent, self.host.clone()) || !self.detach()
        })
    }

    unsafe fn removed(&self) -> tresult {
        self.plugin.attempt(|_| self.detach())
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: u16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: u16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, place: *mut ViewRect) -> tresult {
        let size = self.plugin.hosted.guard(|| self.plugin.hosted.window.size());
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, size.map(rectangle)) }
    }

    unsafe fn onSize(&self, new: *mut ViewRect) -> tresult {
        // SAFETY: the host lends `new` for the call.
        let size = unsafe { new.as_ref() }.map(size_of);
        self.plugin.attempt(|hosted| size.is_some_and(|size| hosted.window.set_size(size)))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host lends its object, and this takes a reference of its own.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        self.plugin.attempt(|_| {
            let _previous = std::mem::replace(&mut *self.host.frame.lock(), frame);
            self.update_timer();
            true
        })
    }

    unsafe fn canResize(&self) -> tresult {
        kResultOk
    }

    unsafe fn checkSizeConstraint(&self, wanted: *mut ViewRect) -> tresult {
        // SAFETY: the host lends `wanted` for the call.
        let Some(wanted) = (unsafe { wanted.as_mut() }) else { return kInvalidArgument };
        self.plugin.attempt(|hosted| {
            let [width, height] = hosted.window.constrain(size_of(wanted));
            wanted.right = wanted.left.saturating_add_unsigned(width);
            wanted.bottom = wanted.top.saturating_add_unsigned(height);
            true
        })
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        self.plugin.attempt(|hosted| hosted.window.suggest_scale(scale.into()))
    }
}
