//! The compressor: feed-forward, with a held peak detector and a soft knee.

mod classic;
mod curve;
mod modern;

use classic::Classic;
use modern::Modern;

use crate::Processor;
use crate::channels::CHUNK;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};

/// Plays the chosen type, and both while it fades from one to the other.
#[derive(Clone, Copy)]
pub struct Compressor {
    classic: Classic,
    modern: Modern,
    modern_share: Ramp,
}

impl Compressor {
    pub fn new(rate: f64) -> Self {
        let modern_share = Ramp::new(0.0, rate);
        Self { classic: Classic::new(rate), modern: Modern::new(rate), modern_share }
    }

    /// How far it has turned the signal down, before the make-up gain.
    pub fn reduction_db(&self) -> f32 {
        match self.modern_share.rests_at(0.0) {
            true => self.classic.reduction_db(),
            false => self.modern.reduction_db(),
        }
    }

    fn fade(&mut self, chunk: &mut [f32]) {
        let mut classic = [0.0; CHUNK];
        let classic = &mut classic[..chunk.len()];
        classic.copy_from_slice(chunk);
        self.classic.process(classic);
        self.modern.process(chunk);
        for (sample, classic) in chunk.iter_mut().zip(classic) {
            *sample = *classic + self.modern_share.advance_eased() * (*sample - *classic);
        }
    }
}

impl Adjustable for Compressor {
    fn adjust(&mut self, settings: &Settings) {
        let is_modern = settings.is_on(Control::CompressorType);
        self.classic.adjust(settings);
        self.modern.adjust(settings);
        if is_modern && self.modern_share.rests_at(0.0) {
            self.modern.reset();
        } else if !is_modern && self.modern_share.rests_at(1.0) {
            self.classic.reset();
        }
        self.modern_share.set(is_modern.into());
    }
}

impl Processor for Compressor {
    fn process(&mut self, samples: &mut [f32]) {
        for chunk in samples.chunks_mut(CHUNK) {
            if self.modern_share.rests_at(0.0) {
                self.classic.process(chunk);
            } else if self.modern_share.rests_at(1.0) {
                self.modern.process(chunk);
            } else {
                self.fade(chunk);
            }
        }
    }

    fn reset(&mut self) {
        self.classic.reset();
        self.modern.reset();
        self.modern_share.settle();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }
}
