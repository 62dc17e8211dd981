//! Skipping a block while all is silent.

use std::any::Any;

use crate::block::{Block, Context, Pair, Tempo};

/// -120 dBFS.
const SILENCE: f32 = 1e-6;

pub struct Resting {
    block: Box<dyn Block>,
    memory_frames: usize,
    /// How long nothing has gone in or come out.
    silent_frames: usize,
    /// How long the block has been skipped, while it is.
    skipped_frames: Option<usize>,
}

fn is_silent(audio: &Pair) -> bool {
    let is_loud = |any: bool, sample: &f32| any | (sample.abs() > SILENCE);
    !audio.iter().any(|channel| channel.iter().fold(false, is_loud))
}

fn first_loud_frame(audio: &Pair) -> usize {
    let first_in = |channel: &[f32]| channel.iter().position(|sample| sample.abs() > SILENCE);
    audio.iter().filter_map(|channel| first_in(channel)).min().unwrap_or(0)
}

impl Resting {
    pub fn new(block: Box<dyn Block>, memory_frames: usize) -> Self {
        Self { block, memory_frames, silent_frames: 0, skipped_frames: Some(0) }
    }

    /// At the very frame where the sound begins, so that the size of a host's blocks changes nothing.
    fn resume_within(&mut self, audio: Pair, context: &Context, skipped_frames: usize) {
        let start = first_loud_frame(&audio);
        self.block.resume(skipped_frames.saturating_add(start));
        let context = Context {
            guitar: context.guitar.get(start..).unwrap_or_default(),
            song: context.song.map(|song| song.after(start)),
        };
        self.block
            .process(audio.map(|channel| channel.get_mut(start..).unwrap_or_default()), &context);
        self.skipped_frames = None;
        self.silent_frames = 0;
    }
}

impl Block for Resting {
    fn set(&mut self, values: &[f32], tempo: Tempo) {
        self.block.set(values, tempo);
    }

    fn process(&mut self, [left, right]: Pair, context: &Context) {
        let is_input_silent = is_silent(&[left, right]);
        match self.skipped_frames {
            Some(skipped) if is_input_silent => {
                self.skipped_frames = Some(skipped.saturating_add(left.len()));
            }
            Some(skipped) => self.resume_within([left, right], context, skipped),
            None => {
                self.block.process([left, right], context);
                let is_all_silent = is_input_silent && is_silent(&[left, right]);
                self.silent_frames =
                    if is_all_silent { self.silent_frames + left.len() } else { 0 };
                if self.silent_frames > self.memory_frames {
                    self.skipped_frames = Some(0);
                }
            }
        }
    }

    fn reset(&mut self) {
        self.block.reset();
        self.skipped_frames = Some(0);
    }

    fn is_ringing(&self) -> bool {
        self.skipped_frames.is_none()
    }

    fn tail_frames(&self) -> usize {
        self.block.tail_frames()
    }

    fn meter(&self) -> f32 {
        if self.is_ringing() { self.block.meter() } else { 0.0 }
    }

    fn copy_state_from(&mut self, twin: &dyn Block) -> bool {
        let Some(twin) = (twin as &dyn Any).downcast_ref::<Self>() else { return false };
        self.silent_frames = twin.silent_frames;
        self.skipped_frames = twin.skipped_frames;
        self.block.copy_state_from(&*twin.block)
    }
}
