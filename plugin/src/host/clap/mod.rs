//! The CLAP's entry point, and an instance's life from creation to destruction.

mod events;
mod gui;
mod params;
mod plugin;
mod ports;
mod state;

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;

use brasa_formats::home::Home;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::configurable_audio_ports::{
    CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT,
};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_plugin_timer_support};
use clap_sys::ext::{audio_ports, audio_ports_config, gui::CLAP_EXT_GUI, note_ports};
use clap_sys::ext::{params::CLAP_EXT_PARAMS, state::CLAP_EXT_STATE};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
pub use plugin::Plugin;
use plugin::{c_text, methods};

use crate::audio::Engine;

pub const ID: &CStr = c"audio.brasa.rig";
pub const DESCRIPTION: &CStr = c"Guitar amp and pedal modeller";

const DESCRIPTOR: &clap_plugin_descriptor = &clap_plugin_descriptor {
    clap_version: CLAP_VERSION,
    id: ID.as_ptr(),
    name: c"Brasa".as_ptr(),
    vendor: c"Brasa".as_ptr(),
    url: c"".as_ptr(),
    manual_url: c"".as_ptr(),
    support_url: c"".as_ptr(),
    version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
    description: DESCRIPTION.as_ptr(),
    features: [
        c"audio-effect".as_ptr(),
        c"distortion".as_ptr(),
        c"mono".as_ptr(),
        c"stereo".as_ptr(),
        null(),
    ]
    .as_ptr(),
};

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(enter),
    deinit: Some(leave),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count_plugins),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create_with_usual_home),
};

extern "C" fn enter(_path: *const c_char) -> bool {
    true
}

extern "C" fn leave() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host lends the string for the call.
    if unsafe { c_text(id) } == CLAP_PLUGIN_FACTORY_ID {
        (&raw const FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn count_plugins(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR } else { null() }
}

unsafe extern "C" fn create_with_usual_home(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host lends the string for the call, and itself outlives the plugin.
    unsafe { if c_text(id) == ID { create(host, Home::usual()) } else { null() } }
}

/// # Safety
/// `host` is null, or valid until the plugin is destroyed.
pub unsafe fn create(host: *const clap_host, home: Home) -> *const clap_plugin {
    // SAFETY: by the contract above.
    let Some(plugin) = unsafe { host.as_ref() }.and_then(|host| Plugin::new(host, home)) else {
        return null();
    };
    Box::into_raw(Box::new(clap_plugin {
        desc: DESCRIPTOR,
        plugin_data: Box::into_raw(Box::new(plugin)).cast(),
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        start_processing: Some(start_processing),
        stop_processing: Some(stop_processing),
        reset: Some(reset),
        process: Some(events::process),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
    }))
}

unsafe extern "C" fn destroy(raw: *const clap_plugin) {
    if !raw.is_null() {
        // SAFETY: both boxes come from `create`, and the host does not use them again.
        let plugin =
            unsafe { Box::from_raw(Box::from_raw(raw.cast_mut()).plugin_data.cast::<Plugin>()) };
        plugin.hosted.guard(|| plugin.log_complaints());
        plugin.host.disconnect();
        let fault = plugin.hosted.instance.fault.clone();
        let _ = fault.survive("Removing the plugin", || drop(plugin));
    }
}

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static TIMERS: clap_plugin_timer_support = clap_plugin_timer_support { on_timer: Some(on_timer) };
static RENDER: clap_plugin_render = clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_render_mode),
};

methods! {
    fn init(plugin) -> bool {
        plugin.host.find_extensions();
        true
    }

    // Blocks of any length are played, whatever was agreed here.
    fn activate(plugin, rate: f64, _least_frames: u32, _most_frames: u32) -> bool {
        plugin.hosted.deactivate();
        let is_active = plugin.hosted.set_rate(rate) && plugin.hosted.activate();
        plugin.log_complaints();
        is_active
    }

    // A host that only renders may never have answered `request_callback`.
    fn deactivate(plugin) -> () {
        plugin.hosted.deactivate();
        plugin.log_complaints();
    }

    fn start_processing(plugin) -> bool {
        plugin.hosted.with_engine(Engine::reset).is_some()
    }

    fn stop_processing(_plugin) -> () {}

    fn reset(plugin) -> () {
        plugin.hosted.with_engine(Engine::reset);
    }

    fn on_main_thread(plugin) -> () {
        plugin.tell_host();
    }

    fn on_timer(plugin, _id: u32) -> () {
        plugin.tell_host();
    }

    fn latency(_plugin) -> u32 {
        0
    }

    fn tail(plugin) -> u32 {
        plugin.hosted.tail_frames()
    }

    fn needs_real_time(_plugin) -> bool {
        false
    }

    fn set_render_mode(plugin, mode: i32) -> bool {
        plugin.is_offline.store(mode == CLAP_RENDER_OFFLINE);
        true
    }

    fn get_extension(_plugin, id: *const c_char) -> *const c_void {
        let extensions: [(&CStr, *const c_void); 12] = [
            (audio_ports::CLAP_EXT_AUDIO_PORTS, (&raw const ports::AUDIO).cast()),
            (audio_ports_config::CLAP_EXT_AUDIO_PORTS_CONFIG, (&raw const ports::LAYOUT).cast()),
            (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, (&raw const ports::REQUESTS).cast()),
            (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT, (&raw const ports::REQUESTS).cast()),
            (note_ports::CLAP_EXT_NOTE_PORTS, (&raw const ports::NOTES).cast()),
            (CLAP_EXT_GUI, (&raw const gui::GUI).cast()),
            (CLAP_EXT_LATENCY, (&raw const LATENCY).cast()),
            (CLAP_EXT_PARAMS, (&raw const params::PARAMS).cast()),
            (CLAP_EXT_RENDER, (&raw const RENDER).cast()),
            (CLAP_EXT_STATE, (&raw const state::STATE).cast()),
            (CLAP_EXT_TAIL, (&raw const TAIL).cast()),
            (CLAP_EXT_TIMER_SUPPORT, (&raw const TIMERS).cast()),
        ];
        // SAFETY: the host lends the string for the call.
        let id = unsafe { c_text(id) };
        extensions.into_iter().find(|extension| extension.0 == id).map_or(null(), |extension| extension.1)
    }
}
