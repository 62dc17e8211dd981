//! Shifting the pitch of a live guitar.
//!
//! A voice reads a delay line faster or slower than it is written, and now and then splices to a
//! place where the wave looks the same. On a pick it goes straight to the newest sound. That is
//! immediate, and clean for single notes. But no splice suits all the notes of a chord, so the voice
//! also follows the chord's partials, and turns each one's phase by what the splice got wrong.
//!
//! | module | job |
//! | --- | --- |
//! | `listener` | Keeps a slow copy of the input, and finds likenesses, the pitch and the partials in it. |
//! | `picks` | Finds picks. |
//! | `peaks` | Finds the partials' frequencies. |
//! | `voice` | Decides when and where to splice. |
//! | `stream` | Plays the line, with its splices. |
//! | `partials` | Follows partials, and turns their phases. |

mod listener;
mod partials;
mod peaks;
mod picks;
mod stream;
mod voice;

use brasa_dsp::block::CHUNK;
use listener::Listener;
use voice::Voice;

use crate::parts::knobs::Knobs;

/// Longer than any voice is late.
pub const MEMORY_S: f64 = 0.2;

/// What a shifter is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Playing {
    Chords,
    /// It follows no partials, which would waver for a moment after a hammer-on.
    SingleNotes,
}

pub struct Shifter<const VOICES: usize> {
    listener: Listener,
    pub voices: [Voice; VOICES],
    dry_gain: Knobs<1>,
    wet_gains: Knobs<VOICES>,
}

impl<const VOICES: usize> Shifter<VOICES> {
    pub fn new(playing: Playing, rate: f64) -> Self {
        Self {
            listener: Listener::new(playing, rate),
            voices: std::array::from_fn(|_| Voice::new(rate)),
            dry_gain: Knobs::new(rate),
            wet_gains: Knobs::new(rate),
        }
    }

    pub fn set_gains(&mut self, dry: f32, voices: [f32; VOICES]) {
        self.dry_gain.set([dry]);
        self.wet_gains.set(voices);
    }

    /// Decisions are made at the end of each hop, which is about a millisecond, however the audio is
    /// cut into calls. `retune` is called then.
    pub fn process(
        &mut self,
        mut samples: &mut [f32],
        mut retune: impl FnMut(&mut Listener, &mut [Voice; VOICES]),
    ) {
        while !samples.is_empty() {
            let (piece, rest) =
                samples.split_at_mut(samples.len().min(self.listener.frames_left_in_hop()));
            self.play(piece);
            if self.listener.finish_hop() {
                retune(&mut self.listener, &mut self.voices);
                for voice in &mut self.voices {
                    voice.plan(&mut self.listener);
                }
            }
            samples = rest;
        }
    }

    fn play(&mut self, samples: &mut [f32]) {
        let pick = self.listener.hear(samples);
        let mut shifted = [[0.0; CHUNK]; VOICES];
        for (voice, shifted) in self.voices.iter_mut().zip(&mut shifted) {
            shifted[..samples.len()].copy_from_slice(samples);
            let (before, after) =
                shifted[..samples.len()].split_at_mut(pick.unwrap_or(samples.len()));
            voice.play(before);
            if pick.is_some() {
                voice.catch_pick();
                voice.play(after);
            }
        }
        for (frame, sample) in samples.iter_mut().enumerate() {
            *sample *= self.dry_gain.advance()[0];
            for (gain, shifted) in self.wet_gains.advance().iter().zip(&shifted) {
                *sample += gain * shifted[frame];
            }
        }
    }

    pub fn reset(&mut self) {
        self.listener.reset();
        self.voices.iter_mut().for_each(Voice::reset);
        self.dry_gain.settle();
        self.wet_gains.settle();
    }
}
