//! MIDI messages, and what each pedal and footswitch is bound to.

mod bindings;
mod message;
mod routes;
mod tap_tempo;

pub use bindings::{Binding, Bindings, Mode, Target};
pub use message::{Message, Midi, Source};
pub use routes::Routes;
pub use tap_tempo::{Moment, TapTempo};
