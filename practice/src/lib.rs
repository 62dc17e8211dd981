//! The practice room: a song player, a looper, a metronome and a recorder round the rig, and the
//! matching of one tone to another.
//!
//! The editor holds a [`Room`], and the audio thread its [`Player`]. They share only atomics and
//! queues. All reading and writing of files is done on threads of the room's own.
//!
//! This crate serves Brasa's own programs, and its interface may change with any release.

mod action;
pub mod disk;
mod keeper;
mod looper;
pub mod matching;
mod metronome;
mod options;
mod player;
mod recorder;
mod remembered;
mod room;
mod shared;
mod song;
mod status;
#[cfg(test)]
mod tests;

pub use action::{Action, Footswitch};
pub use options::{Meter, Options, Pattern, Playback, TunerOptions, Tuning};
pub use player::{Player, Surroundings};
pub use room::Room;
pub use song::{EXTENSIONS as SONG_EXTENSIONS, PEAK_S, Song, clock, stretched};
pub use status::{LoopMode, Status};

/// Left and right.
type Frame = [f32; 2];
