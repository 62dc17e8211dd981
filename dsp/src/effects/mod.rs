//! The echo and the reverb. Each is on a send, and its return is mixed with the dry signal.

mod chirp;
mod echo;
mod network;
mod pre_delay;
mod reverb;
mod ring;
mod send;

pub use chirp::chirp;
pub use network::{Design, Network};
pub use pre_delay::PreDelay;
pub use send::{Effect, SendStage, mix_gains};

use crate::cabinet::ImpulseResponse;
use crate::channels::Layout;
use crate::settings::Control;

/// A tail is counted until it is 80 dB down: this many times as long as it takes to fall by 60.
const TAIL_OVER_DECAY: f64 = 4.0 / 3.0;

pub fn echo(layout: Layout, rate: f64) -> SendStage {
    SendStage::new(Control::EchoMix, None, vec![Box::new(echo::Echo::new(layout, rate))], rate)
}

/// `response` is the user's own.
pub fn reverb(
    response: Option<&ImpulseResponse>,
    raw: bool,
    layout: Layout,
    rate: f64,
) -> SendStage {
    let reverbs = reverb::each_type(response, raw, layout, rate);
    SendStage::new(Control::ReverbMix, Some(Control::ReverbType), reverbs, rate)
}
