//! The controls as a host's parameters.

use brasa_dsp::settings::{Control, Range};
use brasa_formats::controls;

use crate::travel::{travel_of, value_at};

/// A hash of the control's id, as nice-plug makes it. Hosts keep the top bit for themselves.
pub const fn id_of(control: Control) -> u32 {
    let mut bytes = control.spec().id.as_bytes();
    let mut hash = 0u32;
    while let [byte, rest @ ..] = bytes {
        hash = hash.wrapping_mul(31).wrapping_add(*byte as u32);
        bytes = rest;
    }
    hash & !(1 << 31)
}

/// Sorted by id, since a host may name a control on every frame.
static BY_ID: [(u32, Control); Control::ALL.len()] = {
    let mut sorted = [(0, Control::Bypass); _];
    let mut count = 0;
    while count < Control::ALL.len() {
        let control = Control::ALL[count];
        let id = id_of(control);
        let mut place = count;
        while place > 0 && sorted[place - 1].0 > id {
            sorted[place] = sorted[place - 1];
            place -= 1;
        }
        sorted[place] = (id, control);
        count += 1;
    }
    sorted
};

pub fn control_with(id: u32) -> Option<Control> {
    let place = BY_ID.binary_search_by_key(&id, |&(id, _)| id).ok()?;
    Some(BY_ID[place].1)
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
