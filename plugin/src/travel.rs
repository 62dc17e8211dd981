//! A control's travel from 0 to 1, as knobs, MIDI controllers and hosts see it.
//!
//! Hosts store automation as travel, so these curves never change.

use brasa_dsp::settings::{Control, Range};

/// The power that puts the geometric mean of a logarithmic range at half travel.
pub fn skew(control: Control) -> f32 {
    match control.spec().range {
        Range::Logarithmic(low, high) => 0.5f32.log(((low * high).sqrt() - low) / (high - low)),
        _ => 1.0,
    }
}

/// How many steps a switch or a choice has after its first.
pub fn step_count(control: Control) -> Option<u32> {
    let range = control.spec().range;
    matches!(range, Range::Switch | Range::Choice(_)).then(|| range.bounds().1 as u32)
}

pub fn travel_of(control: Control, value: f32) -> f32 {
    let (low, high) = control.spec().range.bounds();
    ((value.clamp(low, high) - low) / (high - low)).powf(skew(control))
}

pub fn value_at(control: Control, travel: f32) -> f32 {
    let (low, high) = control.spec().range.bounds();
    let value = travel.clamp(0.0, 1.0).powf(skew(control).recip()) * (high - low) + low;
    match control.spec().range {
        Range::Switch => f32::from(value > 0.5),
        Range::Choice(_) => value.round(),
        Range::Linear(..) | Range::Logarithmic(..) => value,
    }
}
