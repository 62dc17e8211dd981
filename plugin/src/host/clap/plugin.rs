//! A CLAP instance, the host that it calls, and the guard around each call that it gets.

use std::ffi::{CStr, CString, c_char};
use std::sync::{Arc, OnceLock};

use brasa_formats::home::Home;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::log::{CLAP_EXT_LOG, CLAP_LOG_ERROR, clap_host_log};
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_INFO, CLAP_PARAM_RESCAN_TEXT, CLAP_PARAM_RESCAN_VALUES,
    clap_host_params,
};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_host_timer_support};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use crossbeam_utils::atomic::AtomicCell;

use crate::host::hosted::Hosted;
use crate::host::window::{Frame, POLL_MS, Size};

/// Defines `extern "C"` functions whose first argument is the plugin. If that is null, or the body
/// panics, they return zero, false or null.
macro_rules! methods {
    ($(fn $name:ident($plugin:ident $(, $argument:ident: $kind:ty)*) -> $result:ty $body:block)*) => {$(
        pub(in crate::host::clap) unsafe extern "C" fn $name(
            raw: *const clap_sys::plugin::clap_plugin $(, $argument: $kind)*
        ) -> $result {
            // SAFETY: the host passes back the plugin that it was given.
            let plugin = unsafe { $crate::host::clap::plugin::Plugin::from_raw(raw) };
            plugin.and_then(|$plugin| $plugin.hosted.guard(|| $body)).unwrap_or_default()
        }
    )*};
}
pub(super) use methods;

/// Empty for null.
///
/// # Safety
/// `text` is null or a C string that outlives the result.
pub unsafe fn c_text<'a>(text: *const c_char) -> &'a CStr {
    // SAFETY: by the contract above.
    if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } }
}

/// Cut to fit, with its terminator.
pub fn to_c_array<const N: usize>(text: &str) -> [c_char; N] {
    std::array::from_fn(|at| {
        text.as_bytes().get(at).filter(|_| at + 1 < N).map_or(0, |&byte| byte as c_char)
    })
}

struct Extensions {
    gui: Option<clap_host_gui>,
    log: Option<clap_host_log>,
    params: Option<clap_host_params>,
    state: Option<clap_host_state>,
    tail: Option<clap_host_tail>,
    timers: Option<clap_host_timer_support>,
}

pub struct Host {
    raw: &'static clap_host,
    /// A host may be called only from `init` until `destroy`.
    extensions: OnceLock<Extensions>,
    is_disconnected: AtomicCell<bool>,
    has_asked_for_turn: AtomicCell<bool>,
    timer: AtomicCell<Option<u32>>,
}

/// Calls a function of one of the host's extensions. `None` if the host has no such thing.
macro_rules! call {
    ($host:expr, $extension:ident.$function:ident($($argument:expr),*)) => {
        $host.extensions().and_then(|all| all.$extension?.$function).map(|function| {
            // SAFETY: the host's own function, called on a thread that CLAP allows for it.
            unsafe { function($host.raw $(, $argument)*) }
        })
    };
}

impl Host {
    pub fn find_extensions(&self) {
        /// # Safety
        /// `T` is the extension that `id` names.
        unsafe fn find<T: Copy>(host: &clap_host, id: &CStr) -> Option<T> {
            // SAFETY: by the contract above.
            unsafe { host.get_extension?(host, id.as_ptr()).cast::<T>().as_ref().copied() }
        }
        // SAFETY: each field has the type that its id names.
        self.extensions.get_or_init(|| unsafe {
            Extensions {
                gui: find(self.raw, CLAP_EXT_GUI),
                log: find(self.raw, CLAP_EXT_LOG),
                params: find(self.raw, CLAP_EXT_PARAMS),
                state: find(self.raw, CLAP_EXT_STATE),
                tail: find(self.raw, CLAP_EXT_TAIL),
                timers: find(self.raw, CLAP_EXT_TIMER_SUPPORT),
            }
        });
    }

    /// On the main thread. Qtractor 0.9 never answers `request_callback`, so while there is an
    /// editor a timer also gives the plugin calls on the main thread.
    pub fn run_timer(&self, is_wanted: bool) {
        if let Some(id) = self.timer.take() {
            call!(self, timers.unregister_timer(id));
        }
        let mut id = 0;
        if is_wanted && call!(self, timers.register_timer(POLL_MS, &mut id)) == Some(true) {
            self.timer.store(Some(id));
        }
    }

    pub fn disconnect(&self) {
        self.run_timer(false);
        self.is_disconnected.store(true);
    }

    fn extensions(&self) -> Option<&Extensions> {
        self.extensions.get().filter(|_| !self.is_disconnected.load())
    }

    /// On the main thread.
    pub fn rescan_values(&self) {
        call!(self, params.rescan(CLAP_PARAM_RESCAN_VALUES));
    }

    /// On the audio thread.
    pub fn tail_changed(&self) {
        call!(self, tail.changed());
    }
}

impl Frame for Host {
    fn request_size(&self, [width, height]: Size) -> bool {
        call!(self, gui.request_resize(width, height)).unwrap_or(false)
    }

    /// Safe on the audio thread.
    fn wake(&self) {
        if let Some(request) = self.extensions().and(self.raw.request_callback)
            && !self.has_asked_for_turn.swap(true)
        {
            // SAFETY: CLAP allows this on any thread.
            unsafe { request(self.raw) };
        }
    }
}

pub struct Plugin {
    pub hosted: Hosted,
    pub host: Arc<Host>,
    pub is_offline: AtomicCell<bool>,
}

impl Plugin {
    pub fn new(raw: &'static clap_host, home: Home) -> Option<Self> {
        let (is_disconnected, has_asked_for_turn) = (false.into(), false.into());
        let host = Arc::new(Host {
            raw,
            extensions: OnceLock::new(),
            timer: None.into(),
            is_disconnected,
            has_asked_for_turn,
        });
        let woken = host.clone();
        Some(Self {
            hosted: Hosted::new(home, move || woken.wake())?,
            host,
            is_offline: false.into(),
        })
    }

    /// # Safety
    /// `raw` is null, or was made by `create` and outlives the result.
    pub unsafe fn from_raw<'a>(raw: *const clap_plugin) -> Option<&'a Self> {
        // SAFETY: by the contract above.
        unsafe { raw.as_ref()?.plugin_data.cast::<Self>().as_ref() }
    }

    /// On the main thread. A rescan, unlike a gesture, is never recorded as automation.
    pub fn tell_host(&self) {
        let (host, reports, store) =
            (&self.host, &self.hosted.reports, &self.hosted.instance.store);
        host.has_asked_for_turn.store(false);
        self.hosted.window.poll();
        if reports.has_gestures() {
            call!(host, params.request_flush());
        }
        if self.hosted.take_new_labels() {
            call!(host, params.rescan(CLAP_PARAM_RESCAN_INFO | CLAP_PARAM_RESCAN_TEXT));
        }
        let has_values = reports.take_unknown_values(|| store.settings());
        if has_values {
            host.rescan_values();
        }
        if reports.take_revision(store.snapshot().revision) || has_values {
            call!(host, state.mark_dirty());
        }
        self.log_complaints();
    }

    /// On the main thread. A host with no log gets them on standard error.
    pub fn log_complaints(&self) {
        let has_log = self.host.extensions().and_then(|all| all.log?.log).is_some();
        if !has_log {
            return self.hosted.print_complaints();
        }
        while let Some(complaint) = self.hosted.take_complaint() {
            let complaint = CString::new(complaint.replace('\0', " ")).unwrap_or_default();
            call!(self.host, log.log(CLAP_LOG_ERROR, complaint.as_ptr()));
        }
    }
}
