//! What several effects are built from.

pub mod equaliser;
pub mod knobs;
pub mod lfo;
pub mod line;
pub mod modulated;
pub mod repeats;
pub mod reverb;
pub mod sync;

/// Fills `mono` with the mean of both sides. `right` may be empty.
#[inline(always)]
pub fn mono_of(left: &[f32], right: &[f32], mono: &mut [f32]) {
    mono.copy_from_slice(left);
    for (mono, right) in mono.iter_mut().zip(right) {
        *mono = 0.5 * (*mono + right);
    }
}
