//! Brasa as a VST3 and CLAP plugin.

mod editor;
mod engine;
mod loader;
mod params;
mod plugin;
mod shared;

pub use plugin::Brasa;

nice_plug::nice_export_clap!(Brasa);
nice_plug::nice_export_vst3!(Brasa);
