//! The audio thread's end of the song. If the disk falls behind, the song fades out and waits.

use std::sync::atomic::Ordering::{Acquire, Relaxed};

use brasa_dsp::ramp::Ramp;
use rtrb::{Consumer, Producer, RingBuffer};

use crate::Frame;
use crate::action::Action;
use crate::shared::Shared;

pub const BLOCK_FRAMES: usize = 512;
/// So much is made ahead. A change of speed or pitch is heard this much later.
const AHEAD_S: f64 = 0.35;
const FADE_FRAMES: usize = BLOCK_FRAMES / 2;
/// It starts with this many in hand, and fades out when down to the lesser number.
const BLOCKS_TO_START: usize = 6;
const BLOCKS_TO_GO_ON: usize = 3;

pub struct Block {
    pub frames: [Frame; BLOCK_FRAMES],
    pub epoch: u32,
    /// Of its first frame. `None` after the end of the song.
    pub position_s: Option<f64>,
}

/// The song thread's end.
pub struct Outlet {
    pub blocks: Producer<Block>,
    pub rate: f64,
}

pub struct Output {
    pub is_playing: bool,
    blocks: Consumer<Block>,
    /// In the first of them.
    frame: usize,
    gain: Ramp,
}

pub fn connect(rate: f64) -> (Outlet, Output) {
    let room = ((AHEAD_S * rate) as usize / BLOCK_FRAMES).max(2 * BLOCKS_TO_START);
    let (producer, blocks) = RingBuffer::new(room);
    let gain = Ramp::lasting(FADE_FRAMES as f64 / rate, 0.0, rate);
    (Outlet { blocks: producer, rate }, Output { is_playing: false, blocks, frame: 0, gain })
}

impl Output {
    pub fn is_active(&self) -> bool {
        self.is_playing || !self.gain.rests_at(0.0)
    }

    pub fn cut_off(&mut self) {
        self.is_playing = false;
        self.gain.set(0.0);
        self.gain.settle();
    }

    /// Once it is silent, makes room for what follows a jump.
    pub fn drop_stale_blocks(&mut self, shared: &Shared) {
        let is_stale = |block: &Block| block.epoch != shared.song_epoch.load(Acquire);
        while self.gain.rests_at(0.0) && self.blocks.peek().is_ok_and(is_stale) {
            let _ = self.blocks.pop();
            self.frame = 0;
        }
    }

    /// For at most `FADE_FRAMES`.
    pub fn read(&mut self, mut output: &mut [Frame], shared: &Shared) {
        output.fill([0.0; 2]);
        self.drop_stale_blocks(shared);
        let epoch = shared.song_epoch.load(Relaxed);
        let current = self.blocks.peek().ok().filter(|block| block.epoch == epoch);
        match current.map(|block| block.position_s) {
            Some(Some(position_s)) => shared.status.song_position_s.store(position_s),
            Some(None) if self.is_playing => {
                self.is_playing = false;
                let _ = shared.errands.push(Action::RewindSong);
            }
            _ => {}
        }
        let needed = if self.gain.rests_at(0.0) { BLOCKS_TO_START } else { BLOCKS_TO_GO_ON };
        self.gain
            .set(f32::from(self.is_playing && current.is_some() && self.blocks.slots() >= needed));
        while !output.is_empty() && !self.gain.rests_at(0.0) {
            let Ok(block) = self.blocks.peek() else {
                self.gain.set(0.0);
                return self.gain.settle();
            };
            let (run, rest) = output.split_at_mut(output.len().min(BLOCK_FRAMES - self.frame));
            for (frame, song) in run.iter_mut().zip(&block.frames[self.frame..]) {
                let gain = self.gain.advance_eased();
                *frame = song.map(|sample| gain * sample);
            }
            self.frame = (self.frame + run.len()) % BLOCK_FRAMES;
            if self.frame == 0 {
                let _ = self.blocks.pop();
            }
            output = rest;
        }
    }
}
