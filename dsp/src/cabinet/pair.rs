//! The two cabinet slots, prepared so that they can be compared and blended.

use super::ImpulseResponse;
use crate::spectrum::{self, Match};

/// Microphones are aligned on the direct sound, within this much of each other.
const DIRECT_SOUND_S: f64 = 0.02;
const MOST_LAG_S: f64 = 0.003;

/// What is done to responses as they are loaded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Preparation {
    /// Matches B's timing and polarity to A's.
    pub align: bool,
    pub minimum_phase: bool,
}

impl Default for Preparation {
    fn default() -> Self {
        Self { align: true, minimum_phase: false }
    }
}

/// The responses as they will play at `rate`. With `raw` they keep their own timing and gain.
pub fn prepare(
    responses: &[&ImpulseResponse],
    preparation: Preparation,
    raw: bool,
    rate: f64,
) -> Vec<ImpulseResponse> {
    let shape = |&response: &&ImpulseResponse| {
        let mut shaped = if raw { response.clone() } else { response.trimmed() };
        if preparation.minimum_phase {
            shaped = shaped.minimum_phase();
        }
        if !raw {
            shaped.scale(shaped.loudness_gain().max(1e-12).recip());
        }
        shaped
    };
    let mut shaped: Vec<_> = responses.iter().map(shape).collect();
    let mut delays_s = [0.0; 2];
    if let [a, b] = &mut shaped[..]
        && preparation.align
        && !raw
    {
        let (lag_s, inverted) = offset(a, b);
        // The earlier one waits, since neither can be played sooner.
        delays_s = [lag_s.max(0.0), (-lag_s).max(0.0)];
        b.scale(if inverted { -1.0 } else { 1.0 });
    }
    shaped
        .iter()
        .zip(delays_s)
        .map(|(response, delay_s)| response.resampled(rate, delay_s))
        .collect()
}

/// How much later `b` is, and whether it is upside down. Measured at one rate, so that every host
/// gets the same answer.
fn offset(a: &ImpulseResponse, b: &ImpulseResponse) -> (f64, bool) {
    const RATE: f64 = 48_000.0;
    let direct_sound = |response: &ImpulseResponse| {
        let frames = response.frames().min((DIRECT_SOUND_S * response.rate) as usize);
        crate::resample::response(&response.channels[0][..frames], response.rate, RATE, 0.0)
    };
    let Match { lag_frames, inverted } =
        spectrum::best_match(&direct_sound(b), &direct_sound(a), (MOST_LAG_S * RATE) as usize);
    (lag_frames / RATE, inverted)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cabinet::Synthetic;
    use crate::measure::{error_ratio, gain_to_db};

    fn prepared(responses: &[&ImpulseResponse], rate: f64) -> Vec<ImpulseResponse> {
        prepare(responses, Preparation::default(), false, rate)
    }

    #[test]
    fn a_late_quiet_inverted_copy_at_another_rate_lines_up() {
        let a = Synthetic::Closed4x12.response();
        let mut b = a.resampled(96_000.0, 0.004_321);
        b.scale(-0.05);
        let pair = prepared(&[&a, &b], 44_100.0);
        assert!(error_ratio(&pair[0].channels[0], &pair[1].channels[0]) < 1e-3);
    }

    #[test]
    fn silence_is_trimmed_from_both_ends() {
        let taps = Synthetic::Open1x12.response().channels.remove(0);
        let padded = [vec![0.0; 5000], taps.clone(), vec![1e-7; 90_000]].concat();
        let trimmed = ImpulseResponse::mono(padded, 48e3).trimmed();
        assert!(trimmed.frames() < taps.len() + 200);
        assert!(spectrum::best_match(&trimmed.channels[0], &taps, 100).lag_frames.abs() < 5.0);
    }

    #[test]
    fn tone_and_level_are_the_same_at_every_rate() {
        let response = Synthetic::Open2x12.response();
        let bins = |rate: usize| {
            spectrum::forward(&prepared(&[&response], rate as f64)[0].channels[0], rate / 2)
        };
        let wanted = bins(48_000);
        for rate in [44_100, 22_052, 88_200, 192_000] {
            for (wanted, got) in wanted.iter().zip(bins(rate)).take(3000).skip(30) {
                assert!(gain_to_db(got.norm() / wanted.norm()).abs() < 0.1, "{rate}");
            }
        }
    }
}
