//! The audio thread: the engine, the player of clips, and the meters.

mod clip_player;
mod engine;
mod monitor;

pub use clip_player::{Clip, ClipControls, Purpose, TestOutput};
pub use engine::{Engine, Pace, Transport};
pub use monitor::Monitor;
