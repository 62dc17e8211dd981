//! Synthetic notes, made ahead of time: these functions allocate.

mod riff;
mod two_plane;

use std::f64::consts::TAU;

pub use riff::{riff, riff_at_guitar_loudness};
pub use two_plane::pluck;

use crate::spectrum::Complex;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// The pitch of a MIDI note number, with A4 at 440 Hz.
pub fn note_hertz(note: f64) -> f64 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}

/// The nearest note's name, such as "G#3", and how many cents above it `hertz` is.
pub fn nearest_note(hertz: f64) -> (String, f64) {
    let note = 69.0 + 12.0 * (hertz / 440.0).log2();
    let whole = note.round() as i32;
    (
        format!("{}{}", NAMES[whole.rem_euclid(12) as usize], whole.div_euclid(12) - 1),
        100.0 * (note - note.round()),
    )
}

/// The MIDI number of a name such as "E2", "G#3" or "Bb1".
pub fn parse_note(name: &str) -> Option<i32> {
    let (letter, rest) = name.split_at_checked(1)?;
    let step = NAMES.iter().position(|known| known.eq_ignore_ascii_case(letter))? as i32;
    let sharp = rest.strip_prefix(['#', '♯']).map(|octave| (1, octave));
    let (accidental, octave) =
        sharp.or(rest.strip_prefix(['b', '♭']).map(|octave| (-1, octave))).unwrap_or((0, rest));
    Some(12 * (i32::from(octave.parse::<u8>().ok()?) + 1) + step + accidental)
}

/// A sawtooth with no partial over half the rate, whose higher partials die sooner, as a string's do.
pub fn sawtooth(hertz: f64, frames: usize, rate: f64) -> Vec<f32> {
    let mut samples = vec![0.0; frames];
    for partial in
        (1..).map(f64::from).take_while(|partial| partial * hertz < (0.45 * rate).min(20_000.0))
    {
        let turn =
            Complex::new(-1.5 - partial * hertz / 600.0, TAU * partial * hertz).unscale(rate).exp();
        let mut phasor = Complex::from(0.5 / partial);
        for sample in &mut samples {
            *sample += phasor.im as f32;
            phasor *= turn;
            if phasor.norm_sqr() < 1e-16 {
                break;
            }
        }
    }
    samples
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_writes_note_names() {
        assert_eq!(
            ["E2", "g#3", "Bb1", "B0", "H2", "E", "é"].map(parse_note),
            [Some(40), Some(56), Some(34), Some(23), None, None, None]
        );
        assert_eq!(nearest_note(207.0).0, "G#3");
    }

    /// By how far the fundamental's phase turns between two windows, which owes nothing to the tuner.
    #[test]
    fn plucks_from_b0_to_e6_are_in_tune_within_two_cents() {
        for (rate, note) in [22_050.0, 48_000.0, 192_000.0]
            .into_iter()
            .flat_map(|rate| (23..=88).map(move |note| (rate, note)))
        {
            let (hertz, window) = (note_hertz(note.into()), rate as usize / 3);
            let sound = pluck(hertz, 2 * window, rate);
            let phasor = |start: usize| -> Complex {
                let weight = |at: usize| 1.0 - (TAU * at as f64 / window as f64).cos();
                (0..window)
                    .map(|at| {
                        f64::from(sound[start + at])
                            * weight(at)
                            * Complex::cis(-TAU * hertz * (start + at) as f64 / rate)
                    })
                    .sum()
            };
            let hop = window / 8;
            let off_hertz = (phasor(2 * hop) / phasor(hop)).arg() * rate / (TAU * hop as f64);
            assert!(
                (1200.0 * (1.0 + off_hertz / hertz).log2()).abs() < 2.0,
                "note {note} at {rate} Hz"
            );
        }
    }
}
