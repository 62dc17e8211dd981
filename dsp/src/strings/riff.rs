//! The built-in riff: four bars of a synthetic electric guitar, which loop.

use super::{note_hertz, pluck};
use crate::Processor;
use crate::filter::{Chain, Section};
use crate::measure::{peak, scale};
use crate::ramp::fade_out;

const EIGHTH_S: f64 = 0.25;
const STRUM_S: f64 = 0.006;
/// As a guitar peaks at a well-set interface.
const PEAK: f64 = 0.5;

/// MIDI notes, length in eighths, and strength.
const STROKES: &[(&[u8], f64, f32)] = &[
    (&[40, 47, 52], 2.0, 1.0),
    (&[40], 0.5, 0.7),
    (&[40], 0.5, 0.6),
    (&[43, 50, 55], 2.0, 0.9),
    (&[40], 1.0, 0.7),
    (&[45, 52, 57], 3.0, 1.0),
    (&[40], 1.0, 0.7),
    (&[48, 55, 60], 2.0, 0.9),
    (&[47, 54, 59], 2.0, 0.9),
    (&[45, 52, 57], 2.0, 0.8),
    (&[64], 1.0, 1.0),
    (&[67], 1.0, 0.9),
    (&[69], 1.5, 1.2),
    (&[67], 0.5, 0.7),
    (&[64], 1.0, 0.9),
    (&[62], 1.0, 0.8),
    (&[59], 1.0, 0.9),
    (&[57], 1.0, 0.7),
    (&[40, 47, 52, 56, 59, 64], 8.0, 0.8),
];

pub fn riff(rate: f64) -> Vec<f32> {
    let mut riff = Vec::new();
    for &(notes, eighths, strength) in STROKES {
        let mut stroke = vec![0.0; (eighths * EIGHTH_S * rate) as usize];
        for (string, &note) in notes.iter().enumerate() {
            let rest = &mut stroke[(string as f64 * STRUM_S * rate) as usize..];
            let sound = pluck(note_hertz(note.into()), rest.len(), rate);
            rest.iter_mut().zip(sound).for_each(|(sum, sample)| *sum += strength * sample);
        }
        // A solid body takes less from the string than the guitar that the model was fitted to.
        for (frame, sample) in stroke.iter_mut().enumerate() {
            *sample *= (3.5 - 2.5 * (-4.0 * frame as f64 / rate).exp()) as f32;
        }
        fade_out(&mut stroke, (0.03 * rate) as usize);
        riff.append(&mut stroke);
    }
    // A magnetic pickup hears little bass, and rings with its cable near 3.5 kHz.
    let pickup = Section::second_order(3500.0, 0.6, [0.0, 0.0, 1.0], rate);
    Chain::new([Section::high_pass(90.0, rate), pickup]).process(&mut riff);
    let gain = PEAK / f64::from(peak(&riff));
    scale(&mut riff, gain);
    riff
}
/// For matching levels. The model's attacks are sharper than a real guitar's, so at the same peak
/// the riff is about 5 dB quieter.
pub fn riff_at_guitar_loudness(rate: f64) -> Vec<f32> {
    let mut riff = riff(rate);
    scale(&mut riff, crate::measure::db_to_gain(5.0));
    riff
}
