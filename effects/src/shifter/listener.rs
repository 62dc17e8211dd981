//! What the voices need to know of the input. It works on a copy at about 12 kHz.

use std::ops::RangeInclusive;

use brasa_dsp::block::CHUNK;
use brasa_dsp::filter::{BlockFilter, Section};
use brasa_dsp::simd::{self, Aligned};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::Playing;
use super::peaks::{self, Peaks};
use super::picks::Picks;

const SLOW_RATE: f64 = 12_000.0;
/// These are in samples of the slow copy.
const KEPT: usize = peaks::SIZE;
const HOP: usize = 16;
const SPLICE_WINDOW: usize = 256;
const PITCH_WINDOW: usize = 160;
const MOST_LAGS: usize = 1024;

const HOPS_PER_SPECTRUM: usize = 16;
const HOPS_PER_PITCH: usize = 2;
/// From a seven-string's low B to the top of the neck.
const PITCH_HERTZ: [f64; 2] = [58.0, 1400.0];
const CLEAR_PITCH: f32 = 0.88;

/// A place where the input looks like it does at another.
#[derive(Clone, Copy)]
pub struct Match {
    /// In frames at the full rate.
    pub delay: f64,
    /// The normalised correlation: 1 for the very same wave.
    pub likeness: f32,
}

/// The top of the parabola through three points: how far it is from the middle one, and its height.
pub fn parabola([before, middle, after]: [f32; 3]) -> (f32, f32) {
    let offset = 0.5 * (after - before) / (2.0 * middle - before - after).max(1e-20);
    (offset, middle + 0.25 * (after - before) * offset)
}

pub struct Listener {
    level: Level,
    picks: Picks,
    low_pass: BlockFilter,
    /// Frames for each slow sample.
    factor: usize,
    frames_into_sample: usize,
    samples_into_hop: usize,
    hops: usize,
    /// A ring, written twice, so that the last `KEPT` samples lie in a row from `oldest`.
    slow: Aligned,
    oldest: usize,
    likenesses: Aligned,
    /// `None` if it is for single notes.
    peaks: Option<Peaks>,
    rate: f64,
}

impl Listener {
    pub fn new(playing: Playing, rate: f64) -> Self {
        let factor = (rate / SLOW_RATE).round().max(1.0);
        // Butterworth's, of the fourth order.
        let section =
            |damping| Section::second_order(0.33 * rate / factor, damping, [0.0, 0.0, 1.0], rate);
        Self {
            level: simd::level(),
            picks: Picks::new(rate),
            low_pass: BlockFilter::new(&[1.848, 0.765].map(section)),
            factor: factor as usize,
            frames_into_sample: 0,
            samples_into_hop: 0,
            hops: 0,
            slow: Aligned::zeros(2 * KEPT),
            oldest: 0,
            likenesses: Aligned::zeros(MOST_LAGS),
            peaks: (playing == Playing::Chords).then(Peaks::new),
            rate,
        }
    }

    pub fn reset(&mut self) {
        self.picks = Picks::new(self.rate);
        self.low_pass.reset();
        (self.frames_into_sample, self.samples_into_hop, self.hops) = (0, 0, 0);
        self.slow.fill(0.0);
    }

    pub fn hop_frames(&self) -> usize {
        HOP * self.factor
    }

    pub fn frames_left_in_hop(&self) -> usize {
        (HOP - self.samples_into_hop) * self.factor - self.frames_into_sample
    }

    pub fn frames_since_pick(&self) -> usize {
        self.picks.frames_since
    }

    /// No more frames than are left in the hop. Returns the frame of any pick.
    pub fn hear(&mut self, samples: &[f32]) -> Option<usize> {
        let filtered = &mut [0.0; CHUNK][..samples.len()];
        self.low_pass.process(samples, filtered);
        let first = self.factor - 1 - self.frames_into_sample;
        for &sample in filtered.iter().skip(first).step_by(self.factor) {
            self.slow[self.oldest] = sample;
            self.slow[self.oldest + KEPT] = sample;
            self.oldest = (self.oldest + 1) % KEPT;
            self.samples_into_hop += 1;
        }
        self.frames_into_sample = (self.frames_into_sample + samples.len()) % self.factor;
        self.picks.find_in(samples)
    }

    /// Returns false if the hop is not over yet.
    pub fn finish_hop(&mut self) -> bool {
        if self.samples_into_hop < HOP {
            return false;
        }
        self.samples_into_hop = 0;
        self.hops += 1;
        if let Some(peaks) = &mut self.peaks
            && self.hops.is_multiple_of(HOPS_PER_SPECTRUM)
        {
            let since_pick = (self.picks.frames_since / self.factor).min(KEPT);
            peaks.find(&self.slow[self.oldest + KEPT - since_pick..self.oldest + KEPT]);
        }
        true
    }

    /// In cycles per frame, the strongest first. `None` unless they were found in this very hop.
    pub fn new_partials(&self) -> Option<impl Iterator<Item = f32>> {
        let per_frame = |cycles: f32| cycles / self.factor as f32;
        let peaks = self.peaks.as_ref()?;
        self.hops.is_multiple_of(HOPS_PER_SPECTRUM).then(|| peaks.frequencies().map(per_frame))
    }

    /// The places among `delays` that are most like the one at `delay`, the newest first.
    pub fn matches(
        &mut self,
        delay: f64,
        delays: RangeInclusive<f64>,
    ) -> impl Iterator<Item = Match> {
        self.compare(SPLICE_WINDOW, delay, delays)
    }

    /// Of a single note. `None` if there is no clear one, and in hops that do not look for it.
    pub fn pitch_hertz(&mut self) -> Option<f32> {
        if !self.hops.is_multiple_of(HOPS_PER_PITCH) {
            return None;
        }
        let rate = self.rate;
        let mut matches =
            self.compare(PITCH_WINDOW, 0.0, rate / PITCH_HERTZ[1]..=rate / PITCH_HERTZ[0]);
        let best = matches.clone().map(|each| each.likeness).fold(0.0, f32::max);
        // Every multiple of the period matches too, so the first good one is the period.
        let period = matches.find(|each| each.likeness >= (0.96 * best).max(CLEAR_PITCH))?;
        Some((rate / period.delay) as f32)
    }

    fn compare(
        &mut self,
        window: usize,
        delay: f64,
        delays: RangeInclusive<f64>,
    ) -> impl Iterator<Item = Match> + Clone {
        let factor = self.factor as f64;
        let own_age = ((delay / factor) as usize).min(MOST_LAGS);
        // The slow samples stand for places that are this much later, like the one at `delay`.
        let remainder = delay - own_age as f64 * factor;
        let [first, last] = [delays.start(), delays.end()]
            .map(|end| (((end - remainder) / factor) as usize).min(MOST_LAGS - 1));
        let likenesses = &mut self.likenesses[..(last + 1).saturating_sub(first)];
        let slow = &self.slow[self.oldest..self.oldest + KEPT];
        dispatch!(self.level, simd => correlate(simd, slow, window, own_age, first, likenesses));
        let is_peak =
            |(_, three): &(usize, &[f32])| three[1] > three[0].max(0.0) && three[1] >= three[2];
        likenesses.windows(3).enumerate().filter(is_peak).map(move |(before, three)| {
            let (offset, likeness) = parabola([three[0], three[1], three[2]]);
            let age = (first + before + 1) as f64 + f64::from(offset);
            Match { delay: age * factor + remainder, likeness: likeness.min(1.0) }
        })
    }
}

/// `a` and `b` are as long, in whole vectors.
#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [f32x16::splat(simd, 0.0); 2];
    for (a, b) in a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0) {
        for (half, sum) in sums.iter_mut().enumerate() {
            let range = 16 * half..16 * half + 16;
            *sum = f32x16::from_slice(simd, &a[range.clone()])
                .mul_add(f32x16::from_slice(simd, &b[range]), *sum);
        }
    }
    (sums[0] + sums[1]).reduce_sum()
}

/// Compares the `window` that ended `own_age` samples ago with those from `first_age` back.
#[inline(always)]
fn correlate<S: Simd>(
    simd: S,
    samples: &[f32],
    window: usize,
    own_age: usize,
    first_age: usize,
    likenesses: &mut [f32],
) {
    let ending = |age: usize| &samples[samples.len() - age - window..][..window];
    let own = ending(own_age);
    let own_energy = dot(simd, own, own);
    let mut energy = dot(simd, ending(first_age), ending(first_age));
    for (age, likeness) in (first_age..).zip(likenesses) {
        let other = ending(age);
        // Against the mean of the energies, so that a louder or softer place is less alike.
        *likeness = 2.0 * dot(simd, own, other) / (own_energy + energy.max(0.0) + 1e-20);
        energy += ending(age + 1)[0].powi(2) - other[window - 1].powi(2);
    }
}
