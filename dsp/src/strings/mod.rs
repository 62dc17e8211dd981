//! Synthetic notes, made ahead of time: these functions allocate.

mod riff;
mod two_plane;

pub use riff::riff;
pub use two_plane::pluck;

/// The pitch of a MIDI note number, with A4 at 440 Hz.
pub fn note_hertz(note: f64) -> f64 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}
