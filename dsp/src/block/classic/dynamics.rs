//! The gate and the compressor.

use std::any::Any;

use super::adapter::{Adapter, settings_for};
use crate::Processor;
use crate::block::{Block, Category, Context, Kind, Pair, Parameter, Tempo};
use crate::compressor::Compressor;
use crate::gate::Gate;
use crate::settings::{Adjustable, Control};

pub static GATE: Kind = Kind {
    id: "gate",
    name: "Gate",
    purpose: "Shuts out hum and hiss between notes. Raise Threshold until they are gone.",
    category: Category::Dynamics,
    parameters: &[
        Parameter::of(Control::GateThreshold, "threshold", "Threshold"),
        Parameter::of(Control::GateRelease, "release", "Release"),
    ],
    build: |context| Some(Box::new(GuitarKeyedGate(Gate::new(context.rate)))),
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
    ],
    build: |context| {
        let processor = Compressor::new(context.rate);
        Some(Box::new(Adapter { processor, kind: &COMPRESSOR, meter: Compressor::reduction_db }))
    },
    ..Kind::USUAL
};

/// It listens to the guitar, not to its own input, so that its threshold means the same anywhere in
/// the chain, and the hiss of a drive before it cannot hold it open.
struct GuitarKeyedGate(Gate);

impl Block for GuitarKeyedGate {
    fn set(&mut self, values: &[f32], _: Tempo) {
        self.0.adjust(&settings_for(&GATE, values));
    }

    fn process(&mut self, [samples, _]: Pair, context: &Context) {
        if self.0.stays_wide_open(context.guitar) {
            return;
        }
        // A copy stays in registers.
        let mut gate = self.0;
        for (sample, &key) in samples.iter_mut().zip(context.guitar) {
            *sample *= gate.gain_for(key);
        }
        self.0 = gate;
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn copy_state_from(&mut self, twin: &dyn Block) -> bool {
        let Some(twin) = (twin as &dyn Any).downcast_ref::<Self>() else { return false };
        self.0 = twin.0;
        true
    }
}
