//! CLAP's calls about the editor.

use std::ffi::{CStr, c_char};

use clap_sys::ext::gui::*;

use super::plugin::{c_text, methods};
use crate::host::pointers::put;
use crate::host::window::{Size, parent_from};

pub static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_supported),
    get_preferred_api: Some(get_preferred_api),
    create: Some(create),
    destroy: Some(close),
    set_scale: Some(set_scale),
    get_size: Some(get_size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(get_resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

const API: &CStr = match () {
    () if cfg!(windows) => CLAP_WINDOW_API_WIN32,
    () if cfg!(target_os = "macos") => CLAP_WINDOW_API_COCOA,
    () => CLAP_WINDOW_API_X11,
};

/// # Safety
/// Each pointer is null or may be written.
unsafe fn put_size(width: *mut u32, height: *mut u32, size: Size) -> bool {
    // SAFETY: by the contract above.
    unsafe { put(width, Some(size[0])) && put(height, Some(size[1])) }
}

methods! {
    fn is_supported(_plugin, api: *const c_char, is_floating: bool) -> bool {
        // SAFETY: the host lends the string for the call.
        !is_floating && unsafe { c_text(api) } == API
    }

    // The window itself is made once it has a parent.
    fn create(plugin, api: *const c_char, is_floating: bool) -> bool {
        // SAFETY: the host lends the string for the call.
        let is_created = !is_floating && unsafe { c_text(api) } == API;
        plugin.host.run_timer(is_created);
        is_created
    }

    fn get_preferred_api(_plugin, api: *mut *const c_char, is_floating: *mut bool) -> bool {
        // SAFETY: the host lends both places for the call.
        unsafe { put(api, Some(API.as_ptr())) && put(is_floating, Some(false)) }
    }

    fn set_parent(plugin, window: *const clap_window) -> bool {
        // SAFETY: the host lends `window` for the call, and each kind of handle is one word.
        let handle = unsafe {
            window.as_ref().filter(|window| c_text(window.api) == API).map(|window| window.specific.ptr)
        };
        handle.and_then(parent_from).is_some_and(|parent| plugin.hosted.window.open(parent, plugin.host.clone()))
    }

    fn close(plugin) -> () {
        plugin.hosted.window.close();
        plugin.host.run_timer(false);
    }

    fn set_scale(plugin, scale: f64) -> bool {
        plugin.hosted.window.suggest_scale(scale)
    }

    fn get_size(plugin, width: *mut u32, height: *mut u32) -> bool {
        // SAFETY: the host lends both places for the call.
        unsafe { put_size(width, height, plugin.hosted.window.size()) }
    }

    fn can_resize(_plugin) -> bool {
        true
    }

    fn get_resize_hints(_plugin, place: *mut clap_gui_resize_hints) -> bool {
        let hints = clap_gui_resize_hints {
            can_resize_horizontally: true,
            can_resize_vertically: true,
            preserve_aspect_ratio: false,
            aspect_ratio_width: 1,
            aspect_ratio_height: 1,
        };
        // SAFETY: the host lends `place` for the call.
        unsafe { put(place, Some(hints)) }
    }

    fn adjust_size(plugin, width: *mut u32, height: *mut u32) -> bool {
        // SAFETY: the host lends both places for the call.
        unsafe {
            let wanted = width.as_ref().copied().zip(height.as_ref().copied());
            wanted.is_some_and(|wanted| put_size(width, height, plugin.hosted.window.constrain(wanted.into())))
        }
    }

    fn set_size(plugin, width: u32, height: u32) -> bool {
        plugin.hosted.window.set_size([width, height])
    }

    fn set_transient(_plugin, _window: *const clap_window) -> bool {
        false
    }

    fn suggest_title(_plugin, _title: *const c_char) -> () {}

    fn show(plugin) -> bool {
        plugin.hosted.window.set_shown(true)
    }

    fn hide(plugin) -> bool {
        plugin.hosted.window.set_shown(false)
    }
}
