//! The least host that can time a built CLAP.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;
use std::ptr::{null, null_mut};

use anyhow::{Context, Result, ensure};
use brasa_dsp::settings::Control;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::*;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::clap_process;

use super::RATE;

pub const FRAMES: usize = 64;

extern "C" fn no_extension(_: *const clap_host, _: *const c_char) -> *const c_void {
    null()
}

extern "C" fn ignore(_: *const clap_host) {}

const HOST: &clap_host = &clap_host {
    clap_version: clap_sys::version::CLAP_VERSION,
    host_data: null_mut(),
    name: c"bench".as_ptr(),
    vendor: c"".as_ptr(),
    url: c"".as_ptr(),
    version: c"".as_ptr(),
    get_extension: Some(no_extension),
    request_restart: Some(ignore),
    request_process: Some(ignore),
    request_callback: Some(ignore),
};

/// An active plugin. Its library is never unloaded.
pub struct Instance {
    plugin: &'static clap_plugin,
    /// Sent with every block.
    pub events: Vec<clap_event_param_value>,
}

impl Instance {
    pub fn new(path: &Path) -> Result<Self> {
        let c_path = CString::new(path.to_string_lossy().as_bytes())?;
        // SAFETY: the file is a build of Brasa, which has every function, and is called as CLAP says.
        let plugin = unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(path)?));
            let entry = &**library.get::<*const clap_plugin_entry>(b"clap_entry")?;
            entry.init.context("no init")?(c_path.as_ptr());
            let factory = entry.get_factory.context("no factory")?(CLAP_PLUGIN_FACTORY_ID.as_ptr());
            let factory = factory.cast::<clap_plugin_factory>();
            let create = (*factory).create_plugin.context("no way to create")?;
            let plugin = create(factory, HOST, c"audio.brasa.rig".as_ptr());
            let plugin = plugin.as_ref().with_context(|| format!("{path:?} is not Brasa"))?;
            ensure!(plugin.init.is_some_and(|init| init(plugin)));
            ensure!(plugin.activate.is_some_and(|start| start(plugin, RATE, 1, FRAMES as u32)));
            plugin
        };
        Ok(Self { plugin, events: Vec::new() })
    }

    /// `value` is a knob's travel, or a switch's step.
    pub fn add_event(&mut self, frame: usize, control: Control, value: f64) {
        // SAFETY: the plugin is alive, the id names this type, and an info may be all zeros.
        let info = unsafe {
            let extension =
                self.plugin.get_extension.unwrap()(self.plugin, CLAP_EXT_PARAMS.as_ptr());
            let mut info: clap_param_info = std::mem::zeroed();
            let get_info = (*extension.cast::<clap_plugin_params>()).get_info.unwrap();
            assert!(get_info(self.plugin, control as u32, &mut info));
            info
        };
        let header = clap_event_header {
            size: size_of::<clap_event_param_value>() as u32,
            time: frame as u32,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_: CLAP_EVENT_PARAM_VALUE,
            flags: 0,
        };
        self.events.push(clap_event_param_value {
            header,
            param_id: info.id,
            cookie: null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value,
        });
    }

    /// A mono guitar on a stereo track.
    pub fn process(&mut self, left: &mut [f32]) {
        type Events = Vec<clap_event_param_value>;
        unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
            // SAFETY: the plugin passes back the list, whose context is `events`.
            unsafe { (*(*list).ctx.cast::<Events>()).len() as u32 }
        }
        unsafe extern "C" fn get(
            list: *const clap_input_events,
            index: u32,
        ) -> *const clap_event_header {
            // SAFETY: as above.
            let events = unsafe { &*(*list).ctx.cast::<Events>() };
            (&raw const events[index as usize]).cast()
        }
        let mut right = [0.0; FRAMES];
        right.copy_from_slice(left);
        let mut channels = [left.as_mut_ptr(), right.as_mut_ptr()];
        let input = clap_audio_buffer {
            data32: channels.as_mut_ptr(),
            data64: null_mut(),
            channel_count: 2,
            latency: 0,
            constant_mask: 0,
        };
        let mut output = input;
        let ctx = (&raw mut self.events).cast();
        let block = clap_process {
            steady_time: -1,
            frames_count: FRAMES as u32,
            transport: null(),
            audio_inputs: &input,
            audio_outputs: &mut output,
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            in_events: &clap_input_events { ctx, size: Some(size), get: Some(get) },
            out_events: null(),
        };
        // SAFETY: the plugin is active, and all that the block points to outlives the call.
        unsafe { self.plugin.process.unwrap()(self.plugin, &block) };
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the plugin is alive and active, and is not used again.
        unsafe {
            self.plugin.deactivate.unwrap()(self.plugin);
            self.plugin.destroy.unwrap()(self.plugin);
        }
    }
}
