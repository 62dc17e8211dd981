//! Processing two channels, at the cost of one for as long as they are the same.

use crate::Processor;
use crate::channels::Pair;
use crate::settings::{Adjustable, Settings};

/// Channels are linked again when inputs have been equal, and outputs within this, for a second.
const CONVERGED: f32 = 1e-6;

/// Whether two channels count as the same, so that only the left need be processed.
pub struct Link {
    /// Zero while linked. Otherwise, how much longer the channels must agree.
    frames_to_link: usize,
    /// What `frames_to_link` starts from.
    agreement_frames: usize,
}

impl Link {
    pub fn new(rate: f64) -> Self {
        Self { frames_to_link: 0, agreement_frames: rate as usize }
    }

    pub fn is_linked(&self) -> bool {
        self.frames_to_link == 0
    }

    /// For outputs that were processed apart.
    pub fn compare(&mut self, were_inputs_equal: bool, left: &[f32], right: &[f32]) {
        let is_close = |(left, right): (&f32, &f32)| (left - right).abs() < CONVERGED;
        self.frames_to_link = match were_inputs_equal && left.iter().zip(right).all(is_close) {
            true => self.frames_to_link.saturating_sub(left.len()),
            false => self.agreement_frames,
        };
    }

    pub fn reset(&mut self) {
        self.frames_to_link = 0;
    }
}

/// A processor for each channel. While their inputs are identical only the left one runs.
pub struct Linked<P> {
    left: P,
    right: Option<P>,
    link: Link,
}

impl<P> Linked<P> {
    /// With a processor from `build` for each of `channels`, which is 1 or 2. With one, the right
    /// output is always a copy of the left.
    pub fn new(channels: usize, rate: f64, build: impl Fn() -> P) -> Self {
        Self { left: build(), right: (channels == 2).then(&build), link: Link::new(rate) }
    }
}

impl<P: Processor> Linked<P> {
    /// The processors that are running.
    pub fn running(&self) -> impl Iterator<Item = &P> {
        [&self.left].into_iter().chain(self.right.as_ref().filter(|_| !self.link.is_linked()))
    }

    pub fn process(&mut self, [left, right]: Pair) {
        let are_equal = left == right;
        match &mut self.right {
            Some(processor) if !self.link.is_linked() || !are_equal => {
                if self.link.is_linked() {
                    processor.copy_state_from(&self.left);
                }
                self.left.process(left);
                processor.process(right);
                self.link.compare(are_equal, left, right);
            }
            _ => {
                self.left.process(left);
                right.copy_from_slice(&left[..right.len()]);
            }
        }
    }

    pub fn reset(&mut self) {
        self.left.reset();
        self.link.reset();
    }

    pub fn tail_frames(&self) -> usize {
        self.left.tail_frames()
    }
}

impl<P: Adjustable> Adjustable for Linked<P> {
    fn adjust(&mut self, settings: &Settings) {
        self.left.adjust(settings);
        if let Some(right) = &mut self.right {
            right.adjust(settings);
        }
    }
}
