//! A block in the chain, behind its switch.

use super::block_channels::BlockChannels;
use super::bus::Bus;
use super::gear::Gear;
use super::order::{BlockId, Side};
use super::part::Part;
use super::switch::{Call, Fader};
use crate::block::{BuildContext, Kind, MOST_PARAMETERS, Tempo};
use crate::channels::{Layout, Scratch, add};
use crate::ramp::Ramp;
use crate::settings::Settings;

/// A block with nothing loaded.
struct Wire;

impl Part for Wire {
    fn adjust(&mut self, _: &Settings, _: Tempo) {}

    fn process(&mut self, _: &mut Bus) {}

    fn reset(&mut self) {}
}

enum Switch {
    /// Fades between the block and the path around it.
    Fading(Fader<2>),
    /// Shares the input between the two, so that what the block holds rings on.
    Sending { into_block: Ramp, around_block: Ramp },
}

pub struct BlockPart {
    id: BlockId,
    kind: &'static Kind,
    channels: BlockChannels,
    switch: Switch,
    is_on: bool,
    /// What the block was last set to.
    set_to: Option<([f32; MOST_PARAMETERS], Tempo)>,
}

impl BlockPart {
    pub fn build(gear: &Gear, id: BlockId, layout: Layout, rate: f64) -> Box<dyn Part> {
        match Self::new(gear, id, layout, rate) {
            Some(part) => Box::new(part),
            None => Box::new(Wire),
        }
    }

    fn new(gear: &Gear, id: BlockId, layout: Layout, rate: f64) -> Option<Self> {
        let kind = gear.kind_of(id)?;
        let is_after_amps = gear.order.side_of(id) == Some(Side::After);
        let channel_count = if is_after_amps { layout.outputs() } else { layout.inputs() };
        let context = BuildContext {
            rate,
            is_stereo: kind.makes_stereo && is_after_amps && channel_count == 2,
            is_raw: gear.raw,
            content: &gear.content_of(id),
            nam: gear.nam,
            oversampling: gear.oversampling,
            calibrated_output_db: gear.calibrated_output_db(id),
        };
        let channels = BlockChannels::new(kind, &context, channel_count)?;
        let switch = if kind.rings_on {
            Switch::Sending { into_block: Ramp::new(0.0, rate), around_block: Ramp::new(1.0, rate) }
        } else {
            Switch::Fading(Fader::new(channels.first().latency_frames(), rate))
        };
        Some(Self { id, kind, channels, switch, is_on: false, set_to: None })
    }
}

impl Part for BlockPart {
    fn adjust(&mut self, settings: &Settings, tempo: Tempo) {
        self.is_on = settings.is_on(self.id.switch());
        match &mut self.switch {
            Switch::Fading(fader) => fader.set(self.is_on),
            Switch::Sending { into_block, around_block } => {
                into_block.set(self.is_on.into());
                around_block.set((!self.is_on).into());
            }
        }
        // It fades out as it was, though a scene may turn its knobs as it switches it off.
        if !self.is_on && !self.kind.rings_on && self.set_to.is_some() {
            return;
        }
        let values = self.id.values(self.kind, settings);
        if self.set_to != Some((values, tempo)) {
            self.set_to = Some((values, tempo));
            self.channels.set(&values[..self.kind.parameters.len()], tempo);
        }
    }

    fn process(&mut self, bus: &mut Bus) {
        let (guitar, song) = (bus.guitar.read(), bus.song);
        let mut audio = bus.main.pair();
        match &mut self.switch {
            Switch::Fading(fader) => fader.process(audio, |call| match call {
                Call::Reset => self.channels.reset(),
                Call::Process(audio) => self.channels.process(audio, guitar, song),
            }),
            Switch::Sending { into_block, .. } if into_block.rests_at(1.0) => {
                self.channels.process(audio, guitar, song);
            }
            Switch::Sending { into_block, .. }
                if into_block.rests_at(0.0) && !self.channels.is_ringing() => {}
            Switch::Sending { into_block, around_block } => {
                let mut scratch = Scratch::new();
                let mut around = scratch.copy_of(&audio);
                around_block.apply_to_pair(&mut around);
                into_block.apply_to_pair(&mut audio);
                self.channels.process(audio, guitar, song);
                add(&mut bus.main.pair(), &around);
            }
        }
    }

    fn reset(&mut self) {
        match &mut self.switch {
            Switch::Fading(fader) => fader.reset(),
            Switch::Sending { into_block, around_block } => {
                into_block.settle();
                around_block.settle();
            }
        }
        self.channels.reset();
    }

    fn tail_frames(&self) -> usize {
        let is_heard = self.is_on || self.is_ringing() || !self.kind.rings_on;
        if is_heard { self.channels.first().tail_frames() } else { 0 }
    }

    fn latency_frames(&self) -> usize {
        self.channels.first().latency_frames()
    }

    fn rings_on(&self) -> bool {
        self.kind.rings_on
    }

    fn is_ringing(&self) -> bool {
        self.kind.rings_on && self.channels.is_ringing()
    }

    fn meter(&self) -> f32 {
        if self.is_on { self.channels.meter() } else { 0.0 }
    }
}
