//! The echo and the reverb. Each is on a send, so that it rings on when its input is taken away.

mod echo;
mod network;
mod reverb;
mod ring;
mod send;

use crate::cabinet::ImpulseResponse;
use crate::channels::{Layout, Pair};
use crate::settings::{Adjustable, Control, Settings};
use send::SendStage;

/// A tail is counted until it is 80 dB down: this many times as long as it takes to fall by 60.
const TAIL_OVER_DECAY: f64 = 4.0 / 3.0;

pub struct Effects([SendStage; 2]);

impl Effects {
    /// `response` is the user's own for the reverb.
    pub fn new(response: Option<&ImpulseResponse>, raw: bool, layout: Layout, rate: f64) -> Self {
        let echo: Box<dyn send::Effect> = Box::new(echo::Echo::new(layout, rate));
        let reverbs = reverb::each_type(response, raw, layout, rate);
        Self([
            SendStage::new([Control::Echo, Control::EchoMix], None, vec![echo], rate),
            SendStage::new(
                [Control::Reverb, Control::ReverbMix],
                Some(Control::ReverbType),
                reverbs,
                rate,
            ),
        ])
    }

    /// Up to `CHUNK` frames.
    pub fn process(&mut self, [left, right]: Pair) {
        self.0.iter_mut().for_each(|stage| stage.process([left, right]));
    }

    /// Whether either still holds any sound.
    pub fn is_ringing(&self) -> bool {
        self.0.iter().any(SendStage::is_ringing)
    }

    pub fn reset(&mut self) {
        self.0.iter_mut().for_each(SendStage::reset);
    }

    pub fn tail_frames(&self) -> usize {
        self.0.iter().map(SendStage::tail_frames).sum()
    }
}

impl Adjustable for Effects {
    fn adjust(&mut self, settings: &Settings) {
        self.0.iter_mut().for_each(|stage| stage.adjust(settings));
    }
}
