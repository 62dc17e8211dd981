//! CLAP's audio and MIDI ports.

use std::ffi::c_char;

use brasa_dsp::rig::Layout;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::{clap_audio_ports_config, clap_plugin_audio_ports_config};
use clap_sys::ext::configurable_audio_ports::{
    clap_audio_port_configuration_request as Request, clap_plugin_configurable_audio_ports,
};
use clap_sys::ext::note_ports::*;
use clap_sys::id::CLAP_INVALID_ID;

use super::plugin::{c_text, methods, to_c_array};
use crate::host::hosted::LAYOUTS;
use crate::host::pointers::put;

pub static AUDIO: clap_plugin_audio_ports =
    clap_plugin_audio_ports { count: Some(count_audio_ports), get: Some(get_audio_port) };
pub static LAYOUT: clap_plugin_audio_ports_config = clap_plugin_audio_ports_config {
    count: Some(count_layouts),
    get: Some(get_layout),
    select: Some(select_layout),
};
/// The other way to choose a layout. Wrappers for the Audio Unit know only this one.
pub static REQUESTS: clap_plugin_configurable_audio_ports = clap_plugin_configurable_audio_ports {
    can_apply_configuration: Some(can_meet_requests),
    apply_configuration: Some(meet_requests),
};
pub static NOTES: clap_plugin_note_ports =
    clap_plugin_note_ports { count: Some(count_note_ports), get: Some(get_note_port) };

fn port_type(channels: usize) -> *const c_char {
    if channels == 1 { CLAP_PORT_MONO } else { CLAP_PORT_STEREO }.as_ptr()
}

fn channels_of(layout: Layout, is_input: bool) -> usize {
    if is_input { layout.inputs() } else { layout.outputs() }
}

/// The layout that meets every request, and differs least from the `present` one.
///
/// # Safety
/// `requests` is null or leads to `count` valid ones.
unsafe fn layout_for(present: Layout, requests: *const Request, count: u32) -> Option<Layout> {
    let requests = match count {
        0 => &[],
        _ if requests.is_null() => return None,
        // SAFETY: by the contract above.
        _ => unsafe { std::slice::from_raw_parts(requests, count as usize) },
    };
    let meets = |layout: Layout, request: &Request| {
        let channels = channels_of(layout, request.is_input);
        // SAFETY: by the contract above, and `port_type` gives a static string.
        let (wanted, own) = unsafe { (c_text(request.port_type), c_text(port_type(channels))) };
        request.port_index == 0
            && request.channel_count as usize == channels
            && (wanted.is_empty() || wanted == own)
    };
    let changed_ports = |layout: &Layout| {
        usize::from(layout.inputs() != present.inputs())
            + usize::from(layout.outputs() != present.outputs())
    };
    let layouts = LAYOUTS.into_iter().map(|(layout, _)| layout);
    layouts
        .filter(|&layout| requests.iter().all(|request| meets(layout, request)))
        .min_by_key(changed_ports)
}

methods! {
    fn can_meet_requests(plugin, requests: *const Request, count: u32) -> bool {
        // SAFETY: the host lends the requests for the call.
        unsafe { layout_for(plugin.hosted.layout(), requests, count) }.is_some()
    }

    fn meet_requests(plugin, requests: *const Request, count: u32) -> bool {
        // SAFETY: the host lends the requests for the call.
        let Some(layout) = (unsafe { layout_for(plugin.hosted.layout(), requests, count) }) else {
            return false;
        };
        plugin.hosted.set_layout(layout);
        true
    }

    fn count_audio_ports(_plugin, _is_input: bool) -> u32 {
        1
    }

    fn get_audio_port(plugin, index: u32, is_input: bool, place: *mut clap_audio_port_info) -> bool {
        let layout = plugin.hosted.layout();
        let channels = channels_of(layout, is_input);
        let info = clap_audio_port_info {
            id: u32::from(!is_input),
            name: to_c_array(if is_input { "Input" } else { "Output" }),
            flags: CLAP_AUDIO_PORT_IS_MAIN,
            channel_count: channels as u32,
            port_type: port_type(channels),
            in_place_pair: if layout.inputs() == layout.outputs() { is_input.into() } else { CLAP_INVALID_ID },
        };
        // SAFETY: the host lends `place` for the call.
        unsafe { put(place, (index == 0).then_some(info)) }
    }

    fn count_layouts(_plugin) -> u32 {
        LAYOUTS.len() as u32
    }

    fn get_layout(_plugin, index: u32, place: *mut clap_audio_ports_config) -> bool {
        let config = LAYOUTS.get(index as usize).map(|(layout, name)| clap_audio_ports_config {
            id: index,
            name: to_c_array(name),
            input_port_count: 1,
            output_port_count: 1,
            has_main_input: true,
            main_input_channel_count: layout.inputs() as u32,
            main_input_port_type: port_type(layout.inputs()),
            has_main_output: true,
            main_output_channel_count: layout.outputs() as u32,
            main_output_port_type: port_type(layout.outputs()),
        });
        // SAFETY: the host lends `place` for the call.
        unsafe { put(place, config) }
    }

    fn select_layout(plugin, id: u32) -> bool {
        LAYOUTS.get(id as usize).map(|&(layout, _)| plugin.hosted.set_layout(layout)).is_some()
    }

    fn count_note_ports(_plugin, is_input: bool) -> u32 {
        is_input.into()
    }

    fn get_note_port(_plugin, index: u32, is_input: bool, place: *mut clap_note_port_info) -> bool {
        let info = clap_note_port_info {
            id: 0,
            supported_dialects: CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI,
            preferred_dialect: CLAP_NOTE_DIALECT_MIDI,
            name: to_c_array("Note Input"),
        };
        // SAFETY: the host lends `place` for the call.
        unsafe { put(place, (is_input && index == 0).then_some(info)) }
    }
}
