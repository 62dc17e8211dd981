//! CLAP's state: the length of the JSON as a little-endian `u64`, and then the JSON.

use clap_sys::ext::state::clap_plugin_state;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::plugin::methods;
use crate::host::streams::{read_all, write_all};

pub static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

fn json_in(bytes: &[u8]) -> Option<&[u8]> {
    let (length, rest) = bytes.split_first_chunk()?;
    rest.get(..u64::from_le_bytes(*length).try_into().ok()?)
}

methods! {
    fn save(plugin, stream: *const clap_ostream) -> bool {
        // SAFETY: the host lends the stream for the call.
        let write = unsafe { stream.as_ref() }.and_then(|stream| stream.write);
        let Some((write, json)) = write.zip(plugin.hosted.save()) else { return false };
        // SAFETY: as above.
        let write = |bytes: &[u8]| unsafe { write(stream, bytes.as_ptr().cast(), bytes.len() as u64) };
        write_all(&(json.len() as u64).to_le_bytes(), write) && write_all(&json, write)
    }

    fn load(plugin, stream: *const clap_istream) -> bool {
        // SAFETY: the host lends the stream for the call.
        let Some(read) = unsafe { stream.as_ref() }.and_then(|stream| stream.read) else { return false };
        // SAFETY: as above.
        let bytes = read_all(|piece| unsafe { read(stream, piece.as_mut_ptr().cast(), piece.len() as u64) });
        let is_restored = bytes.as_deref().and_then(json_in).is_some_and(|json| plugin.hosted.restore(json));
        if is_restored {
            plugin.host.rescan_values();
        }
        plugin.log_complaints();
        is_restored
    }
}
