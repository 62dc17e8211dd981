//! A host's audio buffers, whatever they turn out to be.
//!
//! Hosts pass more or fewer channels than were agreed, null pointers, longer blocks than they
//! promised, and inputs that are also outputs. So audio is copied through a buffer of Brasa's own,
//! and no Rust reference ever points into the host's.

use std::ops::Range;

use brasa_dsp::rig::{CHUNK, Layout};

/// The channels of one bus. The default has none.
#[derive(Clone, Copy, Default)]
pub struct Channels<'a>(&'a [*mut f32]);

impl Channels<'_> {
    /// # Safety
    /// `pointers` is null or leads to `count` pointers. Each of those is null or leads to as many
    /// samples as the block has frames, for as long as the result lives.
    pub unsafe fn new(pointers: *const *mut f32, count: impl TryInto<usize>) -> Self {
        match count.try_into() {
            Ok(count) if !pointers.is_null() => {
                // SAFETY: by the contract above.
                Self(unsafe { std::slice::from_raw_parts(pointers, count) })
            }
            _ => Self::default(),
        }
    }

    fn get(self, index: usize) -> Option<*mut f32> {
        self.0.get(index).copied().filter(|channel| !channel.is_null())
    }
}

pub struct Buffers<'a> {
    inputs: Channels<'a>,
    outputs: Channels<'a>,
    frames: usize,
}

impl<'a> Buffers<'a> {
    /// # Safety
    /// `frames` is the block's length that the channels were promised to have.
    pub unsafe fn new(inputs: Channels<'a>, outputs: Channels<'a>, frames: usize) -> Self {
        Self { inputs, outputs, frames }
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Plays these frames through `process`, which is as `Rig::process` for `layout`. A missing
    /// left input is silent, and a missing right one is the left. A mono rig feeds both outputs.
    pub fn play(
        &self,
        frames: Range<usize>,
        layout: Layout,
        mut process: impl FnMut(&mut [f32], &mut [f32]),
    ) {
        let end = frames.end.min(self.frames);
        for start in (frames.start..end).step_by(CHUNK) {
            let length = CHUNK.min(end - start);
            let mut sides = [[0.0; CHUNK]; 2];
            let sources = [self.inputs.get(0), self.inputs.get(1).or(self.inputs.get(0))];
            for (side, source) in sides.iter_mut().zip(sources).take(layout.inputs()) {
                // SAFETY: the frames lie within the block, and `side` is not the host's memory.
                source.inspect(|source| unsafe {
                    source.add(start).copy_to(side.as_mut_ptr(), length)
                });
            }
            let [left, right] = &mut sides;
            process(&mut left[..length], &mut right[..length * (layout.outputs() - 1)]);
            // Backwards, so that the left wins if the host gave two outputs one buffer.
            for index in (0..self.outputs.0.len()).rev() {
                let side = if index < 2 { &sides[index % layout.outputs()] } else { &[0.0; CHUNK] };
                // SAFETY: as above.
                self.outputs.get(index).inspect(|output| unsafe {
                    output.add(start).copy_from(side.as_ptr(), length);
                });
            }
        }
    }

    pub fn silence(&self) {
        self.play(0..self.frames, Layout::Mono, |left, _| left.fill(0.0));
    }
}
