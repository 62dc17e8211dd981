//! What passes from one section of the chain to the next.

use crate::settings::Adjustable;

/// Up to `CHUNK` frames: left and right, and then a second pair beside them. Up to the amps that is
/// the guitar, for the gate to listen to. From there it is amp B, if that has a cabinet to itself.
/// Each right channel is empty for a mono output.
pub type Lanes<'a> = [&'a mut [f32]; 4];

/// As [`Processor`](crate::Processor), for a section.
pub trait LaneProcessor: Adjustable + Send {
    fn process(&mut self, lanes: Lanes);

    fn reset(&mut self);

    fn latency_frames(&self) -> usize {
        0
    }

    fn tail_frames(&self) -> usize;

    /// How far a compressor in it has turned the signal down.
    fn compression_db(&self) -> f32 {
        0.0
    }
}
