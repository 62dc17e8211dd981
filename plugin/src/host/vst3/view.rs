//! VST3's calls about the editor.

use std::ffi::{CStr, c_void};
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::sync::{Arc, Weak};

use crossbeam_utils::atomic::AtomicCell;
use keyboard_types::KeyState;
use parking_lot::Mutex;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::{
    FIDString, IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewContentScaleSupport,
    IPlugViewContentScaleSupportTrait, IPlugViewTrait, TBool, ViewRect, kInvalidArgument,
    kPlatformTypeHWND, kPlatformTypeNSView, kPlatformTypeX11EmbedWindowID, kResultFalse, kResultOk,
    tresult,
};
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::keys::key_event;
use super::plugin::{Plugin, answer};
use super::timer::Timer;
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
        if let Some(plugin) = self.plugin.upgrade() {
            plugin.wake();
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
    /// On X11 the window has a thread of its own, and this stands in for it on the UI thread.
    timer: Mutex<Option<Timer>>,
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
        });
        let view = ComWrapper::new(Self {
            plugin,
            host: host.clone(),
            is_attached: false.into(),
            timer: Mutex::new(None),
        });
        view.to_com_ptr().inspect(|view: &ComPtr<IPlugView>| host.view.store(view.as_ptr(), SeqCst))
    }

    /// Runs the timer while the view is attached and has a frame, in whichever order those came.
    fn update_timer(&self) {
        let previous = self.timer.lock().take();
        drop(previous);
        let frame = self.host.frame.lock().clone().filter(|_| self.is_attached.load());
        let Some(run_loop) = frame.and_then(|frame| frame.cast::<IRunLoop>()) else { return };
        let tick = |plugin: &Plugin| {
            plugin.hosted.window.poll();
            plugin.tell_host();
        };
        let timer = self.plugin.start_timer(Some(run_loop), POLL_MS, tick);
        *self.timer.lock() = timer;
    }

    /// `kResultTrue`, which is `kResultOk`, keeps the host from acting on the key.
    fn offer_key(&self, state: KeyState, typed: u16, key_code: i16, held: i16) -> tresult {
        self.plugin.attempt(|hosted| {
            let event = key_event(state, typed, key_code, held);
            event.is_some_and(|event| hosted.window.editor.offered_keys.offer(event))
        })
    }

    fn detach(&self) -> bool {
        let was_attached = self.is_attached.take();
        if was_attached {
            self.plugin.hosted.guard(|| self.plugin.hosted.window.close());
            self.update_timer();
            self.plugin.wake();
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
            self.plugin.note_ui_thread();
            self.is_attached.store(true);
            self.update_timer();
            let is_open = hosted.window.open(parent, self.host.clone());
            if !is_open {
                self.detach();
            }
            is_open
        })
    }

    unsafe fn removed(&self) -> tresult {
        self.plugin.attempt(|_| self.detach())
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, typed: u16, key_code: i16, held: i16) -> tresult {
        self.offer_key(KeyState::Down, typed, key_code, held)
    }

    unsafe fn onKeyUp(&self, typed: u16, key_code: i16, held: i16) -> tresult {
        self.offer_key(KeyState::Up, typed, key_code, held)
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
