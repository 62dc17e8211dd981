//! Everything in Brasa that runs on the audio thread, and the [`rig::Rig`] that chains it.
//!
//! Set-up allocates; processing does not. Rates are in hertz and full scale is 1 V.
//!
//! ```
//! use brasa_dsp::measure::{peak, sine};
//! use brasa_dsp::rig::{Gear, Layout, Rig};
//! use brasa_dsp::settings::{Control, Settings};
//!
//! let settings = Settings::all_off().with(Control::Overdrive, 1.0).with(Control::Drive, 1.0);
//! let mut rig = Rig::new(&Gear::default(), &settings, Layout::Mono, 48_000.0);
//! let [soft, hard] = [0.2, 0.8].map(|volts| {
//!     let mut note = sine(220.0, volts, 9600, 48_000.0);
//!     for block in note.chunks_mut(64) {
//!         rig.process(block, &mut []);
//!     }
//!     peak(&note[4800..])
//! });
//! // The overdrive clips: four times the level in gives less than twice out.
//! assert!(soft < hard && hard < 2.0 * soft);
//! ```

#[doc(hidden)]
pub mod block;
pub mod body;
pub mod cabinet;
mod channels;
mod compat;
#[doc(hidden)]
pub mod compressor;
pub mod convolver;
mod decibels;
pub mod delay;
pub mod denormals;
mod effects;
pub mod filter;
pub mod gate;
pub mod measure;
pub mod model;
pub mod overdrive;
pub mod pitch;
pub mod ramp;
mod random;
pub mod resample;
pub mod rig;
pub mod settings;
pub mod simd;
pub mod spectrum;
#[doc(hidden)]
pub mod stream_resampler;
pub mod strings;
pub mod tone;

pub use random::Random;

/// One channel of audio processing. No method allocates, frees, locks, waits or panics.
pub trait Processor {
    /// Processes any number of frames in place. How the audio is cut into calls changes nothing
    /// but rounding.
    fn process(&mut self, samples: &mut [f32]);

    /// Forgets all past input, and moves every control straight to its target.
    fn reset(&mut self);

    /// Goes on from where `twin` is. Both were built alike and have been given the same controls.
    fn copy_state_from(&mut self, twin: &Self)
    where
        Self: Sized;

    /// Starts a smooth move of a model's own knobs, each from 0 to 1. Anything else ignores it.
    fn turn_knobs(&mut self, _travels: &[f32; 6]) {}

    /// The delay that a host should compensate.
    fn latency_frames(&self) -> usize {
        0
    }

    /// How long the output may go on after the input ends, where that is more than a filter rings.
    fn tail_frames(&self) -> usize {
        0
    }
}
