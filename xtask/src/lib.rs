//! Building, bundling and packaging Brasa, for `cargo xtask` and for the `lab` folder's tasks.

pub mod bundle;
pub mod files;
pub mod install;
pub mod live;
mod mac_bundle;
pub mod package;
mod process;

pub use process::{cargo, output, run};

/// The tasks name files from there.
pub fn enter_project_folder() -> std::io::Result<()> {
    std::env::set_current_dir(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))
}
