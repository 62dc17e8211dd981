//! What a host sends with a block, in either format.

use brasa_dsp::settings::Control;

use crate::audio::Transport;
use crate::store::Midi;

/// The controllers that choose the bank of the next program change. They are handled before one of
/// the same frame, however the host orders them.
pub const BANK_SELECT: [u8; 2] = [0, 32];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// To this travel.
    Automation(Control, f64),
    /// By this travel, on top of the automation.
    Modulation(Control, f64),
    Midi(Midi),
    Transport(Transport),
}
