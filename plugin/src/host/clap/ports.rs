//! CLAP's audio and MIDI ports.

use std::ffi::c_char;

use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::{clap_audio_ports_config, clap_plugin_audio_ports_config};
use clap_sys::ext::note_ports::*;
use clap_sys::id::CLAP_INVALID_ID;

use super::plugin::{methods, to_c_array};
use crate::host::hosted::LAYOUTS;
use crate::host::pointers::put;

pub static AUDIO: clap_plugin_audio_ports =
    clap_plugin_audio_ports { count: Some(count_audio_ports), get: Some(get_audio_port) };
pub static LAYOUT: clap_plugin_audio_ports_config = clap_plugin_audio_ports_config {
    count: Some(count_layouts),
    get: Some(get_layout),
    select: Some(select_layout),
};
pub static NOTES: clap_plugin_note_ports =
    clap_plugin_note_ports { count: Some(count_note_ports), get: Some(get_note_port) };

fn port_type(channels: usize) -> *const c_char {
    if channels == 1 { CLAP_PORT_MONO } else { CLAP_PORT_STEREO }.as_ptr()
}

methods! {
    fn count_audio_ports(_plugin, _is_input: bool) -> u32 {
        1
    }

    fn get_audio_port(plugin, index: u32, is_input: bool, place: *mut clap_audio_port_info) -> bool {
        let layout = plugin.hosted.layout();
        let channels = if is_input { layout.inputs() } else { layout.outputs() };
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
