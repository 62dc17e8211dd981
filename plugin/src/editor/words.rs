//! A musician's words for what the engine and its files call otherwise. Ids do not change.

use brasa_dsp::settings::Control;
use brasa_formats::model::Credits;

use crate::store::Place;

/// Each choice of a control, in its order.
pub fn choices(control: Control) -> &'static [&'static str] {
    match control {
        Control::Input => &["Stereo", "Left", "Right", "Both"],
        Control::Clipper => &["Classic", "Soft", "Round", "Exact (more CPU)"],
        Control::Capacitor => &["Bright", "Warm"],
        Control::AmpRouting => &["Shared", "One each"],
        Control::EchoSync => &["Free", "Tempo", "DAW"],
        Control::EchoNote => &["1/2", "1/4", "1/8 dotted", "1/8", "1/8 triplet", "1/16"],
        Control::ReverbType => &["Room", "Plate", "Spring", "My IR"],
        _ => &[],
    }
}

/// For built-in gear whose name is an id, or that of a published set of parameters.
pub fn gear_name(slot: Place, name: &str) -> &str {
    match (slot, name) {
        (Place::Model(_), "Blues overdrive G1BD3") => "Blues overdrive 1",
        (Place::Model(_), "Blues overdrive G2BD1") => "Blues overdrive 2",
        (Place::Body, "guitar") => "Acoustic guitar",
        (Place::Body, "guitar-mild") => "Mild acoustic",
        (Place::Body, "bass") => "Acoustic bass",
        _ => name,
    }
}

/// A model's gear and author, and whether it has a cabinet in it.
pub fn credit_line(credits: &Credits, has_cabinet: bool) -> String {
    let author =
        if credits.author.is_empty() { String::new() } else { format!("by {}", credits.author) };
    let parts = [if has_cabinet { "With cabinet" } else { "" }, &credits.gear, &author];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("  ·  ")
}

#[cfg(test)]
mod tests {
    use brasa_dsp::settings::Range;

    use super::*;

    #[test]
    fn every_choice_has_a_word() {
        for &control in Control::ALL {
            let ids = if let Range::Choice(ids) = control.spec().range { ids } else { &[] };
            assert_eq!(choices(control).len(), ids.len(), "{control:?}");
        }
    }
}
