//! The section of the overdrive and the pedal.

use super::gear::Gear;
use super::lanes::{LaneProcessor, Lanes};
use super::series::{Optional, Series};
use super::stereo::Linked;
use super::switch::Switched;
use crate::channels::Layout;
use crate::model::{Position, Stage};
use crate::overdrive::Overdrive;
use crate::settings::{Adjustable, Control, Settings};

pub struct PedalSection(Linked<Series<Switched<Overdrive>, Optional<Switched<Stage>>>>);

impl PedalSection {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        Self(Linked::new(layout.inputs(), rate, || {
            let overdrive = Switched::new(Control::Overdrive, Overdrive::new(rate, gear.raw), rate);
            let pedal = gear.stage(Position::Pedal, rate);
            Series(
                overdrive,
                Optional(pedal.map(|pedal| Switched::new(Control::Pedal, pedal, rate))),
            )
        }))
    }
}

impl Adjustable for PedalSection {
    fn adjust(&mut self, settings: &Settings) {
        self.0.adjust(settings);
    }
}

impl LaneProcessor for PedalSection {
    fn process(&mut self, [left, right, ..]: Lanes) {
        self.0.process([left, right]);
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn latency_frames(&self) -> usize {
        self.0.latency_frames()
    }

    fn tail_frames(&self) -> usize {
        self.0.tail_frames()
    }
}
