//! Brasa as a VST3 and CLAP plugin and, with the feature `standalone`, as a live app.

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
#[cfg(test)]
mod tests;
mod travel;
mod window;

#[cfg(feature = "bench")]
#[doc(hidden)]
pub use editor::bench::time_frames;
pub use host::Brasa;
