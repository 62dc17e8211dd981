//! The MIDI messages that Brasa has a use for.

use serde::{Deserialize, Serialize};

/// From here up are the channel mode messages, which hosts send whenever they stop.
const CONTROLLERS: u8 = 120;

/// The two controllers that choose which 128 presets the next program change counts through.
pub const BANK_SELECT: [Source; 2] = [Source::Controller(0), Source::Controller(32)];

/// A pedal, a knob or a key, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Controller(u8),
    Note(u8),
}

impl std::fmt::Display for Source {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Controller(number) => write!(formatter, "CC {number}"),
            Self::Note(number) => write!(formatter, "Note {number}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// To a travel from 0 to 1. A note is at 1 while it is held.
    Move(Source, f32),
    Program(u8),
    /// One of the 24 in each beat. It has no channel.
    Clock,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Midi {
    /// From 1 to 16, as on a pedal's display.
    pub channel: u8,
    pub message: Message,
}

/// The `index` that these take is a channel as messages hold it, from 0.
impl Midi {
    fn on(index: u8, message: Message) -> Self {
        Self { channel: index % 16 + 1, message }
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [status @ 0x80..=0x9f, key, velocity, ..] => {
                Self::note(status, key, status >= 0x90 && velocity > 0)
            }
            [status @ 0xb0..=0xbf, number, value @ ..=127, ..] => {
                Self::controller(status, number, f32::from(value) / 127.0)
            }
            [status @ 0xc0..=0xcf, number @ ..=127, ..] => Some(Self::program(status, number)),
            [0xf8, ..] => Some(Self::on(0, Message::Clock)),
            _ => None,
        }
    }

    pub fn controller(index: u8, number: u8, travel: f32) -> Option<Self> {
        let message = Message::Move(Source::Controller(number), travel.clamp(0.0, 1.0));
        (number < CONTROLLERS && travel.is_finite()).then(|| Self::on(index, message))
    }

    pub fn note(index: impl TryInto<u8>, key: impl TryInto<u8>, is_held: bool) -> Option<Self> {
        let key = key.try_into().ok().filter(|&key| key <= 127)?;
        Some(Self::on(index.try_into().ok()?, Message::Move(Source::Note(key), is_held.into())))
    }

    pub fn program(index: u8, number: u8) -> Self {
        Self::on(index, Message::Program(number))
    }
}
