//! Faults that leave a take usable, but make the model worse.

use brasa_dsp::measure::peak;

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    #[error(
        "The recording is clipped in {0} places, and the model will have that clipping too. Lower \
         the interface's input gain and record again."
    )]
    Clipped(usize),
    #[error(
        "The recording is noisy: the playing is only {0:.0} dB over the noise, which limits the \
         accuracy. Record louder, and look for hum."
    )]
    Noisy(f64),
    #[error(
        "The gear changes over time, and no model can follow that. Switch off tremolo, chorus, \
         delay and reverb, and leave the knobs alone while recording."
    )]
    ChangesOverTime,
}

/// A converter clips to runs of exactly one value, which analogue gear never repeats. This holds
/// even if the take was turned down afterwards.
pub fn clipping(samples: &[f32]) -> Option<Warning> {
    const SHORTEST_RUN: usize = 4;
    const FEWEST_RUNS: usize = 3;
    let top = 0.999 * peak(samples);
    let runs =
        samples.chunk_by(|a, b| a == b).filter(|it| it.len() >= SHORTEST_RUN && it[0].abs() >= top);
    // A slow wave's crest also repeats a value once it is rounded to 16 bits, but a loud one's does not.
    let count = runs.count();
    let is_clipped = count >= if top > 0.97 { FEWEST_RUNS } else { 20 * FEWEST_RUNS };
    is_clipped.then_some(Warning::Clipped(count))
}
