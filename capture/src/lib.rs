//! Capturing gear: the test signal, alignment, one module per method, and scoring. All offline.
//!
//! ```
//! use brasa_capture::take::{Recording, Take};
//! use brasa_capture::{Method, RATE, Watcher, capture, signal};
//!
//! // The gear is a wall that echoes after a millisecond.
//! let played = &signal::test_signal().samples;
//! let heard = played[48..].iter().zip(played).map(|(now, echo)| 0.5 * now + 0.2 * echo);
//! let take = Take::of_signal(&Recording::new(vec![heard.collect()], RATE))?;
//!
//! let outcome = capture(&take, &Method::Ir(Default::default()), &Watcher::default())?;
//! assert!(outcome.provenance.validation_esr.is_some_and(|esr| esr < 1e-3));
//! # Ok::<(), brasa_capture::Refusal>(())
//! ```

pub mod analysis;
pub mod body;
mod captured;
pub mod cascade;
pub mod genetic;
pub mod ir;
pub mod lms;
mod method;
pub mod network;
mod outcome;
pub mod plan;
pub mod score;
pub mod signal;
pub mod take;
#[cfg(test)]
mod testing;
mod transfer;
pub mod volterra;
mod watcher;

pub use captured::Captured;
pub use method::Method;
pub use outcome::{Outcome, capture, capture_and_score};
pub use watcher::Watcher;

/// Every take is brought to this rate, and every model is fitted at it.
pub const RATE: f64 = 48_000.0;

/// Why a take cannot be used, and what to do next. Worded to follow the take's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("is silent. Check that the gear's output reaches the track that you recorded.")]
    Silent,
    #[error("is too short: {0}. Record again, from before the sound starts until after it ends.")]
    TooShort(String),
    #[error(
        "is not a recording of the test signal. Play the file from `brasa signal` through the gear \
         at its own speed, or name what you played with --dry."
    )]
    NotTheSignal,
    #[error(
        "is not a recording of the dry signal: the two do not match. Check both files, and that it \
         was played at its own speed."
    )]
    NotTheDry,
    #[error(
        "is not a recording of that sweep: it rises at another speed. Name the sweep that was \
         played, and check that the player and the recorder had its sample rate right."
    )]
    WrongSweep,
    #[error(
        "does not match the dry signal from {0:.0} s to {1:.0} s. Check that neither file was edited."
    )]
    PartlyNotTheDry(f64, f64),
    #[error("has no channel {wanted}: it has {count}.")]
    NoSuchChannel {
        /// Counted from 1.
        wanted: usize,
        count: usize,
    },
    #[error("has a dry signal that is silent. Check the file given with --dry.")]
    SilentDry,
    #[error(
        "has a gap or a jump of {0:.1} ms, so it cannot be aligned. Record again with a larger \
         buffer, and do not edit or stretch the take."
    )]
    Dropout(f64),
    #[error("is a recording of a newer test signal (version {0}). Update Brasa to capture it.")]
    NewerSignal(u64),
    #[error("has no sweep that this method can use. Record `brasa signal`, and leave out --dry.")]
    NeedsSweep,
}

fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// The upper median. `values` must not be empty.
fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
