//! An impulse response, and how it is made ready to play.

use std::borrow::Cow;

use super::onset;
use crate::measure::{energy, guitar_weights, scale};
use crate::ramp::{fade_in, fade_out};
use crate::{resample, spectrum};

/// How many channels a true-stereo response has.
pub const TRUE_STEREO: usize = 4;
/// What is kept before the onset, to fade in over.
const RUN_UP_S: f64 = 0.000_1;
/// The tail is dead where all that is left of it lies 70 dB under the whole.
const DEAD_TAIL_SHARE: f64 = 1e-7;
/// However quiet, a tail this early still shapes the bass.
const SHORTEST_S: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub struct ImpulseResponse {
    pub rate: f64,
    /// Of equal length: one; left and right; or for true stereo left to left, left to right, right
    /// to left and right to right.
    pub channels: Vec<Vec<f32>>,
}

impl ImpulseResponse {
    pub fn mono(taps: Vec<f32>, rate: f64) -> Self {
        Self { rate, channels: vec![taps] }
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn is_true_stereo(&self) -> bool {
        self.channels.len() == TRUE_STEREO
    }

    /// What reaches `side` while both inputs are the same.
    pub(super) fn for_both_inputs(&self, side: usize) -> Cow<'_, [f32]> {
        let own = &self.channels[side.min(self.channels.len() - 1)];
        match self.is_true_stereo() {
            true => {
                own.iter().zip(&self.channels[2 + side]).map(|(left, right)| left + right).collect()
            }
            false => own.into(),
        }
    }

    /// What reaches `side` from the right input.
    pub(super) fn for_right_input(&self, side: usize) -> Option<&[f32]> {
        let channel = match side {
            0 => self.is_true_stereo().then_some(2)?,
            _ => self.channels.len() - 1,
        };
        Some(&self.channels[channel])
    }

    fn map(&self, rate: f64, change: impl Fn(&[f32]) -> Vec<f32>) -> Self {
        Self { rate, channels: self.channels.iter().map(|taps| change(taps)).collect() }
    }

    /// Without leading silence or hiss, and without its dead tail. All channels lose the same frames.
    #[must_use]
    pub fn trimmed(&self) -> Self {
        let onset = onset::find(&self.channels, self.rate);
        let start = onset.saturating_sub((RUN_UP_S * self.rate) as usize);

        let mut allowed =
            DEAD_TAIL_SHARE * self.channels.iter().map(|taps| energy(taps)).sum::<f64>();
        let is_dead = |&frame: &usize| {
            allowed -= self.channels.iter().map(|taps| f64::from(taps[frame]).powi(2)).sum::<f64>();
            allowed > 0.0
        };
        let earliest_end = onset + (SHORTEST_S * self.rate) as usize;
        let dead = (earliest_end..self.frames()).rev().take_while(is_dead).count();
        // The fade-out lies inside the dead tail, so that it changes nothing audible.
        let fade = dead.min((0.002 * self.rate) as usize);
        self.map(self.rate, |taps| {
            let mut kept = taps[start..taps.len() - dead + fade].to_vec();
            fade_out(&mut kept, fade);
            fade_in(&mut kept, if start > 0 { onset - start } else { 0 });
            kept
        })
    }

    #[must_use]
    pub fn minimum_phase(&self) -> Self {
        self.map(self.rate, spectrum::minimum_phase)
    }

    /// The same filter at `rate`, `delay_s` later.
    #[must_use]
    pub fn resampled(&self, rate: f64, delay_s: f64) -> Self {
        self.map(rate, |taps| resample::response(taps, self.rate, rate, delay_s))
    }

    pub fn scale(&mut self, gain: f64) {
        self.channels.iter_mut().for_each(|taps| scale(taps, gain));
    }

    /// By what factor the response makes a driven guitar louder.
    pub fn loudness_gain(&self) -> f64 {
        if !self.is_true_stereo() {
            return self.mean_gain();
        }
        let channels = [0, 1].map(|side| self.for_both_inputs(side).into()).into();
        // Paths that cancel for a mono input must not be made up for without bound.
        Self { rate: self.rate, channels }.mean_gain().max(self.mean_gain())
    }

    fn mean_gain(&self) -> f64 {
        let size = self.frames().max(self.rate as usize / 4).next_power_of_two();
        let spectra: Vec<_> =
            self.channels.iter().map(|taps| spectrum::forward(taps, size)).collect();
        let bin_hertz = self.rate / size as f64;
        let bins = 1..(size / 2).min((10_000.0 / bin_hertz) as usize);
        let (mut weighted, mut total) = (0.0, 0.0);
        for (bin, weight) in
            bins.clone().zip(guitar_weights(bins.map(|bin| bin as f64 * bin_hertz)))
        {
            weighted += weight * spectra.iter().map(|bins| bins[bin].norm_sqr()).sum::<f64>();
            total += weight * spectra.len() as f64;
        }
        (weighted / total).sqrt()
    }
}
