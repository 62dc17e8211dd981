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
    #[error(
        "The recording is only the direct signal, as through a cable. Check that the gear is on and \
         in the loop, and that its channel was recorded."
    )]
    OnlyACable,
    #[error(
        "The recording has a gap of {length_ms:.0} ms at {at_s:.1} s, where the dry signal plays on. \
         Record again with a larger buffer, and with any noise gate off."
    )]
    Gap { at_s: f64, length_ms: f64 },
    #[error(
        "The recording has a click at {0:.1} s, from a knock or a small gap, which can make the \
         result wrong. Record again."
    )]
    Click(f64),
    #[error(
        "The recording lacks {0:.0} s of the dry signal. Only the part that both have is used."
    )]
    Incomplete(f64),
    #[error(
        "The recording has an echo {delay_ms:.0} ms after each note. If a delay was left on, switch \
         it off and record again."
    )]
    Echo { delay_ms: f64 },
    #[error(
        "The recording rings on after each note, and no model can follow that. Switch off reverb \
         and delay, or move the microphone closer to the speaker, and record again."
    )]
    Reverb,
}

/// A converter clips to runs of exactly one value, which analogue gear never repeats. This holds
/// even if the take was turned down afterwards.
pub fn clipping(samples: &[f32]) -> Option<Warning> {
    const SHORTEST_RUN: usize = 4;
    const FEWEST_RUNS: usize = 3;
    let top = 0.999 * peak(samples);
    let runs = samples
        .chunk_by(|a, b| a == b)
        .filter(|run| run.len() >= SHORTEST_RUN && run[0].abs() >= top);
    let count = runs.count();
    // A quiet, slow wave's crest also repeats a value at 16 bits, so a quiet take needs more runs.
    let is_clipped = count >= if top > 0.97 { FEWEST_RUNS } else { 20 * FEWEST_RUNS };
    is_clipped.then_some(Warning::Clipped(count))
}
