//! The gate and the compressor.

use std::any::Any;

use super::adapter::{Adapter, settings_for};
use crate::Processor;
use crate::block::{Block, Category, Context, Kind, Pair, Parameter, Reading, Tempo};
use crate::compressor::Compressor;
use crate::gate::Gate;
use crate::measure::peak;
use crate::settings::{Adjustable, Control};

/// A newly added gate or compressor is of the modern type.
const fn type_of(control: Control) -> Parameter {
    Parameter::of(control, "type", "Type").words(&["Classic", "Modern"]).starting_at(1.0)
}

pub static GATE: Kind = Kind {
    id: "gate",
    name: "Gate",
    purpose: "Shuts out hum and hiss between notes. Mute the strings, and press Learn noise.",
    category: Category::Dynamics,
    parameters: &[
        Parameter::of(Control::GateThreshold, "threshold", "Threshold"),
        Parameter::of(Control::GateRelease, "release", "Release"),
        Parameter::of(Control::GateHold, "hold", "Hold"),
        type_of(Control::GateType),
    ],
    emblem: &[|x| f32::from((0.3..0.7).contains(&x)) * (100.0 * x).sin()],
    reading: Some(Reading::GateLevel),
    build: |context| Some(Box::new(GuitarKeyedGate::new(context.rate))),
    ..Kind::USUAL
};

pub static COMPRESSOR: Kind = Kind {
    id: "compressor",
    name: "Compressor",
    purpose: "Evens out soft and hard notes, and adds sustain. The meter shows how hard it works.",
    category: Category::Dynamics,
    colour: [214, 74, 62],
    parameters: &[
        Parameter::of(Control::CompressorAmount, "amount", "Amount"),
        Parameter::of(Control::CompressorLevel, "level", "Level"),
        Parameter::of(Control::CompressorAttack, "attack", "Attack"),
        Parameter::of(Control::CompressorRelease, "release", "Release"),
        Parameter::of(Control::CompressorBlend, "blend", "Blend"),
        type_of(Control::CompressorType),
    ],
    emblem: &[|x| (1.0 - 1.3 * x).max(0.45) * (60.0 * x).sin()],
    reading: Some(Reading::Reduction),
    build: |context| {
        let processor = Compressor::new(context.rate);
        Some(Box::new(Adapter { processor, kind: &COMPRESSOR, meter: Compressor::reduction_db }))
    },
    ..Kind::USUAL
};

/// It listens to the guitar, not to its own input, so that its threshold means the same anywhere in
/// the chain, and the hiss of a drive before it cannot hold it open.
#[derive(Clone, Copy)]
struct GuitarKeyedGate {
    gate: Gate,
    /// For the meter: the highest level of late, and by what share it falls in a frame.
    shown_level: f32,
    fall: f32,
}

impl GuitarKeyedGate {
    fn new(rate: f64) -> Self {
        const FALL_S: f64 = 0.15;
        Self { gate: Gate::new(rate), shown_level: 0.0, fall: (FALL_S * rate).recip() as f32 }
    }
}

impl Block for GuitarKeyedGate {
    fn set(&mut self, values: &[f32], _: Tempo) {
        self.gate.adjust(&settings_for(&GATE, values));
    }

    fn process(&mut self, [samples, _]: Pair, context: &Context) {
        if !self.gate.stays_wide_open(context.guitar) {
            // A copy stays in registers.
            let mut gate = self.gate;
            for (sample, &key) in samples.iter_mut().zip(context.guitar) {
                *sample *= gate.gain_for(key);
            }
            self.gate = gate;
        }
        let level = self.gate.followed_level().unwrap_or_else(|| peak(context.guitar));
        self.shown_level = level.max(self.shown_level * (1.0 - self.fall * samples.len() as f32));
    }

    fn reset(&mut self) {
        self.gate.reset();
        self.shown_level = 0.0;
    }

    fn meter(&self) -> f32 {
        self.shown_level
    }

    fn copy_state_from(&mut self, twin: &dyn Block) -> bool {
        let Some(twin) = (twin as &dyn Any).downcast_ref::<Self>() else { return false };
        *self = *twin;
        true
    }
}
