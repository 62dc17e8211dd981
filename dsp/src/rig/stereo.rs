//! Processing two channels, at the cost of one for as long as they are the same.

use crate::Processor;
use crate::channels::Pair;
use crate::settings::{Adjustable, Settings};

/// Channels are linked again when inputs have been equal, and outputs within this, for a second.
const CONVERGED: f32 = 1e-6;

/// A processor for each channel. While their inputs are identical only the left one runs.
pub struct Linked<P> {
    left: P,
    right: Option<P>,
    /// Zero while linked. Otherwise, how much longer the channels must agree.
    frames_to_link: usize,
    /// What `frames_to_link` starts from.
    agreement_frames: usize,
}

impl<P> Linked<P> {
    /// With a processor from `build` for each of `channels`, which is 1 or 2. With one, the right
    /// output is always a copy of the left.
    pub fn new(channels: usize, rate: f64, build: impl Fn() -> P) -> Self {
        let (left, right) = (build(), (channels == 2).then(&build));
        Self { left, right, frames_to_link: 0, agreement_frames: rate as usize }
    }
}

impl<P: Processor> Linked<P> {
    /// The processors that are running.
    pub fn running(&self) -> impl Iterator<Item = &P> {
        [&self.left].into_iter().chain(self.right.as_ref().filter(|_| self.frames_to_link > 0))
    }

    pub fn process(&mut self, [left, right]: Pair) {
        let are_equal = left == right;
        match &mut self.right {
            Some(processor) if self.frames_to_link > 0 || !are_equal => {
                if self.frames_to_link == 0 {
                    processor.copy_state_from(&self.left);
                }
                self.left.process(left);
                processor.process(right);
                let agree =
                    are_equal && left.iter().zip(right).all(|(a, b)| (a - *b).abs() < CONVERGED);
                let remaining = self.frames_to_link.saturating_sub(left.len());
                self.frames_to_link = if agree { remaining } else { self.agreement_frames };
            }
            _ => {
                self.left.process(left);
                right.copy_from_slice(&left[..right.len()]);
            }
        }
    }

    pub fn reset(&mut self) {
        self.left.reset();
        self.frames_to_link = 0;
    }

    pub fn latency_frames(&self) -> usize {
        self.left.latency_frames()
    }

    pub fn tail_frames(&self) -> usize {
        self.left.tail_frames()
    }
}

impl<P: Adjustable> Adjustable for Linked<P> {
    fn adjust(&mut self, settings: &Settings) {
        self.left.adjust(settings);
        self.right.iter_mut().for_each(|right| right.adjust(settings));
    }
}
