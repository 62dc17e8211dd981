//! What the audio thread shows of the room. Every field is lock-free.

use crossbeam_utils::atomic::AtomicCell;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum LoopMode {
    #[default]
    Empty,
    /// For the next bar, or the end of the count-in.
    Waiting,
    Recording,
    Playing,
    Overdubbing,
    Stopped,
}

#[derive(Default)]
pub struct Status {
    pub loop_mode: AtomicCell<LoopMode>,
    pub loop_position_s: AtomicCell<f32>,
    pub loop_length_s: AtomicCell<f32>,
    pub can_undo_loop: AtomicCell<bool>,
    pub is_metronome_on: AtomicCell<bool>,
    /// Counted from 1. It is 0 while nothing is counted.
    pub beat: AtomicCell<u8>,
    /// Also during its count-in.
    pub is_song_playing: AtomicCell<bool>,
    pub song_position_s: AtomicCell<f64>,
    pub is_recording: AtomicCell<bool>,
    pub recorded_s: AtomicCell<f32>,
    /// A DAW is playing, or a capture is being recorded.
    pub is_silenced: AtomicCell<bool>,
}

const _: () = assert!(AtomicCell::<f64>::is_lock_free() && AtomicCell::<LoopMode>::is_lock_free());
