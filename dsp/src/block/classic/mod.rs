//! The kinds that `Rig` can play with no other crate. All but the response also have controls of
//! their own, from before there were slots.

mod adapter;
mod dynamics;
mod loaded;
mod overdrive;
mod response;
mod space;

pub use dynamics::{COMPRESSOR, GATE};
pub use loaded::{BODY, FIRST_MODEL_KNOB, MODEL};
pub use overdrive::OVERDRIVE;
pub use response::RESPONSE;
pub use space::{ECHO, REVERB};
