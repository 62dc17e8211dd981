//! Brasa as a VST3 and CLAP plugin and, with the feature `standalone`, as a live app.

mod audio;
#[cfg(any(feature = "standalone", test))]
mod autosave;
mod capturing;
mod editor;
mod fault;
mod host;
mod instance;
#[cfg(feature = "standalone")]
pub mod live;
mod pool;
mod store;
#[cfg(test)]
mod tests;
mod travel;

pub use host::Brasa;
