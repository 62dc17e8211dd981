//! Brasa's files: audio, models and presets. The main limits on input are in [`limits`].
//!
//! ```
//! use brasa_formats::factory;
//! use brasa_formats::preset::Preset;
//!
//! // A preset holds its gear, so it opens on any computer.
//! let saved = factory::preset(0).unwrap().to_json();
//! let opened = Preset::parse(&saved)?;
//! assert_eq!(opened.loadout.models[1].as_ref().unwrap().credits.name, "Crunch amp");
//! # Ok::<(), brasa_formats::Problem>(())
//! ```

mod any;
mod archive;
pub mod atomic;
pub mod audio;
pub mod body;
mod cabinet;
mod code_page;
pub mod controls;
mod error;
pub mod factory;
mod find;
#[doc(hidden)]
pub mod folder;
mod folder_lock;
#[doc(hidden)]
pub mod gear_pool;
pub mod home;
mod impostors;
pub mod knob_folder;
mod level;
pub mod limits;
pub mod loadout;
pub mod model;
mod names;
mod numbering;
mod packing;
mod part_files;
pub mod preferences;
pub mod preset;
#[doc(hidden)]
pub mod setlists;
#[doc(hidden)]
pub mod shared_file;
mod text;
mod unknown_keys;

pub use any::{AnyFile, open};
pub use error::{Error, Problem, Result};
#[doc(hidden)]
pub use loadout::chain;
pub use names::{path_text, printable};
