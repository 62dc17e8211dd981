//! A take with its own dry file: a sweep, or any playing.

use brasa_dsp::measure::peak;

use super::lag::Placement;
use super::recording::Recording;
use super::sweep::{self, Track};
use super::warning::Warning;
use super::{LEAD_S, Take, gaps, playing};
use crate::{RATE, Refusal, frames};

/// More than this would spoil the fit, or the score.
const LONGEST_GAP_MS: f64 = 1000.0;

impl Take {
    /// A recording of any other audio.
    pub fn of_pair(dry: &Recording, wet: &Recording) -> Result<Self, Refusal> {
        match (dry.is_silent(), wet.is_silent()) {
            (_, true) => return Err(Refusal::Silent),
            (true, _) => return Err(Refusal::SilentDry),
            _ => {}
        }
        let (played, recorded) = (dry.at_working_rate(), wet.at_working_rate());
        let track = Track::of(&played);
        let (placement, click) = match &track {
            Some(track) => sweep::place(track, &played, &recorded)?,
            None => (playing::place(&played, &recorded)?, None),
        };
        drop(recorded);
        let (start, step) = (placement.start, placement.step.unwrap_or(1.0));
        let gap = gaps::first(wet, &played, start, step).or_else(|| {
            // A speaker passes next to nothing of a sweep's ends.
            track.is_none().then(|| gaps::first_in_noise(wet, &played, start, step)).flatten()
        });
        // Playing comes round to each pitch again, but a sweep does not.
        if let Some(Warning::Gap { length_ms, .. }) = gap
            && (track.is_some() || length_ms > LONGEST_GAP_MS)
        {
            return Err(Refusal::Dropout(length_ms));
        }
        let mut take = Self::of_overlap(played.into_owned(), wet, &placement)?;
        if track.is_some() {
            take.training.end = take.validation.end;
            take.validation = take.training.clone();
        }
        take.warnings.extend(gap.into_iter().chain(click));
        // A sweep's second harmonic comes an octave's time early, and is no arrival.
        let reach_s = track.map_or(f64::MAX, |track| 0.5 * track.octave_s());
        take.align_to_first_arrival(0..take.dry.len(), reach_s);
        take.inspect(wet);
        Ok(take)
    }

    /// What was both played and recorded, with the run-on for a room's decay.
    fn of_overlap(
        mut played: Vec<f32>,
        wet: &Recording,
        placement: &Placement,
    ) -> Result<Self, Refusal> {
        // The gear starts to answer before its strongest response, so what comes before is kept.
        let (lead, step) = (frames(LEAD_S), placement.step.unwrap_or(1.0));
        played.splice(..0, std::iter::repeat_n(0.0, lead));
        let start = placement.start - lead as f64 * step;
        let first = (-start / step).max(0.0) as usize;
        let end = ((wet.samples.len() as f64 * RATE / wet.rate - start) / step) as usize;
        let threshold = (0.01 * peak(&played)).min(1e-3);
        let is_sounding = |sample: &f32| sample.abs() > threshold;
        let last_before = |end: usize| played.iter().take(end).rposition(is_sounding).unwrap_or(0);
        let length = last_before(end).saturating_sub(first);
        if length < frames(0.5) {
            return Err(Refusal::TooShort(
                "under half a second of it matches the dry signal".into(),
            ));
        }
        let missing = first.saturating_sub(played.iter().position(is_sounding).unwrap_or(0))
            + last_before(played.len()).saturating_sub(end);
        let missing_s = missing as f64 / RATE;

        played.resize(end.min(played.len() + frames(10.0)), 0.0);
        played.drain(..first);
        let split = length - (length / 7).min(frames(10.0));
        let recorded = wet.read(start + first as f64 * step, step, played.len());
        Ok(Self {
            training: lead..split,
            validation: split..length,
            silence: gaps::pause(&played),
            warnings: Vec::from_iter((missing_s > 1.0).then_some(Warning::Incomplete(missing_s))),
            ..Self::new(played, recorded, placement.start, placement.step)
        })
    }
}
