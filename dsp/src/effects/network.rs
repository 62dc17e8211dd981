//! A feedback delay network (Jot and Chaigne, 1991), behind a diffuser.
//!
//! Each line loses in proportion to its length and the matrix loses nothing, so all modes near one
//! frequency die at one rate, and none rings on alone. Nothing is modulated, so nothing detunes.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::TAIL_OVER_DECAY;
use super::ring::Ring;
use super::send::Effect;
use crate::channels::Pair;
use crate::convolver::Convolver;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::{Processor, Random, simd};

/// The most frames in one pass through the feedback loop.
const PIECE: usize = 64;
/// How many channels the diffuser has.
const DIFFUSED: usize = 8;
/// The decay is as set at the first, and shorter by `Design::treble_decay` at the second.
const MIDDLE_HERTZ: f64 = 700.0;
const TREBLE_HERTZ: f64 = 6000.0;

type Row = [f32; PIECE];

pub struct Design {
    /// The shortest line and the longest. The others lie between them in even ratios.
    pub lines_ms: [f64; 2],
    /// The longest delay in each step of the diffuser.
    pub diffuser_ms: &'static [f64],
    /// The decay time at `TREBLE_HERTZ` over that at `MIDDLE_HERTZ`.
    pub treble_decay: f64,
    /// A filter in each line, with a gain of at most 1, and by how many frames it delays the middle.
    pub dispersion: Option<(Vec<f32>, usize)>,
}

/// The nearest prime from `frames` up. Lines of prime length share no period.
fn prime_from(frames: f64) -> usize {
    let is_prime =
        |number: &usize| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
    (frames.max(2.0) as usize..).find(is_prime).unwrap_or(2)
}

/// Scales each row by its gain, then applies a fast Walsh-Hadamard transform across the rows.
#[inline(always)]
fn mix<S: Simd, const N: usize>(simd: S, rows: &mut [Row; N], gains: &[f32; N], frames: usize) {
    for at in (0..frames.min(PIECE)).step_by(8) {
        let mut vectors = [f32x8::splat(simd, 0.0); N];
        for index in 0..N {
            vectors[index] = f32x8::from_slice(simd, &rows[index][at..at + 8]) * gains[index];
        }
        for distance in [1, 2, 4, 8, 16] {
            for index in 0..N {
                if index & distance == 0 && distance < N {
                    let (a, b) = (vectors[index], vectors[index + distance]);
                    (vectors[index], vectors[index + distance]) = (a + b, a - b);
                }
            }
        }
        for index in 0..N {
            vectors[index].store_slice(&mut rows[index][at..at + 8]);
        }
    }
}

/// Gains of random sign that make `mix` lossless.
fn lossless_gains<const N: usize>(random: &mut Random) -> [f32; N] {
    std::array::from_fn(|_| [-1.0, 1.0][random.below(2)] / (N as f32).sqrt())
}

/// A delay per channel, then a Hadamard mix: an all-pass that turns each echo into eight.
struct DiffuserStep {
    rings: [Ring; DIFFUSED],
    gains: [f32; DIFFUSED],
}

/// A one-pole low-pass.
#[derive(Clone, Copy, Default)]
struct Loss {
    gain: f32,
    pole: f32,
}

impl Loss {
    /// With these gains in the middle and in the treble.
    fn new(middle: f64, treble: f64, rate: f64) -> Self {
        let [at_middle, at_treble] = [MIDDLE_HERTZ.min(0.05 * rate), TREBLE_HERTZ.min(0.4 * rate)]
            .map(|hertz| (TAU * hertz / rate).cos());
        // One pole can fall only so steeply.
        let ratio = (treble / middle).clamp(0.4, 1.0 - 1e-9).powi(2);
        let half_sum = (at_middle - ratio * at_treble) / (1.0 - ratio);
        let pole = 1.0 / (half_sum + (half_sum * half_sum - 1.0).sqrt());
        let gain = middle * (1.0 - 2.0 * pole * at_middle + pole * pole).sqrt();
        Self { gain: gain as f32, pole: pole as f32 }
    }
}

pub struct Network<const LINES: usize> {
    level: Level,
    diffuser: Box<[DiffuserStep]>,
    lines: [Ring; LINES],
    dispersion: Box<[Convolver]>,
    dispersion_frames: usize,
    gains: [f32; LINES],
    /// When the decay changes, each line's loss glides from the first of these to the second.
    losses: [[Loss; LINES]; 2],
    glide: Ramp,
    low_passed: [f32; LINES],
    /// Makes the whole tail as loud as its input, at any decay.
    input_gain: Ramp,
    decay_s: f32,
    treble_decay: f64,
    rows: Box<([Row; DIFFUSED], [Row; LINES])>,
    rate: f64,
}

impl<const LINES: usize> Network<LINES> {
    /// `LINES` is 4, 8, 16 or 32.
    pub fn new(design: Design, rate: f64) -> Self {
        let (mut random, [shortest, longest]) = (Random::new(1), design.lines_ms);
        let ring = |ms: f64| Ring::new(prime_from(1e-3 * ms * rate));
        let step = |&ms: &f64| DiffuserStep {
            rings: std::array::from_fn(|index| {
                ring(ms * (index as f64 + random.unit()) / DIFFUSED as f64)
            }),
            gains: lossless_gains(&mut random),
        };
        let diffuser = design.diffuser_ms.iter().map(step).collect();
        // Out of order, so that no output hears short lines with one sign and long ones with the other.
        let place = |index: usize| (13 * index % LINES) as f64 / (LINES - 1) as f64;
        let (taps, dispersion_frames) = design.dispersion.unwrap_or_default();
        let filters = if taps.is_empty() { 0 } else { LINES };
        Self {
            level: simd::level(),
            diffuser,
            lines: std::array::from_fn(|index| {
                ring(shortest * (longest / shortest).powf(place(index)))
            }),
            dispersion: (0..filters).map(|_| Convolver::new(&taps)).collect(),
            dispersion_frames,
            gains: lossless_gains(&mut random),
            losses: [[Loss::default(); LINES]; 2],
            glide: Ramp::new(1.0, rate),
            low_passed: [0.0; LINES],
            input_gain: Ramp::new(0.0, rate),
            decay_s: 0.0,
            treble_decay: design.treble_decay,
            rows: Box::new(([[0.0; PIECE]; DIFFUSED], [[0.0; PIECE]; LINES])),
            rate,
        }
    }

    #[inline(always)]
    fn loss_at(losses: &[[Loss; LINES]; 2], line: usize, share: f32) -> Loss {
        let [from, to] = [losses[0][line], losses[1][line]];
        Loss {
            gain: from.gain + share * (to.gain - from.gain),
            pole: from.pole + share * (to.pole - from.pole),
        }
    }

    #[inline(always)]
    fn apply_losses(&mut self, frames: usize) {
        let (rows, losses) = (&mut self.rows.1, &self.losses);
        if self.glide.is_moving() {
            for at in 0..frames {
                let share = self.glide.advance();
                for (line, (row, state)) in rows.iter_mut().zip(&mut self.low_passed).enumerate() {
                    let loss = Self::loss_at(losses, line, share);
                    *state = loss.gain * row[at] + loss.pole * *state;
                    row[at] = *state;
                }
            }
            return;
        }
        // Four lines at a time, so that their recursions overlap in the pipeline.
        let groups =
            rows.as_chunks_mut::<4>().0.iter_mut().zip(self.low_passed.as_chunks_mut::<4>().0);
        for ((rows, kept), losses) in groups.zip(losses[1].as_chunks::<4>().0) {
            let (mut states, losses) = (*kept, *losses);
            for at in 0..frames.min(PIECE) {
                for ((row, state), loss) in rows.iter_mut().zip(&mut states).zip(&losses) {
                    *state = loss.gain * row[at] + loss.pole * *state;
                    row[at] = *state;
                }
            }
            *kept = states;
        }
    }

    /// No more frames than `PIECE`, or than the shortest line holds.
    #[inline(always)]
    fn go_round<S: Simd>(&mut self, simd: S, [left, right]: Pair) {
        let frames = left.len();
        for (index, row) in self.rows.0.iter_mut().enumerate() {
            row[..frames].copy_from_slice(if index % 2 == 0 || right.is_empty() {
                left
            } else {
                right
            });
        }
        for step in &mut self.diffuser {
            for (ring, row) in step.rings.iter_mut().zip(&mut self.rows.0) {
                ring.delay(&mut row[..frames]);
            }
            mix(simd, &mut self.rows.0, &step.gains, frames);
        }
        for (line, row) in self.lines.iter().zip(&mut self.rows.1) {
            line.read(&mut row[..frames]);
        }
        for (filter, row) in self.dispersion.iter_mut().zip(&mut self.rows.1) {
            filter.process(&mut row[..frames]);
        }
        self.apply_losses(frames);
        let (inputs, rows) = &mut *self.rows;
        mix(simd, rows, &self.gains, frames);
        // Two rows of the Hadamard matrix are orthogonal, which decorrelates left and right.
        left.copy_from_slice(&rows[1][..frames]);
        right.copy_from_slice(&rows[2][..right.len()]);
        for (index, (line, row)) in self.lines.iter_mut().zip(rows).enumerate() {
            row.iter_mut().zip(&inputs[index % DIFFUSED]).for_each(|(sum, input)| *sum += input);
            line.write(&row[..frames]);
        }
    }
}

impl<const LINES: usize> Adjustable for Network<LINES> {
    fn adjust(&mut self, settings: &Settings) {
        self.set_decay(settings[Control::ReverbDecay]);
    }
}

impl<const LINES: usize> Network<LINES> {
    /// The time in which the middle frequencies fall by 60 dB.
    pub fn set_decay(&mut self, decay_s: f32) {
        if std::mem::replace(&mut self.decay_s, decay_s) == decay_s {
            return;
        }
        let decay_frames = f64::from(self.decay_s) * self.rate;
        let gain = |line: &Ring| {
            1e-3f64.powf((line.frames + self.dispersion_frames) as f64 / decay_frames)
        };
        let gains = self.lines.each_ref().map(gain);
        self.losses = [
            std::array::from_fn(|line| Self::loss_at(&self.losses, line, self.glide.value())),
            gains.map(|gain| Loss::new(gain, gain.powf(self.treble_decay.recip()), self.rate)),
        ];
        self.glide = Ramp::new(0.0, self.rate);
        self.glide.set(1.0);
        let kept_energy = gains.iter().map(|gain| gain * gain).sum::<f64>() / LINES as f64;
        self.input_gain.set(((1.0 - kept_energy) / kept_energy).sqrt() as f32);
    }
}

impl<const LINES: usize> Effect for Network<LINES> {
    fn process(&mut self, mut channels: Pair) {
        self.input_gain.apply_to_pair(&mut channels);
        // The first line is the shortest.
        let (piece, [left, right]) = (PIECE.min(self.lines[0].frames), channels);
        let mut right = right.chunks_mut(piece);
        for left in left.chunks_mut(piece) {
            let channels = [left, right.next().unwrap_or_default()];
            dispatch!(self.level, simd => self.go_round(simd, channels));
        }
    }

    fn clear(&mut self) {
        let diffuser = self.diffuser.iter_mut().flat_map(|step| &mut step.rings);
        diffuser.chain(&mut self.lines).for_each(Ring::clear);
        self.dispersion.iter_mut().for_each(Convolver::reset);
        self.low_passed = [0.0; LINES];
        // Frames past the end of a short piece are mixed too, and must stay finite.
        self.rows.0.iter_mut().chain(&mut self.rows.1).for_each(|row| row.fill(0.0));
    }

    fn settle(&mut self) {
        self.glide.settle();
        self.input_gain.settle();
    }

    /// Longer than any design's way from its input through its longest line.
    fn memory_frames(&self) -> usize {
        (0.3 * self.rate) as usize
    }

    fn tail_frames(&self) -> usize {
        (TAIL_OVER_DECAY * f64::from(self.decay_s) * self.rate) as usize
    }
}
