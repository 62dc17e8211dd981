//! The blocks of a loadout, its scenes, and what it has footswitches and pedals do.

mod block_preset;
mod blocks;
mod dial;
mod editing;
mod performance;
pub(crate) mod stored;
#[cfg(test)]
mod tests;

pub use block_preset::BlockPreset;
pub use blocks::{BlockFile, Slot};
pub use dial::Dial;
pub use performance::{
    MOST_SCENES, PEDALS, Performance, SWITCHES, Scene, Sweep, SwitchJob, is_stage_switch,
};
