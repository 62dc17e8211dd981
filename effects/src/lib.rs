//! The effects that a slot of the chain can hold. To add one, write a file with a `KIND` and name it
//! in the list below.
//!
//! This crate is Brasa's own, and its interface may change in any release.

mod parts;
mod shifter;

use brasa_dsp::block::{Kind, classic};

macro_rules! effects {
    ($($module:ident,)*) => {
        $(mod $module;)*

        /// Every kind of block. Within a category, this is the order in which they are offered.
        pub static KINDS: &[&Kind] = &[
            &classic::GATE,
            &classic::COMPRESSOR,
            &classic::OVERDRIVE,
            &classic::MODEL,
            &classic::BODY,
            &classic::RESPONSE,
            &classic::ECHO,
            &classic::REVERB,
            $(&$module::KIND,)*
        ];
    };
}

effects! {
    boost,
    volume,
    transposer,
    octaver,
    harmoniser,
    wah,
    auto_wah,
    graphic_eq,
    parametric_eq,
    tone_match,
    chorus,
    flanger,
    phaser,
    vibe,
    vibrato,
    tremolo,
    rotary,
    doubler,
    digital_delay,
    analogue_delay,
    tape_delay,
    hall,
    shimmer,
    spring,
}

pub fn kind_with_id(id: &str) -> Option<&'static Kind> {
    KINDS.iter().copied().find(|kind| kind.id == id)
}
