//! The controls as a host's parameters.

use brasa_dsp::settings::{Control, Range};
use brasa_formats::controls;

use crate::travel::{travel_of, value_at};

/// A hash of the control's id, as nice-plug makes it. Hosts keep the top bit for themselves.
pub fn id_of(control: Control) -> u32 {
    let add = |hash: u32, byte| hash.wrapping_mul(31).wrapping_add(u32::from(byte));
    control.spec().id.bytes().fold(0, add) & !(1 << 31)
}

pub fn control_with(id: u32) -> Option<Control> {
    Control::ALL.iter().copied().find(|&control| id_of(control) == id)
}

/// Hosts join value and unit as they are, so it starts with a space.
pub fn unit(control: Control) -> &'static str {
    let own = control.spec().unit;
    [" dB", " Hz", " ms", " s", " BPM"]
        .into_iter()
        .find(|spaced| &spaced[1..] == own)
        .unwrap_or(own)
}

/// Without the unit.
pub fn text(control: Control, travel: f64) -> String {
    match (control.spec().range, value_at(control, travel as f32)) {
        (Range::Switch, value) => if value == 0.0 { "Off" } else { "On" }.into(),
        (_, value) => controls::show(control, value),
    }
}

/// The travel for what a user typed.
pub fn parse(control: Control, text: &str) -> Option<f64> {
    controls::parse(control, text).ok().map(|value| travel_of(control, value).into())
}

/// The value for a travel that a host sent. `None` if that is not a number, or is just `present`
/// coming back: by way of the travel, the value would be rounded.
pub fn changed_value(control: Control, travel: f64, present: f32) -> Option<f32> {
    let is_new = travel.is_finite() && travel as f32 != travel_of(control, present);
    is_new.then(|| value_at(control, travel as f32))
}
