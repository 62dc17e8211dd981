//! Brasa's files: audio, models and presets. Every limit on input lives in [`limits`].

mod any;
mod archive;
pub mod atomic;
pub mod audio;
pub mod body;
mod code_page;
pub mod controls;
mod error;
pub mod factory;
mod find;
#[doc(hidden)]
pub mod folder;
pub mod home;
pub mod knob_folder;
mod level;
pub mod limits;
pub mod loadout;
pub mod model;
mod names;
mod packing;
pub mod preferences;
pub mod preset;
#[doc(hidden)]
pub mod setlists;
mod shared_file;
mod text;

pub use any::{AnyFile, open};
pub use error::{Error, Problem, Result};
pub use names::{path_text, printable};
