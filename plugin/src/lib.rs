//! Brasa as a VST3 and CLAP plugin and, with the feature `standalone`, as a live app.
//!
//! Hosts load the built library. A program that embeds Brasa through nice-plug uses [`Brasa`]:
//!
//! ```
//! use brasa_plugin::Brasa;
//! use nice_plug::prelude::*;
//!
//! let parameters = Brasa::default().params().param_map();
//! assert!(parameters.iter().any(|(id, ..)| id == "drive"));
//! assert_eq!(Brasa::CLAP_ID, "audio.brasa.rig");
//! ```

mod audio;
#[cfg(any(feature = "standalone", test))]
mod autosave;
mod capturing;
mod dialog;
mod editor;
mod fault;
mod host;
mod instance;
#[cfg(feature = "standalone")]
pub mod live;
mod pool;
mod store;
#[cfg(any(feature = "standalone", test))]
mod streaming;
#[cfg(test)]
mod tests;
mod travel;
mod unloading;
mod window;

#[cfg(feature = "bench")]
#[doc(hidden)]
pub use editor::bench::time_frames;
pub use host::Brasa;

#[cfg(all(feature = "audio-unit", target_os = "macos"))]
clap_wrapper::export_auv2!();
