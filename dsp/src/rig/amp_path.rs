//! One channel through one of the two amps.

use super::alignment::Shift;
use super::switch::Switched;
use crate::Processor;
use crate::model::Stage;
use crate::settings::{Adjustable, Settings};
use crate::tone::Equaliser;

/// In signal order.
pub struct AmpPath {
    pub amp: Option<Switched<Stage>>,
    /// Makes it as late as the other amp, if that can only be played offline.
    pub wait: Shift,
    /// Lines it up with the other amp, while that plays.
    pub alignment: Switched<Shift>,
    pub tone: Switched<Equaliser<4>>,
}

impl Adjustable for AmpPath {
    fn adjust(&mut self, settings: &Settings) {
        if let Some(amp) = &mut self.amp {
            amp.adjust(settings);
        }
        self.alignment.adjust(settings);
        self.tone.adjust(settings);
    }
}

impl Processor for AmpPath {
    fn process(&mut self, samples: &mut [f32]) {
        if let Some(amp) = &mut self.amp {
            amp.process(samples);
        }
        self.wait.process(samples);
        self.alignment.process(samples);
        self.tone.process(samples);
    }

    fn reset(&mut self) {
        if let Some(amp) = &mut self.amp {
            amp.reset();
        }
        self.wait.reset();
        self.alignment.reset();
        self.tone.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        if let (Some(amp), Some(twin)) = (&mut self.amp, &twin.amp) {
            amp.copy_state_from(twin);
        }
        self.wait.copy_state_from(&twin.wait);
        self.alignment.copy_state_from(&twin.alignment);
        self.tone.copy_state_from(&twin.tone);
    }

    fn tail_frames(&self) -> usize {
        let of_amp = self.amp.as_ref().map_or(0, Processor::tail_frames);
        of_amp + self.wait.tail_frames() + self.alignment.tail_frames()
    }
}
