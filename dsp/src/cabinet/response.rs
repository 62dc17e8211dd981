//! An impulse response, and how it is made ready to play.

use crate::measure::{energy, guitar_weights, peak, scale};
use crate::ramp::{fade_in, fade_out};
use crate::{resample, spectrum};

/// The response starts where it first comes within 50 dB of its peak, less this run-up.
const ONSET_SHARE: f32 = 0.003;
const RUN_UP_S: f64 = 0.000_1;
/// The tail is dead where all that is left of it lies 70 dB under the whole.
const DEAD_TAIL_SHARE: f64 = 1e-7;
/// However quiet, a tail this early still shapes the bass.
const SHORTEST_S: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub struct ImpulseResponse {
    pub rate: f64,
    /// One or two, of equal length.
    pub channels: Vec<Vec<f32>>,
}

impl ImpulseResponse {
    pub fn mono(taps: Vec<f32>, rate: f64) -> Self {
        Self { rate, channels: vec![taps] }
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    fn map(&self, rate: f64, change: impl Fn(&[f32]) -> Vec<f32>) -> Self {
        Self { rate, channels: self.channels.iter().map(|taps| change(taps)).collect() }
    }

    /// Without leading silence and dead tail. Both channels lose the same frames.
    #[must_use]
    pub fn trimmed(&self) -> Self {
        let threshold = ONSET_SHARE * self.channels.iter().map(|it| peak(it)).fold(0.0, f32::max);
        let onsets =
            self.channels.iter().filter_map(|it| it.iter().position(|x| x.abs() > threshold));
        let onset = onsets.min().unwrap_or(0);
        let start = onset.saturating_sub((RUN_UP_S * self.rate) as usize);

        let mut allowed = DEAD_TAIL_SHARE * self.channels.iter().map(|it| energy(it)).sum::<f64>();
        let is_dead = |&frame: &usize| {
            allowed -= self.channels.iter().map(|it| f64::from(it[frame]).powi(2)).sum::<f64>();
            allowed > 0.0
        };
        let earliest_end = onset + (SHORTEST_S * self.rate) as usize;
        let dead = (earliest_end..self.frames()).rev().take_while(is_dead).count();
        // The fade lies in the dead part, so that it takes nothing from the living one.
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
        let size = self.frames().max(self.rate as usize / 4).next_power_of_two();
        let spectra: Vec<_> = self.channels.iter().map(|it| spectrum::forward(it, size)).collect();
        let bin_hertz = self.rate / size as f64;
        let bins = 1..(size / 2).min((10_000.0 / bin_hertz) as usize);
        let (mut weighted, mut total) = (0.0, 0.0);
        for (bin, weight) in bins.clone().zip(guitar_weights(bins.map(|it| it as f64 * bin_hertz)))
        {
            weighted += weight * spectra.iter().map(|it| it[bin].norm_sqr()).sum::<f64>();
            total += weight * spectra.len() as f64;
        }
        (weighted / total).sqrt()
    }
}
