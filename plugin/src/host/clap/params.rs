//! CLAP's view of the parameters.

use std::ffi::c_char;

use brasa_dsp::settings::{Control, Range};
use brasa_formats::factory;
use clap_sys::ext::params::*;

use super::events::{clap_value, flush, greatest_value};
use super::plugin::{c_text, methods, to_c_array};
use crate::host::labels::Label;
use crate::host::parameters::{self, control_with};
use crate::host::pointers::put;
use crate::travel::step_count;

pub static PARAMS: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(get_info),
    get_value: Some(get_value),
    value_to_text: Some(value_to_text),
    text_to_value: Some(text_to_value),
    flush: Some(flush),
};

fn info_of(control: Control, label: &Label) -> clap_param_info {
    let stepped = if step_count(control).is_some() { CLAP_PARAM_IS_STEPPED } else { 0 };
    let is_choice = matches!(control.spec().range, Range::Choice(_));
    let choice = if is_choice { CLAP_PARAM_IS_ENUM } else { 0 };
    let bypass = if control == Control::Bypass { CLAP_PARAM_IS_BYPASS } else { 0 };
    clap_param_info {
        id: parameters::id_of(control),
        flags: CLAP_PARAM_IS_AUTOMATABLE | CLAP_PARAM_IS_MODULATABLE | stepped | choice | bypass,
        cookie: std::ptr::null_mut(),
        name: to_c_array(&label.name),
        module: to_c_array(control.stage().map_or("", |group| group.spec().name)),
        min_value: 0.0,
        max_value: greatest_value(control),
        default_value: clap_value(control, factory::first_settings()[control]),
    }
}

methods! {
    fn count(_plugin) -> u32 {
        Control::ALL.len() as u32
    }

    fn get_info(plugin, index: u32, place: *mut clap_param_info) -> bool {
        let describe = |&control| info_of(control, &plugin.hosted.label(control));
        // SAFETY: the host lends `place` for the call.
        unsafe { put(place, Control::ALL.get(index as usize).map(describe)) }
    }

    fn get_value(plugin, id: u32, place: *mut f64) -> bool {
        let settings = plugin.hosted.instance.store.settings();
        // SAFETY: the host lends `place` for the call.
        unsafe { put(place, control_with(id).map(|control| clap_value(control, settings[control]))) }
    }

    fn value_to_text(plugin, id: u32, value: f64, place: *mut c_char, capacity: u32) -> bool {
        let Some(control) = control_with(id).filter(|_| capacity > 0 && !place.is_null()) else {
            return false;
        };
        let label = plugin.hosted.label(control);
        let text = label.text(value / greatest_value(control)) + &label.unit();
        for (at, byte) in text.bytes().take(capacity as usize - 1).chain([0]).enumerate() {
            // SAFETY: the host lends `capacity` bytes for the call.
            unsafe { place.add(at).write(byte as c_char) };
        }
        true
    }

    fn text_to_value(plugin, id: u32, text: *const c_char, place: *mut f64) -> bool {
        // SAFETY: the host lends `text` for the call.
        let text = unsafe { c_text(text) }.to_string_lossy();
        let parse = |control| Some(plugin.hosted.label(control).parse(&text)? * greatest_value(control));
        // SAFETY: the host lends `place` for the call.
        unsafe { put(place, control_with(id).and_then(parse)) }
    }
}
