//! Turning the last stage's drive into rows: what the output filter lets through, roughly.
//!
//! A short filter at the stages' rate has its broad shape. That is too short to hold a speaker's
//! resonance, so bells at the rate of the rows follow it.

use std::f64::consts::PI;

use brasa_dsp::filter::Section;
use brasa_dsp::measure::{db_to_gain, gain_to_db};
use brasa_dsp::ramp::fade_out;
use brasa_dsp::spectrum::{self, Complex};
use fearless_simd::prelude::*;

use crate::RATE;
use crate::analysis::Spectrum;

/// A row (one residual, and its row of the Jacobian) is taken every 4 frames: neighbours would say
/// much the same.
pub const ROW_FRAMES: usize = 4;
const ROW_RATE: f64 = RATE / ROW_FRAMES as f64;
/// The short filter is this many rows long.
pub const OVERLAP: usize = 6;
const BELL_HERTZ: [f64; 7] = [50.0, 90.0, 160.0, 290.0, 520.0, 940.0, 1700.0];
const BELL_OCTAVES: f64 = 0.85;
const BELL_Q: f64 = 1.2;
const MOST_BELL_DB: f64 = 18.0;

/// A bell as a state-variable filter, since a biquad in single precision is noisy so far under its rate.
#[derive(Clone, Copy)]
struct Bell {
    section: Section,
    /// The integrators' gain, what solves their feedback loop, and the band-pass's share of the output.
    gain: f32,
    loop_gain: f32,
    boost: f32,
}

impl Bell {
    fn new(hertz: f64, db: f64) -> Self {
        let (gain, root) = ((PI * hertz / ROW_RATE).tan(), db_to_gain(db / 2.0));
        let damping = 1.0 / (BELL_Q * root);
        Self {
            section: Section::bell(hertz, BELL_Q, db, ROW_RATE),
            gain: gain as f32,
            loop_gain: (1.0 / (1.0 + gain * (gain + damping))) as f32,
            boost: (root / BELL_Q - damping) as f32,
        }
    }

    #[inline(always)]
    fn tick<S: Simd>(&self, state: &mut [S::f32s; 2], input: S::f32s) -> S::f32s {
        let band = (input - state[1]).mul_add(self.gain, state[0]) * self.loop_gain;
        *state = [band + band - state[0], band.mul_add(2.0 * self.gain, state[1])];
        band.mul_add(self.boost, input)
    }
}

type Bells = [Bell; BELL_HERTZ.len()];

fn response_of(bells: &Bells, hertz: f64) -> Complex {
    bells.iter().map(|bell| bell.section.response(hertz, ROW_RATE)).product()
}

/// Neighbours overlap, so each is corrected a few times for what all give together.
fn bells_for(wanted_db: [f64; BELL_HERTZ.len()]) -> Bells {
    let mut gains_db = [0.0; BELL_HERTZ.len()];
    let bells =
        |gains_db: &[f64]| std::array::from_fn(|at| Bell::new(BELL_HERTZ[at], gains_db[at]));
    for _ in 0..8 {
        let so_far = bells(&gains_db);
        for ((db, hertz), wanted_db) in gains_db.iter_mut().zip(BELL_HERTZ).zip(wanted_db) {
            let lacking_db = wanted_db - gain_to_db(response_of(&so_far, hertz).norm());
            *db = (*db + 0.5 * lacking_db).clamp(-MOST_BELL_DB, MOST_BELL_DB);
        }
    }
    bells(&gains_db)
}

/// A few taps, at `factor` times the rate, with the broad `shape` behind the `decimation` filter.
fn short_filter(shape: &Spectrum, decimation: impl Fn(f64) -> Complex, factor: usize) -> Vec<f32> {
    let bins = 128 * factor;
    let magnitude = |bin: usize| {
        let hertz = bin as f64 * 0.5 * RATE * factor as f64 / bins as f64;
        let db = shape.band_db(hertz.clamp(300.0, 14_000.0), 1.0);
        db_to_gain(db) * decimation(hertz).norm().max(0.01) / (1.0 + (hertz / 16e3).powi(8)).sqrt()
    };
    let mut magnitudes: Vec<f64> = (0..=bins).map(magnitude).collect();
    let floor = 0.003 * magnitudes.iter().copied().fold(0.0, f64::max);
    magnitudes.iter_mut().for_each(|magnitude| *magnitude = magnitude.max(floor));
    let mut taps = spectrum::from_magnitudes(&magnitudes);
    taps.truncate(OVERLAP * ROW_FRAMES * factor);
    fade_out(&mut taps, OVERLAP * ROW_FRAMES * factor / 2);
    taps
}

#[derive(Clone)]
pub struct Weighting {
    short: Vec<f32>,
    /// For each step of a row, its share in the row that it ends and in those after.
    shares: Vec<[f32; OVERLAP]>,
    bells: Bells,
}

#[derive(Clone, Copy)]
pub struct Memory<V> {
    /// The rows under way.
    pending: [V; OVERLAP],
    bells: [[V; 2]; BELL_HERTZ.len()],
}

impl<V: Copy> Memory<V> {
    #[inline(always)]
    pub fn new(zero: V) -> Self {
        Self { pending: [zero; OVERLAP], bells: [[zero; 2]; BELL_HERTZ.len()] }
    }
}

impl Weighting {
    /// Stands for `decimation` from `factor` times the rate, and then the output `filter`.
    pub fn new(filter: &[f32], decimation: impl Fn(f64) -> Complex, factor: usize) -> Self {
        let shape = Spectrum::of_response(filter, RATE);
        let short = short_filter(&shape, decimation, factor);
        let short_shape = Spectrum::of_response(&short, RATE * factor as f64);
        let lacking_db =
            |hertz| shape.band_db(hertz, BELL_OCTAVES) - short_shape.band_db(hertz, BELL_OCTAVES);
        let steps = ROW_FRAMES * factor;
        let shares_of = |step| std::array::from_fn(|row| short[(row + 1) * steps - step]);
        let shares = (1..=steps).map(shares_of).collect();
        Self { shares, bells: bells_for(BELL_HERTZ.map(lacking_db)), short }
    }

    pub fn steps_per_row(&self) -> usize {
        self.shares.len()
    }

    /// In the bins of a transform of `size` frames at the take's rate.
    pub fn response(&self, size: usize) -> Vec<Complex> {
        let mut bins = spectrum::forward(&self.short, size * self.steps_per_row() / ROW_FRAMES);
        bins.truncate(size / 2 + 1);
        for (index, bin) in bins.iter_mut().enumerate() {
            *bin *= response_of(&self.bells, index as f64 * RATE / size as f64);
        }
        bins
    }

    #[inline(always)]
    pub fn row<S: Simd>(
        &self,
        simd: S,
        memory: &mut Memory<S::f32s>,
        steps: &[[S::f32s; 2]],
    ) -> S::f32s {
        let mut sums = memory.pending;
        for ([drive, _], shares) in steps.iter().zip(&self.shares) {
            for (sum, &share) in sums.iter_mut().zip(shares) {
                *sum = drive.mul_add(share, *sum);
            }
        }
        memory.pending[..OVERLAP - 1].copy_from_slice(&sums[1..]);
        memory.pending[OVERLAP - 1] = S::f32s::splat(simd, 0.0);
        let mut row = sums[0];
        for (bell, state) in self.bells.iter().zip(&mut memory.bells) {
            row = bell.tick::<S>(state, row);
        }
        row
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Processor;
    use brasa_dsp::filter::Chain;

    use super::*;

    #[test]
    fn it_follows_a_speakers_resonance() {
        let speaker = [Section::bell(100.0, 1.0, 14.0, RATE), Section::low_pass(5000.0, RATE)];
        let mut filter = vec![0.0; 4096];
        filter[0] = 1.0;
        Chain::new(speaker).process(&mut filter);
        let bins = Weighting::new(&filter, |_| 1.0.into(), 1).response(4800);
        for hertz in [50, 100, 200, 400, 1000, 3000] {
            let wanted: Complex =
                speaker.iter().map(|part| part.response(hertz as f64, RATE)).product();
            let error_db = gain_to_db(bins[hertz / 10].norm() / wanted.norm());
            // The bells follow the mean over most of an octave, which is 2 dB under this peak.
            assert!(error_db.abs() < 2.5, "{error_db} dB at {hertz} Hz");
        }
    }
}
