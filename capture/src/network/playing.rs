//! What is played to a teacher: minutes of sound that are never twice the same.

use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{db_to_gain, rms, scale, sine};
use brasa_dsp::ramp::{fade_in, fade_out};
use brasa_dsp::{Processor, Random, strings};
use rayon::prelude::*;

use crate::{RATE, frames, signal};

/// Recordings to cut phrases from.
pub struct Sources(Vec<Vec<f32>>);

fn log_between(random: &mut Random, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.unit())
}

impl Sources {
    /// Synthetic guitars and basses, and `own`, the playing of a take.
    pub fn new(own: &[f32], seed: u64) -> Self {
        // The test signal's own seeds are small.
        let synthetic =
            |index| signal::playing(frames(12.0), (-12.0, -6.0), (seed << 16) ^ (1000 + index));
        let mut sources: Vec<Vec<f32>> = (0..8u64).into_par_iter().map(synthetic).collect();
        sources.push(strings::riff(RATE));
        // Each source is drawn as often as the next.
        let pieces = own.chunks(frames(12.0)).filter(|piece| piece.len() > frames(1.5));
        sources.extend(pieces.take(16).map(<[f32]>::to_vec));
        Self(sources)
    }

    /// A cutting of `length` at an RMS of 1, through a random tone control.
    fn cutting(&self, length: usize, random: &mut Random) -> Vec<f32> {
        let source = &self.0[random.below(self.0.len())];
        let mut cutting = source[random.below(source.len() - length)..][..length].to_vec();
        let mut bell = || {
            let hertz = log_between(random, 60.0, 9000.0);
            Section::bell(hertz, random.between(0.5, 2.0), random.between(-9.0, 9.0), RATE)
        };
        let bells = [bell(), bell()];
        let tilt = Section::high_shelf(
            log_between(random, 500.0, 4000.0),
            random.between(-12.0, 6.0),
            RATE,
        );
        Chain::new([bells[0], bells[1], tilt]).process(&mut cutting);
        let gain = [1.0, -1.0][random.below(2)] / rms(&cutting).max(1e-3);
        scale(&mut cutting, gain);
        cutting
    }

    /// Phrases whose RMS levels lie between `levels_db`, the loud ones more often, over faint hiss.
    pub fn playing(&self, length: usize, levels_db: [f64; 2], random: &mut Random) -> Vec<f32> {
        joined(length, random, |random| {
            let length = frames(log_between(random, 0.04, 0.6));
            let mut phrase = self.cutting(length, random);
            if random.unit() < 0.3 {
                let (second, gain) = (self.cutting(length, random), random.unit() as f32);
                phrase.iter_mut().zip(second).for_each(|(sum, sample)| *sum += gain * sample);
            }
            let db = levels_db[1] + (levels_db[0] - levels_db[1]) * random.unit().powi(2);
            let hiss = db_to_gain(random.between(-110.0, -65.0)) as f32;
            let gain = db_to_gain(db) as f32;
            for (sample, noise) in phrase.iter_mut().zip(random.noise(length)) {
                *sample = gain * *sample + hiss * noise;
            }
            phrase
        })
    }
}

/// Sines all over the band. They show a network the ends of the band, and how little a model that
/// is oversampled aliases.
pub fn tones(length: usize, random: &mut Random) -> Vec<f32> {
    joined(length, random, |random| {
        let hertz = if random.unit() < 0.7 {
            log_between(random, 800.0, 6000.0)
        } else {
            log_between(random, 20.0, 20_000.0)
        };
        let amplitude = log_between(random, 0.02, 0.6);
        sine(hertz, amplitude, frames(random.between(0.05, 0.3)), RATE)
    })
}

/// `length` frames of phrases, each fading into the next.
fn joined(
    length: usize,
    random: &mut Random,
    mut phrase: impl FnMut(&mut Random) -> Vec<f32>,
) -> Vec<f32> {
    let (mut all, mut overlap) = (Vec::with_capacity(length + frames(1.0)), 0);
    while all.len() < length {
        let (mut next, start) = (phrase(random), all.len() - overlap);
        fade_in(&mut next, overlap);
        overlap = frames(log_between(random, 0.001, 0.015));
        fade_out(&mut next, overlap);
        all.resize(start + next.len(), 0.0);
        all[start..].iter_mut().zip(next).for_each(|(sum, sample)| *sum += sample);
    }
    all.truncate(length);
    all
}
