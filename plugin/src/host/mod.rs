//! Everything that knows CLAP, VST3 or nice-plug. Every id here is stored in users' projects, and
//! never changes.
//!
//! Brasa answers both interfaces itself. nice-plug's wrappers panic inside `extern "C"` functions,
//! where no guard can catch it, and can tell a host of a change only through an open editor. Ids,
//! parameter curves and saved state match those wrappers', and `tests` checks that they do.

mod buffers;
mod clap;
mod compat;
mod event;
mod hosted;
mod labels;
mod parameters;
mod pointers;
mod reports;
mod saved_state;
mod streams;
#[cfg(test)]
mod tests;
mod thinning;
mod vst3;
mod window;

pub use compat::Brasa;
