//! Giving a block its channels: both at once, or a block for each.

use super::resting::Resting;
use super::stereo::Link;
use crate::block::{Block, BuildContext, Context, Kind, Pair, SongPosition, Tempo};
use crate::ramp::Ramp;

/// The right channel's own block. It sleeps while both channels are the same.
struct RightBlock {
    block: Box<dyn Block>,
    link: Link,
    /// From the left block's output at 0 to its own at 1, where it could not take over the left's state.
    fade: Ramp,
    /// The left block has had some input since it was reset.
    has_played: bool,
    rate: f64,
}

impl RightBlock {
    fn wake(&mut self, left: &dyn Block) {
        if self.block.copy_state_from(left) {
            return;
        }
        self.fade = Ramp::new(f32::from(!self.has_played), self.rate);
        self.fade.set(1.0);
    }

    /// `left_output` is what the left block has made of the same frames.
    fn process(&mut self, samples: &mut [f32], context: &Context, left_output: &[f32]) {
        let mut input_fade = self.fade;
        input_fade.apply(samples);
        self.block.process([samples, &mut []], context);
        if self.fade.is_moving() {
            for (sample, left) in samples.iter_mut().zip(left_output) {
                *sample = left + self.fade.advance_eased() * (*sample - left);
            }
        }
    }
}

fn build(kind: &Kind, context: &BuildContext) -> Option<Box<dyn Block>> {
    let block = (kind.build)(context)?;
    Some(match kind.memory_s {
        Some(seconds) => Box::new(Resting::new(block, (seconds * context.rate) as usize)),
        None => block,
    })
}

pub struct BlockChannels {
    /// For both channels if `is_stereo`, and otherwise for the left.
    first: Box<dyn Block>,
    is_stereo: bool,
    /// With none, the right output is a copy of the left.
    right: Option<RightBlock>,
}

impl BlockChannels {
    pub fn new(kind: &Kind, context: &BuildContext, channel_count: usize) -> Option<Self> {
        let rate = context.rate;
        let mut right = None;
        if channel_count == 2 && !context.is_stereo {
            let block = build(kind, context)?;
            let fade = Ramp::new(1.0, rate);
            right =
                Some(RightBlock { block, link: Link::new(rate), fade, has_played: false, rate });
        }
        Some(Self { first: build(kind, context)?, is_stereo: context.is_stereo, right })
    }

    pub fn first(&self) -> &dyn Block {
        &*self.first
    }

    fn awake(&self) -> impl Iterator<Item = &dyn Block> {
        let right = self.right.as_ref().filter(|right| !right.link.is_linked());
        [self.first()].into_iter().chain(right.map(|right| &*right.block))
    }

    pub fn is_ringing(&self) -> bool {
        self.awake().any(Block::is_ringing)
    }

    pub fn meter(&self) -> f32 {
        self.awake().map(Block::meter).fold(f32::MIN, f32::max)
    }

    pub fn set(&mut self, values: &[f32], tempo: Tempo) {
        self.first.set(values, tempo);
        if let Some(right) = &mut self.right {
            right.block.set(values, tempo);
        }
    }

    pub fn process(
        &mut self,
        [left, right]: Pair,
        guitar: [&[f32]; 2],
        song: Option<SongPosition>,
    ) {
        let context = Context { guitar: guitar[0], song };
        if self.is_stereo {
            return self.first.process([left, right], &context);
        }
        if let Some(own) = &mut self.right {
            let are_inputs_equal = left == right && guitar[0] == guitar[1];
            if own.link.is_linked() && !are_inputs_equal {
                own.wake(&*self.first);
            }
            own.has_played = own.has_played || left.iter().any(|&sample| sample != 0.0);
            if !(own.link.is_linked() && are_inputs_equal) {
                self.first.process([left, &mut []], &context);
                own.process(right, &Context { guitar: guitar[1], song }, left);
                // A line may still hold the difference, though the outputs agree for now.
                let holds_sound = self.first.is_ringing() || own.block.is_ringing();
                return own.link.compare(are_inputs_equal && !holds_sound, left, right);
            }
        }
        self.first.process([left, &mut []], &context);
        right.copy_from_slice(&left[..right.len()]);
    }

    pub fn reset(&mut self) {
        self.first.reset();
        if let Some(right) = &mut self.right {
            right.link.reset();
            right.has_played = false;
        }
    }
}
