//! The fastest other .nam engine, as a library that `cargo xtask bench` loads.

use std::ffi::{CStr, c_char, c_void};
use std::path::Path;

use neural_amp_modeler_rs::prelude::{LoadOptions, NamModel, SystemSnapshot, load_and_build_model};

type Player = Box<dyn FnMut(&mut [f32])>;

/// Null if the file is refused. A player is never freed.
///
/// # Safety
/// `path` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn peer_load(path: *const c_char) -> *mut c_void {
    // SAFETY: the caller's contract.
    let path = unsafe { CStr::from_ptr(path) }.to_string_lossy();
    let system = SystemSnapshot::capture();
    let loaded = load_and_build_model(Path::new(&*path), &system, false, LoadOptions::default());
    let Some(mut model) = loaded.ok().and_then(|loaded| loaded.model_l) else {
        return std::ptr::null_mut();
    };
    let mut wet = [0.0; 64];
    let player: Player = Box::new(move |samples| {
        for dry in samples.chunks_mut(wet.len()) {
            let wet = &mut wet[..dry.len()];
            model.process(dry, wet);
            dry.copy_from_slice(wet);
        }
    });
    Box::into_raw(Box::new(player)).cast()
}

/// # Safety
/// `player` is from `peer_load`, and `samples` points to `frames` of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn peer_play(player: *mut c_void, samples: *mut f32, frames: usize) {
    // SAFETY: the caller's contract.
    unsafe { (*player.cast::<Player>())(std::slice::from_raw_parts_mut(samples, frames)) }
}
