//! What a block of the chain is. Effects implement [`Block`], and describe themselves in a [`Kind`].

pub mod classic;
mod face;
mod parameter;

use std::any::Any;
use std::sync::Arc;

pub use face::{Case, Reading};
pub use parameter::{Parameter, Role};

use crate::body::Body;
use crate::cabinet::ImpulseResponse;
pub use crate::channels::{CHUNK, Pair, Scratch, Silence};
pub use crate::effects::{Design, Effect, Network, PreDelay, chirp, mix_gains};
use crate::model::{Loaded, NamOptions, Oversampling};

/// As many as a slot has controls for.
pub const MOST_PARAMETERS: usize = 12;

/// An effect as it plays. The rig switches it, and gives it its channels.
///
/// No method allocates, frees, locks, waits or panics.
pub trait Block: Any + Send {
    /// Starts a smooth move to these values, which are in the order and the units of its kind's
    /// parameters.
    fn set(&mut self, values: &[f32], tempo: Tempo);

    /// Up to `CHUNK` frames, in place. The right channel is empty unless it was built for stereo.
    fn process(&mut self, audio: Pair, context: &Context);

    /// Forgets all past input, and moves every parameter straight to its target.
    fn reset(&mut self);

    /// It has been skipped for this long because all was silent, and now there is sound again. Like
    /// `reset`, except that an oscillator goes on as though it had never stopped.
    fn resume(&mut self, _skipped_frames: usize) {
        self.reset();
    }

    /// Whether it holds sound that is still to come out. Only a kind that rings on is asked, and
    /// only if it states no `memory_s`.
    fn is_ringing(&self) -> bool {
        false
    }

    /// How long the output may go on after the input ends, where that is more than a filter rings.
    fn tail_frames(&self) -> usize {
        0
    }

    /// It is 0 for everything that can be played live.
    fn latency_frames(&self) -> usize {
        0
    }

    /// A reading for its face, such as a compressor's reduction in dB.
    fn meter(&self) -> f32 {
        0.0
    }

    /// Goes on from where `twin` is, which was built and set alike. Returns false if it cannot copy
    /// all: it must then start afresh, and the rig fades it in.
    fn copy_state_from(&mut self, _twin: &dyn Block) -> bool {
        self.reset();
        false
    }
}

/// In beats per minute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    /// As set, tapped, or sent by a MIDI clock.
    pub own: f32,
    /// The DAW's, or `own` where there is none.
    pub host: f32,
}

/// Where a DAW is in the song, while it plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SongPosition {
    /// Quarter notes since the song began.
    pub beats: f64,
    pub beats_per_frame: f64,
}

impl SongPosition {
    #[must_use]
    pub fn after(self, frames: usize) -> Self {
        Self { beats: self.beats + frames as f64 * self.beats_per_frame, ..self }
    }
}

/// What a block may listen to besides its input.
pub struct Context<'a> {
    /// The guitar as it entered the rig, for the same frames.
    pub guitar: &'a [f32],
    /// At the first frame.
    pub song: Option<SongPosition>,
}

/// The heading that a kind is listed under.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Category {
    Drive,
    Dynamics,
    Filter,
    Pitch,
    Modulation,
    Delay,
    Reverb,
    Response,
}

impl Category {
    /// In the order in which players usually chain them.
    pub const ALL: [Self; 8] = [
        Self::Dynamics,
        Self::Pitch,
        Self::Filter,
        Self::Drive,
        Self::Response,
        Self::Modulation,
        Self::Delay,
        Self::Reverb,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Drive => "Drive",
            Self::Dynamics => "Dynamics",
            Self::Filter => "Wah and EQ",
            Self::Pitch => "Pitch",
            Self::Modulation => "Modulation",
            Self::Delay => "Delay",
            Self::Reverb => "Reverb",
            Self::Response => "Body and IR",
        }
    }

    pub fn is_usually_after_amp(self) -> bool {
        matches!(self, Self::Modulation | Self::Delay | Self::Reverb)
    }
}

/// What kind of file can be loaded into a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Takes {
    Nothing,
    Body,
    Model,
    Response,
}

/// What is loaded into a block.
#[derive(Clone, Default)]
pub enum Content {
    #[default]
    Nothing,
    Body(Arc<Body>),
    Model(Arc<Loaded>),
    Response(Arc<ImpulseResponse>),
}

impl Content {
    /// Loaded things are told apart by address.
    pub fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nothing, Self::Nothing) => true,
            (Self::Body(own), Self::Body(other)) => Arc::ptr_eq(own, other),
            (Self::Model(own), Self::Model(other)) => Arc::ptr_eq(own, other),
            (Self::Response(own), Self::Response(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

/// All that a block is built from.
pub struct BuildContext<'a> {
    pub rate: f64,
    /// Never set for a kind that does not make stereo.
    pub is_stereo: bool,
    /// Leave out loudness matching and the like, as for `Gear::raw`.
    pub is_raw: bool,
    pub content: &'a Content,
    pub nam: NamOptions,
    pub oversampling: Oversampling,
    /// For a calibrated model, the gain that takes the place of loudness matching.
    pub calibrated_output_db: Option<f32>,
}

/// One static describes each effect. Its face, its storage, its form on the command line and its
/// parameters in a host all follow from this.
#[derive(Debug)]
pub struct Kind {
    /// Stored in presets and typed on the command line. It never changes.
    pub id: &'static str,
    pub name: &'static str,
    /// What it does, for someone who has not met one.
    pub purpose: &'static str,
    pub category: Category,
    /// Of its case: red, green and blue.
    pub colour: [u8; 3],
    pub case: Case,
    /// Curves that are printed on its case. Each takes x from 0 to 1, and gives y from -1 to 1.
    pub emblem: &'static [fn(f32) -> f32],
    /// What `Block::meter` gives.
    pub reading: Option<Reading>,
    /// For an equaliser: its gain in dB with these values, at a frequency in hertz.
    pub curve: Option<fn(&[f32], f64) -> f64>,
    /// A host's automation knows them by place, so a new one goes at the end.
    pub parameters: &'static [Parameter],
    pub takes: Takes,
    /// After the cabinets, one block takes both channels. Otherwise each channel has its own.
    pub makes_stereo: bool,
    /// Switching it off or removing it takes only its input away, and its tail is heard to the end.
    pub rings_on: bool,
    /// Once nothing has gone in or come out for this long, it holds no sound. The rig then skips it
    /// until there is sound again. With `None` it is never skipped.
    pub memory_s: Option<f64>,
    /// `None` if it would change nothing, as with no model loaded.
    pub build: fn(&BuildContext) -> Option<Box<dyn Block>>,
}

impl Kind {
    /// For the fields that most effects leave alone.
    pub const USUAL: Self = Self {
        id: "",
        name: "",
        purpose: "",
        category: Category::Drive,
        colour: [150, 162, 172],
        case: Case::Pedal,
        emblem: &[],
        reading: None,
        curve: None,
        parameters: &[],
        takes: Takes::Nothing,
        makes_stereo: false,
        rings_on: false,
        memory_s: None,
        build: |_| None,
    };
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}
