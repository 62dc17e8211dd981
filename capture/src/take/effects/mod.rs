//! Effects that were left on while a take was recorded: delay, reverb and modulation. No model can
//! follow them, and what they leave in a pause must not be taken for noise.

mod echo;
mod modulation;
mod tail;
#[cfg(test)]
mod tests;

use super::{Take, Warning};
use crate::{Method, frames};

/// A weaker echo or reverb adds under 0.005 to the ESR, and needs no word.
const LEAST_POWER_SHARE: f64 = 0.005;
/// A weaker tail cannot make a take seem noisy.
const FAINTEST_POWER_SHARE: f64 = 1e-4;
/// An impulse response ends at a quiet gap of about this length, so it loses any later echo.
const LONGEST_GAP_IN_RESPONSE_MS: f64 = 130.0;
/// More playing than this changes nothing but the time taken.
const LONGEST_S: f64 = 40.0;
/// A few notes have patterns of their own, which can pass for an echo or a tremolo.
const SHORTEST_S: f64 = 4.0;

pub struct Effects {
    /// Whether the gear sounds on into the pauses, even if too faintly for a warning.
    pub rings_on: bool,
    pub warnings: Vec<Warning>,
}

pub fn find(take: &Take) -> Effects {
    let playing =
        take.training.start..take.training.end.min(take.training.start + frames(LONGEST_S));
    // A lone sweep is no playing. Its harmonics are earlier copies of it, just like echoes.
    let has_playing = take.has_unheard_part() && playing.len() >= frames(SHORTEST_S);
    let (dry, wet) = (&take.dry[playing.clone()], &take.wet[playing]);
    let echo = if has_playing { echo::strongest(dry, wet) } else { None };
    let tail_share = tail::power_share(&take.dry, &take.wet);

    let mut warnings = Vec::new();
    match &echo {
        Some(echo) if echo.gain.powi(2) > LEAST_POWER_SHARE => {
            warnings.push(Warning::Echo { delay_ms: 1e3 * echo.delay_s });
        }
        _ if tail_share.is_some_and(|share| share > LEAST_POWER_SHARE) => {
            warnings.push(Warning::Reverb);
        }
        _ => {}
    }
    // In the test signal, the marks show any modulation.
    if has_playing && take.sweeps.is_empty() && modulation::is_present(dry, wet) {
        warnings.push(Warning::ChangesOverTime);
    }
    Effects {
        rings_on: echo.is_some() || tail_share.is_some_and(|share| share > FAINTEST_POWER_SHARE),
        warnings,
    }
}

impl Take {
    /// The warnings that matter to `method`. An impulse response is meant to hold a room.
    pub fn warnings_for(&self, method: &Method) -> impl Iterator<Item = &Warning> {
        let holds_a_room = matches!(method, Method::Ir(_));
        self.warnings.iter().filter(move |warning| match warning {
            Warning::Reverb => !holds_a_room,
            Warning::Echo { delay_ms } => !holds_a_room || *delay_ms > LONGEST_GAP_IN_RESPONSE_MS,
            _ => true,
        })
    }

    /// If so, no other method would follow this take either.
    #[doc(hidden)]
    pub fn has_effect_left_on(&self) -> bool {
        self.warnings.iter().any(|warning| {
            matches!(warning, Warning::Echo { .. } | Warning::Reverb | Warning::ChangesOverTime)
        })
    }
}
