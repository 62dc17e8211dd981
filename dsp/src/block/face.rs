//! What a kind says about its looks. The editor does the drawing.

/// What kind of gear it is drawn as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    Pedal,
    /// A rocking pedal, which moves the parameter whose role is `Treadle`.
    Treadle,
    /// A pedal with a slider in place of each knob.
    Sliders,
    RackUnit,
    /// A machine with two reels of tape.
    Reels,
    /// A wooden cabinet with slots for the sound.
    Louvres,
    /// An open tank with springs in it.
    Tank,
}

/// What a block's meter shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// How far the signal is turned down, in dB.
    Reduction,
    /// The level that is compared with the threshold, where 1 is full scale.
    GateLevel,
}
