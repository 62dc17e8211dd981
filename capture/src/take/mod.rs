//! A recording lined up with what was played, frame for frame.

mod arrival;
mod cable;
mod channel;
mod effects;
mod gaps;
mod lag;
mod marks;
mod pair;
mod playing;
mod recording;
mod sweep;
#[cfg(test)]
mod tests;
mod warning;

use std::ops::Range;

use brasa_dsp::measure::{gain_to_db, rms};
use brasa_dsp::model::Model;
pub use lag::lag_between;
pub use recording::Recording;
pub(crate) use recording::mean;
pub use warning::Warning;

use crate::signal::{PlacedSweep, test_signal};
use crate::{RATE, Refusal, frames, transfer};

const NOISY_DB: f64 = 35.0;
/// Under this, a pause is digital silence, and has no noise to measure.
const LEAST_NOISE_RMS: f64 = 1e-7;
/// How far before the alignment point a response may begin.
pub(crate) const LEAD_S: f64 = 0.05;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Take {
    /// What was played and what came back, both at `RATE` and of one length. The peak of the first
    /// sound to arrive from a dry frame lies at the same wet frame.
    pub dry: Vec<f32>,
    pub wet: Vec<f32>,
    /// The playing that methods may fit.
    pub training: Range<usize>,
    /// The playing that they may not. A lone sweep has none to spare, so there it equals `training`.
    pub validation: Range<usize>,
    /// Empty unless the take is of the test signal.
    pub sweeps: Vec<PlacedSweep>,
    /// How far into the recording the dry signal begins.
    pub delay_s: f64,
    /// How much faster the recorder's clock ran than the player's. Zero if it was not measured.
    pub drift_ppm: f64,
    pub is_drift_measured: bool,
    /// `None` where the dry signal has no pause to measure the noise in, or there is no noise.
    pub signal_to_noise_db: Option<f64>,
    /// Which of several channels this is, counted from 1.
    pub channel: Option<usize>,
    pub warnings: Vec<Warning>,
    /// The model that stood for the gear, if one did.
    pub(crate) source: Option<Model>,
    /// Where `wet` holds only noise.
    pub(crate) silence: Option<Range<usize>>,
    /// How many frames after the first arrival the loudest comes.
    loudest_arrival: usize,
    /// How far the gear is from a cable, by `cable::difference`.
    difference_from_cable: f64,
}

impl Take {
    /// A recording of the test signal, or of the short one.
    pub fn of_signal(recording: &Recording) -> Result<Self, Refusal> {
        if recording.is_silent() {
            return Err(Refusal::Silent);
        }
        let found = marks::find(&recording.at_working_rate())?;
        let signal = found.signal;
        let wet = recording.read(found.start, found.step, signal.samples.len());
        let mut take = Self {
            training: signal.training.clone(),
            validation: signal.validation.clone(),
            sweeps: signal.sweeps.to_vec(),
            warnings: Vec::from_iter(found.is_varying.then_some(Warning::ChangesOverTime)),
            silence: Some(signal.silence.clone()),
            ..Self::new(signal.samples.clone(), wet, found.start, Some(found.step))
        };
        let playing = &take.dry[take.training.start..take.validation.end];
        let playing_start = found.start + found.step * take.training.start as f64;
        let gap = gaps::first(recording, &take.dry, found.start, found.step)
            .or_else(|| gaps::first_in_noise(recording, playing, playing_start, found.step));
        take.warnings.extend(gap);
        take.align_to_first_arrival(signal.sweeps[1].span.clone(), f64::MAX);
        take.inspect(recording);
        Ok(take)
    }

    /// The test signal through a model.
    pub fn of_model(model: &Model) -> Result<Self, Refusal> {
        Self::of_signal(&Recording {
            samples: model.play(&test_signal().samples, RATE),
            rate: RATE,
        })
        .map(|take| Self { warnings: Vec::new(), source: Some(model.clone()), ..take })
    }

    /// `step` is the recorded frames per played frame, if that was measured.
    fn new(dry: Vec<f32>, wet: Vec<f32>, delay_frames: f64, step: Option<f64>) -> Self {
        Self {
            training: 0..dry.len(),
            validation: 0..dry.len(),
            dry,
            wet,
            sweeps: Vec::new(),
            delay_s: delay_frames / RATE,
            drift_ppm: step.map_or(0.0, |step| (step - 1.0) * 1e6),
            is_drift_measured: step.is_some(),
            signal_to_noise_db: None,
            channel: None,
            warnings: Vec::new(),
            source: None,
            silence: None,
            loudest_arrival: 0,
            difference_from_cable: 1.0,
        }
    }

    /// Takes the interface's DC off, and looks for effects, noise, clipping and a bare cable.
    fn inspect(&mut self, recording: &Recording) {
        let quiet = self.silence.clone().unwrap_or(0..self.wet.len());
        let offset = recording::mean(&self.wet[quiet]) as f32;
        self.wet.iter_mut().for_each(|sample| *sample -= offset);
        let effects = effects::find(self);
        self.warnings.extend(effects.warnings);
        if effects.rings_on {
            self.move_silence_clear_of_the_tail();
        }
        let noise = self.silence.clone().map_or(0.0, |silence| rms(&self.wet[silence]));
        self.signal_to_noise_db = (noise > LEAST_NOISE_RMS)
            .then(|| gain_to_db(rms(&self.wet[self.validation.clone()]) / noise));
        self.warnings
            .extend(self.signal_to_noise_db.filter(|&db| db < NOISY_DB).map(Warning::Noisy));
        self.warnings.extend(warning::clipping(&recording.samples));

        let noise_share = (noise / rms(&self.wet).max(LEAST_NOISE_RMS)).powi(2);
        self.difference_from_cable =
            cable::difference(&transfer::bins(&self.dry, &self.wet), noise_share);
        self.warnings.extend(self.is_cable().then_some(Warning::OnlyACable));
    }

    /// An echo or a reverb sounds on into a pause. Where that shows, the noise is measured before
    /// the first sound instead.
    fn move_silence_clear_of_the_tail(&mut self) {
        let (Some(pause), Some(lead_in)) = (self.silence.clone(), gaps::lead_in(&self.dry)) else {
            return;
        };
        let noise = recording::level(&self.wet[lead_in.clone()]);
        // Digital silence there may only mean that the recording began later.
        let is_noise_known = noise > LEAST_NOISE_RMS;
        let is_pause_filled = recording::level(&self.wet[pause]) > 2.0 * noise;
        if is_pause_filled {
            self.silence = is_noise_known.then_some(lead_in);
        }
    }

    /// Whether the validation part is kept from the fit.
    pub(crate) fn has_unheard_part(&self) -> bool {
        self.validation.start >= self.training.end
    }

    fn is_cable(&self) -> bool {
        self.difference_from_cable < cable::MOST_DIFFERENCE
    }

    /// Moves the alignment from the loudest arrival in `span` to the first, which is at most
    /// `reach_s` sooner.
    fn align_to_first_arrival(&mut self, span: Range<usize>, reach_s: f64) {
        let bins = transfer::bins(&self.dry[span.clone()], &self.wet[span]);
        self.loudest_arrival = arrival::frames_early(&bins, reach_s);
        self.wet.rotate_right(self.loudest_arrival);
        let first = self.wet[self.loudest_arrival];
        self.wet[..self.loudest_arrival].fill(first);
        self.delay_s -= self.loudest_arrival as f64 / RATE;
    }

    /// For a model whose filters are too short to hold more than one arrival.
    pub(crate) fn wet_at_loudest_arrival(&self) -> Vec<f32> {
        let mut wet = self.wet.clone();
        wet.rotate_left(self.loudest_arrival);
        wet
    }

    /// The validation part as recorded and as `play` gives it, with a run-up for its state.
    pub fn validation_pair(&self, play: impl FnOnce(&[f32]) -> Vec<f32>) -> [Vec<f32>; 2] {
        self.recorded_and_played(self.validation.clone(), play)
    }

    pub(crate) fn recorded_and_played(
        &self,
        span: Range<usize>,
        play: impl FnOnce(&[f32]) -> Vec<f32>,
    ) -> [Vec<f32>; 2] {
        // Long enough for a room to fill.
        let run_up = span.start.min(frames(3.0));
        let played = play(&self.dry[span.start - run_up..span.end]);
        [self.wet[span].to_vec(), played[run_up..].to_vec()]
    }
}
