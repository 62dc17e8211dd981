//! Two processors as one, and a processor that may be absent.

use crate::Processor;
use crate::settings::{Adjustable, Settings};

/// The first, then the second.
pub struct Series<A, B>(pub A, pub B);

impl<A: Adjustable, B: Adjustable> Adjustable for Series<A, B> {
    fn adjust(&mut self, settings: &Settings) {
        self.0.adjust(settings);
        self.1.adjust(settings);
    }
}

impl<A: Processor, B: Processor> Processor for Series<A, B> {
    fn process(&mut self, samples: &mut [f32]) {
        self.0.process(samples);
        self.1.process(samples);
    }

    fn reset(&mut self) {
        self.0.reset();
        self.1.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.0.copy_state_from(&twin.0);
        self.1.copy_state_from(&twin.1);
    }

    fn latency_frames(&self) -> usize {
        self.0.latency_frames() + self.1.latency_frames()
    }

    fn tail_frames(&self) -> usize {
        self.0.tail_frames() + self.1.tail_frames()
    }
}

/// A slot for gear, which is a wire while it is empty.
pub struct Optional<P>(pub Option<P>);

impl<P: Adjustable> Adjustable for Optional<P> {
    fn adjust(&mut self, settings: &Settings) {
        self.0.iter_mut().for_each(|stage| stage.adjust(settings));
    }
}

impl<P: Processor> Processor for Optional<P> {
    fn process(&mut self, samples: &mut [f32]) {
        self.0.iter_mut().for_each(|stage| stage.process(samples));
    }

    fn reset(&mut self) {
        self.0.iter_mut().for_each(P::reset);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.0.iter_mut().zip(&twin.0).for_each(|(own, other)| own.copy_state_from(other));
    }

    fn latency_frames(&self) -> usize {
        self.0.as_ref().map_or(0, P::latency_frames)
    }

    fn tail_frames(&self) -> usize {
        self.0.as_ref().map_or(0, P::tail_frames)
    }
}
