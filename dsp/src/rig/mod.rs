//! The whole signal chain, as both the plugin and the command run it.

mod alignment;
mod amp_path;
mod amps;
mod block_channels;
mod block_part;
mod building;
mod bus;
mod cabinets;
mod chain;
pub(crate) mod crossfade;
mod gear;
mod input;
mod order;
mod part;
mod replacement;
mod resting;
mod spares;
mod stereo;
mod switch;
mod tails;

pub use gear::Gear;
#[doc(hidden)]
pub use gear::SlotGear;
#[doc(hidden)]
pub use order::{BlockId, Order, SLOTS, Side};
pub use replacement::Replacement;
#[doc(hidden)]
pub use spares::Spares;

use crate::block::{SongPosition, Tempo};
use crate::channels::chunks;
pub use crate::channels::{CHUNK, Layout};
pub use crate::compat::Handover;
use crate::denormals;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use chain::Chain;
use switch::{Call, Fader};

/// 12 dB over full scale: room for any sane level, and a limit to what a fault can do.
const CEILING: f32 = 4.0;
/// Input beyond 60 dB over full scale is a fault upstream, and could overflow a stage.
const LOUDEST_INPUT: f32 = 1000.0;
/// The slowest filters that carry sound have died away by then.
const RINGING_S: f64 = 0.25;

/// How often a rig has had to protect its output, in chunks of at most `CHUNK` frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Faults {
    /// A stage put out infinity or NaN. The chunk was silenced, and the rig reset.
    pub overflows: usize,
    /// The output was clamped to 12 dB over full scale.
    pub clamped: usize,
}

pub struct Rig {
    chain: Chain,
    bypass: Fader<2>,
    /// These three gains are in no part, so that they also act on what is fading or ringing out.
    trim: Ramp,
    master: Ramp,
    unmuted: Ramp,
    ceiling: f32,
    faults: Faults,
    settings: Settings,
    host_tempo: Option<f32>,
    /// At the next frame.
    song: Option<SongPosition>,
    layout: Layout,
    rate: f64,
}

impl Rig {
    /// The rig starts at `settings`, with no fade-in.
    pub fn new(gear: &Gear, settings: &Settings, layout: Layout, rate: f64) -> Self {
        let chain = Chain::new(Replacement::whole(gear, layout, rate), rate);
        let mut rig = Self {
            bypass: Fader::new(chain.latency_frames(), rate),
            chain,
            trim: Ramp::new(1.0, rate),
            master: Ramp::new(1.0, rate),
            unmuted: Ramp::new(1.0, rate),
            ceiling: if gear.raw { f32::MAX } else { CEILING },
            faults: Faults::default(),
            settings: *settings,
            host_tempo: None,
            song: None,
            layout,
            rate,
        };
        rig.apply_settings();
        rig.reset();
        rig
    }

    fn apply_settings(&mut self) {
        self.bypass.set(!self.settings.is_on(Control::Bypass));
        self.trim.set(self.settings.gain(Control::InputTrim));
        self.master.set(self.settings.gain(Control::MasterVolume));
        self.unmuted.set(f32::from(!self.settings.is_on(Control::Mute)));
        self.chain.adjust(&self.settings, self.tempo());
    }

    #[doc(hidden)]
    pub fn tempo(&self) -> Tempo {
        let own = self.settings[Control::Tempo];
        Tempo { own, host: self.host_tempo.unwrap_or(own) }
    }

    /// In beats per minute, for blocks that follow the DAW. It is moved by octaves into the range of
    /// `Control::Tempo`, which keeps them on the beat.
    #[doc(hidden)]
    pub fn set_host_tempo(&mut self, tempo: Option<f32>) {
        let (slowest, fastest) = Control::Tempo.spec().range.bounds();
        let mut tempo = tempo.filter(|tempo| tempo.is_normal() && *tempo > 0.0);
        if let Some(tempo) = &mut tempo {
            while *tempo < slowest {
                *tempo *= 2.0;
            }
            while *tempo > fastest {
                *tempo /= 2.0;
            }
        }
        if tempo != self.host_tempo {
            self.host_tempo = tempo;
            self.apply_settings();
        }
    }

    /// While a DAW plays: the beat of the next frame, and the beats per minute from there on.
    #[doc(hidden)]
    pub fn set_song_position(&mut self, beats: Option<f64>, tempo: Option<f64>) {
        const FASTEST_TEMPO: f64 = 1e4;
        let beats = beats.filter(|beats| beats.is_finite());
        let tempo = tempo.filter(|tempo| (1.0..FASTEST_TEMPO).contains(tempo));
        self.song = beats.zip(tempo).map(|(beats, tempo)| SongPosition {
            beats,
            beats_per_frame: tempo / (60.0 * self.rate),
        });
    }

    pub(crate) fn rate(&self) -> f64 {
        self.rate
    }

    /// Crossfades to the parts in `replacement`, and goes to `settings`. The other parts play
    /// on undisturbed. Safe on the audio thread: `replacement` is left holding the parts that
    /// faded out before, for another thread to drop.
    ///
    /// Called before `swap_frames_left` is 0, it cuts the last crossfade short. The output limit and
    /// the bypass keep the `raw` and the latency of the first gear, so a change in those needs a new rig.
    pub fn swap(&mut self, replacement: &mut Replacement, settings: &Settings) {
        self.chain.swap(replacement);
        self.settings = *settings;
        self.apply_settings();
    }

    /// How long the parts that were swapped out are still heard.
    pub fn swap_frames_left(&self) -> usize {
        self.chain.crossfade_frames_left()
    }

    /// The parts that have faded out, for another thread to drop.
    pub fn take_silent_sections(&mut self) -> Option<Replacement> {
        self.chain.take_silent_parts()
    }

    pub fn faults(&self) -> Faults {
        self.faults
    }

    /// How far the compressor has turned the guitar down, before its make-up gain.
    pub fn compression_db(&self) -> f32 {
        self.meter(BlockId::Compressor)
    }

    /// The reading for a block's face.
    #[doc(hidden)]
    pub fn meter(&self, block: BlockId) -> f32 {
        self.chain.meter(block)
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
                let mut is_heard = false;
                self.bypass.process([left, right], |call| match call {
                    Call::Reset => self.chain.reset(),
                    Call::Process([left, right]) => {
                        is_heard = true;
                        self.trim.apply_to_pair(&mut [left, right]);
                        self.chain.process([left, right], self.song);
                        self.master.apply_to_pair(&mut [left, right]);
                        if !protect([left, right], self.ceiling, &mut self.faults) {
                            self.chain.reset();
                        }
                    }
                });
                if !is_heard {
                    self.chain.finish_crossfade();
                }
                self.unmuted.apply_to_pair(&mut [left, right]);
                self.song = self.song.map(|song| song.after(left.len()));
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
        [&mut self.trim, &mut self.master, &mut self.unmuted].into_iter().for_each(Ramp::settle);
        self.chain.reset();
    }

    /// It never depends on the settings, and is 0 unless a model can only be played offline.
    pub fn latency_frames(&self) -> usize {
        self.chain.latency_frames()
    }

    /// At the present settings.
    pub fn tail_frames(&self) -> usize {
        self.chain.tail_frames() + (RINGING_S * self.rate) as usize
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

/// Clamps to the ceiling. Returns false, and leaves silence, if a stage has overflowed: that stage
/// would stay broken until it is reset.
fn protect(mut channels: [&mut [f32]; 2], ceiling: f32, faults: &mut Faults) -> bool {
    let within = |all: bool, sample: &f32| all & (sample.abs() <= ceiling);
    if channels.iter().all(|channel| channel.iter().fold(true, within)) {
        return true;
    }
    let is_finite = channels.iter().all(|channel| channel.iter().all(|sample| sample.is_finite()));
    *if is_finite { &mut faults.clamped } else { &mut faults.overflows } += 1;
    for sample in channels.iter_mut().flat_map(|channel| channel.iter_mut()) {
        *sample = if is_finite { sample.clamp(-ceiling, ceiling) } else { 0.0 };
    }
    is_finite
}

fn sanitise(samples: &mut [f32]) {
    for sample in samples {
        *sample =
            if sample.is_finite() { sample.clamp(-LOUDEST_INPUT, LOUDEST_INPUT) } else { 0.0 };
    }
}
