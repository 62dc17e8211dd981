//! MIDI messages, and what each pedal and footswitch is bound to.

mod bindings;
mod clock;
mod message;
mod routes;
mod stored;
mod tap_tempo;

pub use bindings::{Binding, Bindings, Mode, Target, first_ends};
pub use clock::ClockFollower;
pub use message::{BANK_SELECT, Message, Midi, Source};
pub use routes::Routes;
pub use stored::FIELD as BINDINGS_FIELD;
pub use tap_tempo::{Moment, TapTempo};

/// A message on its way to the store.
#[derive(Clone, Copy, Debug)]
pub struct Received {
    pub midi: Midi,
    pub moment: Moment,
    /// What the controllers in `BANK_SELECT` had last sent on its channel.
    pub banks: [u8; 2],
}
