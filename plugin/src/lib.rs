//! Brasa as a VST3 and CLAP plugin and, with the feature `standalone`, as a live app.

mod capturing;
mod deck;
mod editor;
mod engine;
#[cfg(feature = "standalone")]
pub mod live;
mod loader;
mod midi;
mod monitor;
mod params;
mod plugin;
mod shared;
mod state;
#[cfg(test)]
mod tests;
mod vst3;

pub use plugin::Brasa;

nice_plug::nice_export_clap!(Brasa);
