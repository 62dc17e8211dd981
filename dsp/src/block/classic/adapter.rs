//! A processor that reads `Settings`, as a block.

use std::any::Any;

use crate::Processor;
use crate::block::{Block, Context, Kind, Pair, Tempo};
use crate::settings::{Adjustable, Settings};

/// Settings in which the controls of `kind` have these values.
pub fn settings_for(kind: &Kind, values: &[f32]) -> Settings {
    let mut settings = Settings::default();
    for (parameter, &value) in kind.parameters.iter().zip(values) {
        if let Some(control) = parameter.control {
            settings.set(control, value);
        }
    }
    settings
}

pub struct Adapter<P> {
    pub processor: P,
    pub kind: &'static Kind,
    pub meter: fn(&P) -> f32,
}

impl<P: Processor + Adjustable + Send + 'static> Adapter<P> {
    pub fn boxed(kind: &'static Kind, processor: P) -> Option<Box<dyn Block>> {
        Some(Box::new(Self { processor, kind, meter: |_| 0.0 }))
    }
}

impl<P: Processor + Adjustable + Send + 'static> Block for Adapter<P> {
    fn set(&mut self, values: &[f32], _: Tempo) {
        self.processor.adjust(&settings_for(self.kind, values));
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        self.processor.process(samples);
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn tail_frames(&self) -> usize {
        self.processor.tail_frames()
    }

    fn latency_frames(&self) -> usize {
        self.processor.latency_frames()
    }

    fn meter(&self) -> f32 {
        (self.meter)(&self.processor)
    }

    fn copy_state_from(&mut self, twin: &dyn Block) -> bool {
        let Some(twin) = (twin as &dyn Any).downcast_ref::<Self>() else { return false };
        self.processor.copy_state_from(&twin.processor);
        true
    }
}
