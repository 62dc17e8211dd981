//! The stages ahead of the cabinet, for one channel.

use super::Gear;
use super::switch::Switched;
use crate::Processor;
use crate::body::Resonator;
use crate::gate::Gate;
use crate::model::{Slot, Stage};
use crate::overdrive::Overdrive;
use crate::settings::{Adjustable, Control, Settings};
use crate::tone::{self, Equaliser};

pub struct Front {
    gate: Switched<Gate>,
    body: Option<Switched<Resonator>>,
    overdrive: Switched<Overdrive>,
    pedal: Option<Switched<Stage>>,
    amp: Option<Switched<Stage>>,
    tone: Switched<Equaliser<4>>,
}

/// Runs `$body` for each stage in signal order, with the same stage of every `$front` named.
macro_rules! each_stage {
    ($($stage:ident = $front:expr),+ => $body:expr) => {
        { $(let Front { gate: $stage, .. } = $front;)+ $body; }
        if let ($(Front { body: Some($stage), .. },)+) = ($($front,)+) { $body; }
        { $(let Front { overdrive: $stage, .. } = $front;)+ $body; }
        if let ($(Front { pedal: Some($stage), .. },)+) = ($($front,)+) { $body; }
        if let ($(Front { amp: Some($stage), .. },)+) = ($($front,)+) { $body; }
        { $(let Front { tone: $stage, .. } = $front;)+ $body; }
    };
}

impl Front {
    pub fn new(gear: &Gear, rate: f64) -> Self {
        let [pedal, amp] = Slot::ALL.map(|slot| {
            let model = gear.models[slot as usize].as_ref()?;
            Some(Switched::new(slot.switch(), Stage::new(model, slot, gear, rate), rate))
        });
        Self {
            pedal,
            amp,
            gate: Switched::new(Control::Gate, Gate::new(rate), rate),
            body: gear
                .body
                .as_ref()
                .map(|it| Switched::new(Control::Body, Resonator::new(it, gear.raw, rate), rate)),
            overdrive: Switched::new(Control::Overdrive, Overdrive::new(rate, gear.raw), rate),
            tone: Switched::new(Control::Tone, tone::tone(rate), rate),
        }
    }
}

impl Adjustable for Front {
    fn adjust(&mut self, settings: &Settings) {
        each_stage!(stage = &mut *self => stage.adjust(settings));
    }
}

impl Processor for Front {
    fn process(&mut self, samples: &mut [f32]) {
        each_stage!(stage = &mut *self => stage.process(samples));
    }

    fn reset(&mut self) {
        each_stage!(stage = &mut *self => stage.reset());
    }

    fn copy_state_from(&mut self, twin: &Self) {
        each_stage!(own = &mut *self, other = twin => own.copy_state_from(other));
    }

    fn latency_frames(&self) -> usize {
        let mut frames = 0;
        each_stage!(stage = self => frames += stage.latency_frames());
        frames
    }

    fn tail_frames(&self) -> usize {
        let mut frames = 0;
        each_stage!(stage = self => frames += stage.tail_frames());
        frames
    }
}
