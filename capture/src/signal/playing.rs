//! The test signal's playing: random notes and chords from random instruments.
//!
//! It has its own string synthesis, since `brasa_dsp::strings` may improve and this may not change.

use std::f64::consts::TAU;

use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{db_to_gain, peak, scale};
use brasa_dsp::ramp::fade_out;
use brasa_dsp::strings::note_hertz;
use brasa_dsp::{Processor, Random};

use crate::{RATE, frames};

/// Semitones above the root.
const SHAPES: [&[u8]; 8] =
    [&[0], &[0], &[0], &[0, 7], &[0, 7, 12], &[0, 5], &[0, 7, 12, 16, 19], &[0, 7, 10, 15, 19, 24]];

/// Strokes whose peaks lie between `levels_db`, and exactly `length` frames of them.
pub fn playing(length: usize, levels_db: (f64, f64), seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let (mut samples, mut place_in_range) = (Vec::new(), 0.0);
    while samples.len() < length {
        // The golden ratio covers the levels evenly in any stretch. Loud ones get more turns.
        place_in_range = (place_in_range + 0.618_034f64).fract();
        let db = levels_db.1 + (levels_db.0 - levels_db.1) * place_in_range.powf(1.6);
        let mut stroke = stroke(&mut random);
        let gain = db_to_gain(db) / f64::from(peak(&stroke));
        scale(&mut stroke, gain);
        samples.append(&mut stroke);
    }
    samples.truncate(length);
    fade_out(&mut samples, frames(0.02));
    samples
}

fn stroke(random: &mut Random) -> Vec<f32> {
    let mut stroke = vec![0.0; frames(0.07 * 6f64.powf(random.unit()))];
    let shape = SHAPES[random.below(SHAPES.len())];
    let root = match (shape.len(), random.below(5)) {
        (1, 0) => random.between(23.0, 43.0),
        (1, _) => random.between(40.0, 84.0),
        _ => random.between(36.0, 60.0),
    };
    let (decay_s, strum_s) = (0.06 * 40f64.powf(random.unit()), random.between(0.0, 0.01));
    for (index, &interval) in shape.iter().enumerate() {
        let hertz = note_hertz(root + f64::from(interval) + random.between(-0.08, 0.08));
        string(&mut stroke[frames(strum_s * index as f64)..], hertz, decay_s, random);
    }
    let (resonance_hertz, damping) = (1500.0 * 5f64.powf(random.unit()), random.between(0.35, 1.5));
    let pickup = Section::second_order(resonance_hertz, damping, [0.01, 0.0, 1.0], RATE);
    Chain::new([Section::high_pass(25.0, RATE), pickup]).process(&mut stroke);
    fade_out(&mut stroke, frames(random.between(0.004, 0.03)));
    stroke
}

/// Adds the partials of a stiff string, as a pickup somewhere along it hears them.
fn string(output: &mut [f32], hertz: f64, decay_s: f64, random: &mut Random) {
    let (pick_place, pickup_place) = (random.between(0.08, 0.3), random.between(0.05, 0.25));
    let (tilt, stiffness) = (random.between(0.7, 1.7), random.between(1e-5, 2e-4));
    // A real note soon loses the sharp edges of the ideal one.
    let (scatter, polarity) = (random.between(0.0, 3.0), [1.0, -1.0][random.below(2)]);
    let mut first_level = None;
    for partial in (1..=80).map(f64::from) {
        let partial_hertz = hertz * partial * (1.0 + stiffness * partial * partial).sqrt();
        if partial_hertz > 12_000.0 {
            break;
        }
        let comb = |place: f64| (0.5 * TAU * partial * place).sin();
        let level = comb(pick_place) * comb(pickup_place) / partial.powf(tilt);
        let level = polarity * level / *first_level.get_or_insert(level);
        let nepers_per_s = 1.0 / decay_s + partial_hertz / 700.0;
        let (radius, radians) = ((-nepers_per_s / RATE).exp(), TAU * partial_hertz / RATE);
        let phase = scatter * random.between(-1.0, 1.0);
        let (mut last, mut now) = (level * (phase - radians).sin() / radius, level * phase.sin());
        let (push, pull) = (2.0 * radius * radians.cos(), radius * radius);
        for sample in output.iter_mut() {
            *sample += now as f32;
            (last, now) = (now, push * now - pull * last);
        }
    }
}
