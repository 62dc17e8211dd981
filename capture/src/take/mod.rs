//! A recording lined up with what was played, frame for frame.

mod marks;
mod pair;
#[cfg(test)]
mod tests;
mod warning;

use std::ops::Range;

use brasa_dsp::measure::{gain_to_db, rms};
use brasa_dsp::model::Model;
use brasa_dsp::resample;
pub use pair::lag_between;
pub use warning::Warning;

use crate::signal::{PlacedSweep, test_signal};
use crate::{RATE, Refusal, frames};

/// Under -80 dBFS in its loudest tenth of a second, a recording is silent.
const SILENT_RMS: f64 = 1e-4;
const NOISY_DB: f64 = 35.0;
/// How far before its strongest part a response may begin.
pub(crate) const LEAD_S: f64 = 0.05;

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
        let swing = |channel: &Vec<f32>| {
            let levels = levels(channel, rate);
            levels[levels.len() - 1] - levels[0]
        };
        let swings: Vec<f64> = channels.iter().map(swing).collect();
        let most = swings.iter().copied().fold(0.0, f64::max);
        let live = swings.iter().position(|&it| it >= 0.3 * most).unwrap_or(0);
        Self { samples: channels.swap_remove(live), rate }
    }

    fn is_silent(&self) -> bool {
        levels(&self.samples, self.rate).last().is_none_or(|&it| it < SILENT_RMS)
    }

    fn at_working_rate(&self) -> Vec<f32> {
        resample::signal(&self.samples, self.rate, RATE)
    }

    /// `length` frames at `RATE`, where `start` and `step` are in frames at `RATE` too. It reads
    /// the original, so that nothing is resampled twice.
    fn read(&self, start: f64, step: f64, length: usize) -> Vec<f32> {
        let ratio = self.rate / RATE;
        if ratio == 1.0 && step == 1.0 && start.fract() == 0.0 {
            let at = |frame| self.samples.get((start as isize + frame as isize) as usize);
            return (0..length).map(|frame| at(frame).copied().unwrap_or(0.0)).collect();
        }
        resample::read(&self.samples, start * ratio, step * ratio, length)
    }
}

fn mean(samples: &[f32]) -> f64 {
    samples.iter().map(|&it| f64::from(it)).sum::<f64>() / samples.len().max(1) as f64
}

/// The RMS, without DC, of each tenth of a second, quietest first. Never empty.
fn levels(samples: &[f32], rate: f64) -> Vec<f64> {
    let level = |it: &[f32]| (rms(it).powi(2) - mean(it).powi(2)).max(0.0).sqrt();
    let mut levels: Vec<f64> = samples.chunks_exact(rate as usize / 10).map(level).collect();
    levels.sort_by(f64::total_cmp);
    if levels.is_empty() { vec![level(samples)] } else { levels }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Take {
    /// What was played and what came back, both at `RATE` and of one length. The gear's strongest
    /// response to a dry frame lies at the same wet frame.
    pub dry: Vec<f32>,
    pub wet: Vec<f32>,
    /// The playing that methods may fit.
    pub training: Range<usize>,
    /// The playing that they may not.
    pub validation: Range<usize>,
    /// Empty unless the take is of the test signal.
    pub sweeps: Vec<PlacedSweep>,
    /// How far into the recording the dry signal begins.
    pub delay_s: f64,
    /// How much faster the recorder's clock ran than the player's.
    pub drift_ppm: f64,
    /// `None` where the dry signal has no pause to measure the noise in.
    pub signal_to_noise_db: Option<f64>,
    pub warnings: Vec<Warning>,
}

impl Take {
    /// A recording of the test signal.
    pub fn of_signal(recording: &Recording) -> Result<Self, Refusal> {
        if recording.is_silent() {
            return Err(Refusal::Silent);
        }
        let (signal, found) = (test_signal(), marks::find(&recording.at_working_rate())?);
        let mut take = Self {
            dry: signal.samples.clone(),
            wet: recording.read(found.start, found.step, signal.samples.len()),
            training: signal.training.clone(),
            validation: signal.validation.clone(),
            sweeps: signal.sweeps.to_vec(),
            delay_s: found.start / RATE,
            drift_ppm: (found.step - 1.0) * 1e6,
            signal_to_noise_db: None,
            warnings: Vec::from_iter(found.is_varying.then_some(Warning::ChangesOverTime)),
        };
        take.inspect(recording, Some(signal.silence.clone()));
        Ok(take)
    }

    /// The test signal through a model.
    pub fn of_model(model: &Model) -> Result<Self, Refusal> {
        Self::of_signal(&Recording {
            samples: model.play(&test_signal().samples, RATE),
            rate: RATE,
        })
        .map(|take| Self { warnings: Vec::new(), ..take })
    }

    /// A recording of any other audio.
    pub fn of_pair(dry: &Recording, wet: &Recording) -> Result<Self, Refusal> {
        match (dry.is_silent(), wet.is_silent()) {
            (_, true) => return Err(Refusal::Silent),
            (true, _) => return Err(Refusal::SilentDry),
            _ => {}
        }
        let (mut played, recorded) = (dry.at_working_rate(), wet.at_working_rate());
        let (delay, step) = pair::align(&played, &recorded)?;
        // The gear starts to answer before its strongest response, so what comes before is kept.
        let lead = frames(LEAD_S);
        played.splice(..0, std::iter::repeat_n(0.0, lead));
        let start = delay - lead as f64 * step;
        // Only what was both played and recorded counts. Run-on is kept, for a room's decay.
        let first = (-start / step).max(0.0) as usize;
        let end = ((recorded.len() as f64 - start) / step) as usize;
        let sounding = played.iter().take(end).rposition(|it| it.abs() > 1e-3).unwrap_or(0);
        let length = sounding.saturating_sub(first);
        if length < frames(0.5) {
            return Err(Refusal::TooShort(
                "under half a second of it matches the dry signal".into(),
            ));
        }
        played.resize(end.min(played.len() + frames(10.0)), 0.0);
        played.drain(..first);
        let split = length - (length / 7).min(frames(10.0));
        let mut take = Self {
            wet: wet.read(start + first as f64 * step, step, played.len()),
            dry: played,
            training: lead..split,
            validation: split..length,
            sweeps: Vec::new(),
            delay_s: delay / RATE,
            drift_ppm: (step - 1.0) * 1e6,
            signal_to_noise_db: None,
            warnings: Vec::new(),
        };
        take.inspect(wet, pair::pause(&take.dry));
        Ok(take)
    }

    /// Takes the interface's DC off, and looks for noise and clipping.
    fn inspect(&mut self, recording: &Recording, silence: Option<Range<usize>>) {
        let offset = mean(&self.wet[silence.clone().unwrap_or(0..self.wet.len())]) as f32;
        self.wet.iter_mut().for_each(|sample| *sample -= offset);
        self.signal_to_noise_db = silence.map(|silence| {
            let noise = rms(&self.wet[silence]).max(1e-7);
            gain_to_db(rms(&self.wet[self.validation.clone()]) / noise)
        });
        self.warnings
            .extend(self.signal_to_noise_db.filter(|&db| db < NOISY_DB).map(Warning::Noisy));
        self.warnings.extend(warning::clipping(&recording.samples));
    }

    /// The validation part as recorded and as `play` gives it, with a run-up for its state.
    pub fn validation_pair(&self, play: impl FnOnce(&[f32]) -> Vec<f32>) -> [Vec<f32>; 2] {
        let run_up = self.validation.start.min(frames(0.5));
        let played = play(&self.dry[self.validation.start - run_up..self.validation.end]);
        [self.wet[self.validation.clone()].to_vec(), played[run_up..].to_vec()]
    }
}
