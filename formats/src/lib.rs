//! Brasa's files: audio, models and presets. Every limit on input lives in [`limits`].

pub mod atomic;
pub mod audio;
pub mod controls;
mod error;
pub mod limits;
pub mod loadout;
pub mod model;
mod packing;
mod text;

pub use error::{Error, Problem, Result};
pub use text::printable;
