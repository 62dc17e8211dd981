//! What is kept only because a release offered it. Nothing else in Brasa uses it.

mod handover;
mod slot;

pub use handover::Handover;
pub use slot::Slot;
