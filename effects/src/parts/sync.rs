//! Following the tempo.

use brasa_dsp::block::{Parameter, Role, Tempo};
use brasa_dsp::settings::{Range, SYNC_TO_HOST};

use super::lfo::Speed;

const NOTE_IDS: [&str; 11] = [
    "half",
    "dotted-quarter",
    "quarter",
    "dotted-eighth",
    "quarter-triplet",
    "eighth",
    "triplet",
    "sixteenth",
    "bar",
    "two-bars",
    "four-bars",
];
const NOTE_WORDS: [&str; 11] = [
    "1/2",
    "1/4 dotted",
    "1/4",
    "1/8 dotted",
    "1/4 triplet",
    "1/8",
    "1/8 triplet",
    "1/16",
    "1 bar",
    "2 bars",
    "4 bars",
];
const NOTE_BEATS: [f64; 11] =
    [2.0, 1.5, 1.0, 0.75, 2.0 / 3.0, 0.5, 1.0 / 3.0, 0.25, 4.0, 8.0, 16.0];
/// The notes that are short enough for a delay come first.
const SHORT_NOTES: usize = 8;

pub const QUARTER: f32 = 2.0;
pub const DOTTED_EIGHTH: f32 = 3.0;
pub const EIGHTH: f32 = 5.0;
pub const TRIPLET: f32 = 6.0;
pub const BAR: f32 = 8.0;
pub const TWO_BARS: f32 = 9.0;

pub const SYNC: Parameter =
    Parameter::new("sync", "Sync", Range::Choice(&["off", "tempo", "host"]), 0.0)
        .words(&["Free", "Tempo", "DAW"])
        .role(Role::Sync);

/// The length of one cycle.
pub const fn note(default: f32) -> Parameter {
    Parameter::new("note", "Note", Range::Choice(&NOTE_IDS), default)
        .words(&NOTE_WORDS)
        .role(Role::Note)
}

/// The time of a delay.
pub const fn short_note(default: f32) -> Parameter {
    let range = Range::Choice(NOTE_IDS.split_at(SHORT_NOTES).0);
    Parameter { range, ..note(default) }.words(NOTE_WORDS.split_at(SHORT_NOTES).0)
}

pub const fn rate(slowest: f32, fastest: f32, default: f32) -> Parameter {
    let range = Range::Logarithmic(slowest, fastest);
    Parameter::new("rate", "Rate", range, default).unit("Hz").role(Role::FreeTime)
}

/// For the values of `rate`, `SYNC` and `note`.
pub fn speed(free_hertz: f32, sync: f32, note: f32, tempo: Tempo) -> Speed {
    if sync == 0.0 {
        return Speed::free(free_hertz.into());
    }
    let beats = NOTE_BEATS[note as usize];
    let follows_host = sync == SYNC_TO_HOST;
    let beats_per_minute = if follows_host { tempo.host } else { tempo.own };
    Speed {
        hertz: f64::from(beats_per_minute) / 60.0 / beats,
        song_beats: follows_host.then_some(beats),
    }
}
