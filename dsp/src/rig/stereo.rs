//! Processing two channels, at the cost of one for as long as they are the same.

use crate::Processor;
use crate::settings::{Adjustable, Settings};

/// Channels are linked again when inputs have been equal, and outputs within this, for a second.
const CONVERGED: f32 = 1e-6;

/// As [`Processor`], for up to `CHUNK` frames of two channels. `right` is empty for a mono output.
pub trait StereoProcessor: Adjustable + Send {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]);

    fn reset(&mut self);

    fn latency_frames(&self) -> usize {
        0
    }

    fn tail_frames(&self) -> usize;
}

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
    /// With no `right`, the right output is always a copy of the left.
    pub fn new(left: P, right: Option<P>, rate: f64) -> Self {
        Self { left, right, frames_to_link: 0, agreement_frames: rate as usize }
    }
}

impl<P: Processor + Adjustable + Send> StereoProcessor for Linked<P> {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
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

    fn reset(&mut self) {
        self.left.reset();
        self.frames_to_link = 0;
    }

    fn latency_frames(&self) -> usize {
        self.left.latency_frames()
    }

    fn tail_frames(&self) -> usize {
        self.left.tail_frames()
    }
}

impl<P: Adjustable> Adjustable for Linked<P> {
    fn adjust(&mut self, settings: &Settings) {
        self.left.adjust(settings);
        self.right.iter_mut().for_each(|right| right.adjust(settings));
    }
}
