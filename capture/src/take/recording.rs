//! Audio as it was recorded, before it is lined up.

use std::borrow::Cow;

use brasa_dsp::measure::rms;
use brasa_dsp::resample;

use crate::RATE;

/// Under -80 dBFS in its loudest tenth of a second, a recording is silent.
const SILENT_RMS: f64 = 1e-4;

/// One channel of audio, as it was recorded.
#[derive(Clone, Debug)]
pub struct Recording {
    pub samples: Vec<f32>,
    pub rate: f64,
}

impl Recording {
    /// Keeps the channel whose level varies most, since hum and DC can make a dead one loud. Of two
    /// live channels it keeps the first.
    pub fn new(mut channels: Vec<Vec<f32>>, rate: f64) -> Self {
        let swings: Vec<f64> = channels.iter().map(|channel| swing(channel, rate)).collect();
        Self { samples: channels.swap_remove(first_live(&swings)), rate }
    }

    pub(super) fn is_silent(&self) -> bool {
        levels(&self.samples, self.rate).last().is_none_or(|&level| level < SILENT_RMS)
    }

    pub(super) fn at_working_rate(&self) -> Cow<'_, [f32]> {
        if self.rate == RATE {
            return Cow::Borrowed(&self.samples);
        }
        Cow::Owned(resample::signal(&self.samples, self.rate, RATE))
    }

    /// `length` frames at `RATE`, where `start` and `step` are in frames at `RATE` too. It reads
    /// the original, so that nothing is resampled twice.
    pub(super) fn read(&self, start: f64, step: f64, length: usize) -> Vec<f32> {
        let ratio = self.rate / RATE;
        if ratio == 1.0 && step == 1.0 && start.fract() == 0.0 {
            let at = |frame| self.samples.get((start as isize + frame as isize) as usize);
            return (0..length).map(|frame| at(frame).copied().unwrap_or(0.0)).collect();
        }
        resample::read(&self.samples, start * ratio, step * ratio, length)
    }
}

pub fn mean(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len().max(1) as f64
}

/// The RMS without DC.
pub fn level(samples: &[f32]) -> f64 {
    (rms(samples).powi(2) - mean(samples).powi(2)).max(0.0).sqrt()
}

/// The level of each tenth of a second, quietest first. Never empty.
fn levels(samples: &[f32], rate: f64) -> Vec<f64> {
    let mut levels: Vec<f64> = samples.chunks_exact(rate as usize / 10).map(level).collect();
    levels.sort_by(f64::total_cmp);
    if levels.is_empty() { vec![level(samples)] } else { levels }
}

/// How far the level varies.
pub fn swing(samples: &[f32], rate: f64) -> f64 {
    let levels = levels(samples, rate);
    levels[levels.len() - 1] - levels[0]
}

/// The first of the channels whose swing is within 10 dB of the greatest.
pub fn first_live(swings: &[f64]) -> usize {
    let most = swings.iter().copied().fold(0.0, f64::max);
    swings.iter().position(|&swing| swing >= 0.3 * most).unwrap_or(0)
}
