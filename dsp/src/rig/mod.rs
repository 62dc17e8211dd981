//! The whole signal chain, as both the plugin and the command run it.

mod front;
mod handover;
mod path;
mod stereo;
mod switch;

use std::sync::Arc;

pub use handover::Handover;

use crate::cabinet::{Cabinet, ImpulseResponse, Preparation};
use crate::model::{Loaded, NamOptions};
use crate::settings::{Adjustable, Control, Settings};
use crate::{Processor, denormals};
use path::Path;
use switch::{Call, Fader};

/// The most frames that pass through the stages at once; scratch space has this size.
pub const CHUNK: usize = 128;
/// Input beyond 60 dB over full scale is a fault upstream, and could overflow a stage.
const LOUDEST_INPUT: f32 = 1000.0;
/// The slowest filters that carry sound have died away by then.
const RINGING_S: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Mono,
    MonoToStereo,
    Stereo,
}

impl Layout {
    pub fn inputs(self) -> usize {
        if self == Self::Stereo { 2 } else { 1 }
    }

    pub fn outputs(self) -> usize {
        if self == Self::Mono { 1 } else { 2 }
    }
}

/// What is loaded into a rig. Unlike `Settings`, changing it means building a new one.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Gear {
    pub body: Option<Arc<crate::body::Body>>,
    /// By `model::Slot`.
    pub models: [Option<Arc<Loaded>>; 2],
    pub cabinets: [Option<Arc<ImpulseResponse>>; 2],
    pub preparation: Preparation,
    pub nam: NamOptions,
    /// Leaves out loudness matching, trimming, alignment, DC blocking and the output ceiling.
    pub raw: bool,
}

impl Gear {
    /// The layout that loses nothing of an input with this many channels.
    pub fn layout_for(&self, channels: usize) -> Layout {
        match channels {
            2.. => Layout::Stereo,
            _ if self.cabinets.iter().flatten().any(|it| it.channels.len() > 1) => {
                Layout::MonoToStereo
            }
            _ => Layout::Mono,
        }
    }
}

pub struct Rig {
    path: Path,
    bypass: Fader<2>,
    settings: Settings,
    layout: Layout,
    rate: f64,
}

impl Rig {
    /// The rig starts at `settings`, with no fade-in.
    pub fn new(gear: &Gear, settings: &Settings, layout: Layout, rate: f64) -> Self {
        let path = Path::new(gear, layout, rate);
        let bypass = Fader::new(path.front.left.latency_frames(), rate);
        let mut rig = Self { path, bypass, settings: *settings, layout, rate };
        rig.apply_settings();
        rig.reset();
        rig
    }

    fn apply_settings(&mut self) {
        self.bypass.set(!self.settings.is_on(Control::Bypass));
        self.path.adjust(&self.settings);
    }

    /// Any number of frames, in place. `right` is empty for `Layout::Mono` and otherwise as long as
    /// `left`; for `Layout::MonoToStereo` it is only written.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        denormals::flushed(|| {
            for [left, right] in chunks(left, right) {
                sanitise(left);
                match self.layout {
                    Layout::Stereo => sanitise(right),
                    _ => right.copy_from_slice(&left[..right.len()]),
                }
                self.bypass.process([left, right], |call| match call {
                    Call::Reset => self.path.reset(),
                    Call::Process([left, right]) => self.path.process(left, right),
                });
            }
        });
    }

    /// Plays a whole mono signal and its tail, with the latency taken out. For set-up and tools.
    pub fn play(&mut self, input: &[f32], tail_frames: usize) -> Vec<f32> {
        let latency = self.latency_frames();
        let mut left = input.to_vec();
        left.resize(input.len() + tail_frames + latency, 0.0);
        let mut right = if self.layout == Layout::Mono { Vec::new() } else { left.clone() };
        self.process(&mut left, &mut right);
        left.split_off(latency)
    }

    pub fn reset(&mut self) {
        self.bypass.reset();
        self.path.reset();
    }

    /// It depends on the gear and the rate, and never on the settings.
    pub fn latency_frames(&self) -> usize {
        self.path.front.left.latency_frames()
    }

    pub fn tail_frames(&self) -> usize {
        self.path.front.left.tail_frames()
            + self.path.cabinet.as_ref().map_or(0, Cabinet::tail_frames)
            + (RINGING_S * self.rate) as usize
    }
}

impl Adjustable for Rig {
    fn adjust(&mut self, settings: &Settings) {
        if *settings != self.settings {
            self.settings = *settings;
            self.apply_settings();
        }
    }
}

/// Both channels in pieces of `CHUNK`. An empty `right` gives empty pieces.
fn chunks<'a>(
    left: &'a mut [f32],
    right: &'a mut [f32],
) -> impl Iterator<Item = [&'a mut [f32]; 2]> {
    let mut right = right.chunks_mut(CHUNK);
    left.chunks_mut(CHUNK).map(move |left| [left, right.next().unwrap_or_default()])
}

fn sanitise(samples: &mut [f32]) {
    for sample in samples {
        *sample =
            if sample.is_finite() { sample.clamp(-LOUDEST_INPUT, LOUDEST_INPUT) } else { 0.0 };
    }
}
