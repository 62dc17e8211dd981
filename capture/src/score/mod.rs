//! How far one signal is from another.

mod bands;
mod comparison;
mod noise;
mod quiet;
mod rating;

use std::ops::Range;

pub use bands::BandError;
use brasa_dsp::measure::{aligned_error_ratio, energy, error_ratio};
use brasa_dsp::{resample, spectrum};
pub use comparison::{Comparison, compare};
use noise::Noise;
pub use rating::Rating;

use crate::analysis::high_passed;
use crate::frames;
use crate::take::{LEAD_S, Take, mean};

/// Below this nothing is heard from a guitar speaker, and interfaces differ.
const LOWEST_HERTZ: f64 = 30.0;

/// A level difference in one band that is heard as another tone.
const AUDIBLE_DB: f64 = 2.0;
const VERY_CLOSE_ESR: f64 = 0.01;
const CLOSE_ESR: f64 = 0.035;

/// The error-to-signal ratio above 30 Hz, at the best delay within 256 frames. Gain is not fitted.
pub fn esr(wanted: &[f32], got: &[f32]) -> f64 {
    aligned_error_ratio(&high_passed(wanted, LOWEST_HERTZ), &high_passed(got, LOWEST_HERTZ))
}

pub fn verdict(esr: f64) -> &'static str {
    match esr {
        ..VERY_CLOSE_ESR => "very close",
        ..CLOSE_ESR => "close",
        ..0.1 => "recognisable, with clear differences",
        ..0.3 => "rough",
        _ => "poor: this model does not reproduce the gear",
    }
}

/// How well a model follows the gear.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Score {
    /// What listeners are predicted to give it. `None` for a lone sweep, which is no music.
    pub rating: Option<Rating>,
    /// The error-to-signal ratio above 30 Hz, at the best delay.
    pub esr: f64,
    /// Of 13 bands from 35 Hz to 16 kHz, those count that are within 40 dB of the loudest and over
    /// the noise. `None` if none is.
    pub worst_band: Option<BandError>,
    /// The ESR where the dry signal is 12 dB or more under its loudest. `None` if too little of
    /// that stands over the noise.
    pub quiet_esr: Option<f64>,
    /// False for a lone sweep, of which no part can be kept from the fit.
    pub is_unheard: bool,
}

impl Score {
    /// Scores any model on audio that it was not fitted to. `wanted` is the gear's answer to `dry`
    /// and `played` the model's, all at `RATE` and starting together.
    pub fn of_audio(dry: &[f32], wanted: &[f32], played: &[f32]) -> Self {
        let length = dry.len().min(wanted.len()).min(played.len());
        let [dry, wanted, played] = [dry, wanted, played].map(|samples| &samples[..length]);
        Self::new(dry, [wanted.to_vec(), played.to_vec()], &Noise::of(dry, wanted, None))
    }

    fn new(dry: &[f32], pair: [Vec<f32>; 2], noise: &Noise) -> Self {
        let Some([wanted, played]) = audible_pair(pair) else {
            return Self {
                rating: None,
                esr: f64::MAX,
                worst_band: None,
                quiet_esr: None,
                is_unheard: true,
            };
        };
        Self {
            rating: Some(rating::predict(&wanted, &played, noise)),
            esr: error_ratio(&wanted, &played),
            worst_band: bands::worst(&wanted, &played, noise),
            quiet_esr: quiet::esr(dry, &wanted, &played, noise),
            is_unheard: true,
        }
    }

    /// The ESR's verdict, unless that is "very close" and another figure says otherwise.
    pub fn verdict(&self) -> &'static str {
        let is_band_off = self.worst_band.is_some_and(|band| band.db.abs() > AUDIBLE_DB);
        let is_quiet_off = self.quiet_esr.is_some_and(|esr| esr > CLOSE_ESR);
        match (self.esr < VERY_CLOSE_ESR, is_band_off, is_quiet_off) {
            (true, true, true) => "close, but off in one band and on quiet playing",
            (true, true, false) => "close, but off in one band",
            (true, false, true) => "close, but off on quiet playing",
            _ => verdict(self.esr),
        }
    }

    /// Whether the verdict is the best one.
    pub fn is_very_close(&self) -> bool {
        self.verdict() == verdict(0.0)
    }

    pub(crate) fn unheard_esr(&self) -> Option<f64> {
        self.is_unheard.then_some(self.esr)
    }
}

/// Scores `play` on the validation part. It is given dry audio at `RATE`, and returns as many frames.
pub fn measure(take: &Take, play: impl FnOnce(&[f32]) -> Vec<f32>) -> Score {
    let noise = Noise::of(&take.dry, &take.wet, take.silence.clone());
    let score = Score::new(&take.dry[take.validation.clone()], take.validation_pair(play), &noise);
    if take.has_unheard_part() {
        return score;
    }
    // A sweep's fades are no quiet playing.
    Score { rating: None, quiet_esr: None, is_unheard: false, ..score }
}

/// The recording and what was played, the second moved to match the first. A player may keep to
/// another arrival than the take is aligned to, so it may be as far off as those lie apart.
pub fn lined_up([mut wanted, got]: [Vec<f32>; 2]) -> [Vec<f32>; 2] {
    /// The interpolator reads this far past a frame, and more.
    const EDGE: usize = 44;
    let reach = (frames(LEAD_S) + 256).min(wanted.len() / 4);
    let lag = spectrum::best_match(&got, &wanted, reach).lag_frames;
    wanted.truncate(wanted.len().saturating_sub(lag.max(0.0) as usize + EDGE));
    let mut got = resample::read(&got, lag, 1.0, wanted.len());
    // An early player's opening was never played.
    let missing = ((-lag).ceil().max(0.0) as usize).min(wanted.len());
    [&mut wanted, &mut got].into_iter().for_each(|samples| samples[..missing].fill(0.0));
    [wanted, got]
}

/// Lined up and above `LOWEST_HERTZ`. `None` if the model blew up, or there is nothing to score.
fn audible_pair(pair: [Vec<f32>; 2]) -> Option<[Vec<f32>; 2]> {
    let is_scorable = energy(&pair[0]) > 0.0 && energy(&pair[1]).is_finite();
    // A model's DC would otherwise start the high-pass with a thump.
    let audible = |mut samples: Vec<f32>| {
        let offset = mean(&samples) as f32;
        samples.iter_mut().for_each(|sample| *sample -= offset);
        high_passed(&samples, LOWEST_HERTZ)
    };
    is_scorable.then(|| lined_up(pair.map(audible)))
}

impl Take {
    /// The error-to-signal ratio of `play` on the validation part.
    pub fn validate(&self, play: impl FnOnce(&[f32]) -> Vec<f32>) -> f64 {
        self.error_on(self.validation.clone(), play)
    }

    /// As `validate`, on the last of the training part. A method makes its choices by this.
    pub(crate) fn training_error(&self, play: impl FnOnce(&[f32]) -> Vec<f32>) -> f64 {
        let Range { start, end } = self.training;
        self.error_on(end.saturating_sub(frames(7.0)).max(start)..end, play)
    }

    fn error_on(&self, span: Range<usize>, play: impl FnOnce(&[f32]) -> Vec<f32>) -> f64 {
        audible_pair(self.recorded_and_played(span, play))
            .map_or(f64::MAX, |[wanted, got]| error_ratio(&wanted, &got))
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;

    use super::*;
    use crate::RATE;
    use crate::testing::take_of;

    #[test]
    fn missing_treble_is_named_and_tempers_the_verdict() {
        let take = take_of(|dry| spectrum::convolve(dry, &[2.0, -1.0]));
        assert_eq!(
            measure(&take, |dry| spectrum::convolve(dry, &[2.0, -1.0])).verdict(),
            "very close"
        );
        // The extra filter's gain is cos(pi f / rate) to the fourth.
        let dull = spectrum::convolve(&[2.0, -1.0], &[0.0625, 0.25, 0.375, 0.25, 0.0625]);
        let score = measure(&take, |dry| spectrum::convolve(dry, &dull));
        let band = score.worst_band.unwrap();
        let gain_db = |hertz: f64| 80.0 * (std::f64::consts::PI * hertz / RATE).cos().log10();
        let edges = gain_db(band.hertz * 1.27)..gain_db(band.hertz / 1.27);
        assert!(band.hertz > 7000.0 && edges.contains(&band.db), "{score:?}");
        assert_eq!(score.verdict(), "close, but off in one band", "{score:?}");
    }

    #[test]
    fn plain_audio_at_half_the_level_has_the_figures_of_the_formula() {
        let dry = brasa_dsp::strings::riff(RATE);
        let dry = [dry.iter().map(|x| 0.1 * x).collect(), vec![0.0; 24_000], dry].concat();
        let half: Vec<f32> = dry.iter().map(|x| 0.5 * x).collect();
        let score = Score::of_audio(&dry, &dry, &[&[0.0; 300], &half[..]].concat());
        assert!((score.esr - 0.25).abs() < 1e-3, "{score:?}");
        assert!((score.quiet_esr.unwrap() - 0.25).abs() < 1e-3, "{score:?}");
        assert!((score.worst_band.unwrap().db + 6.02).abs() < 0.05, "{score:?}");
        for length in [0, 1, 50, 3000] {
            assert!(Score::of_audio(&dry, &dry[..length], &half).quiet_esr.is_none());
        }
    }

    #[test]
    fn a_fault_on_quiet_playing_shows_unless_noise_covers_it() {
        let gated = |dry: &[f32]| -> Vec<f32> {
            let gate = |block: &[f32]| {
                let gain = if brasa_dsp::measure::rms(block) < 0.015 { 0.0 } else { 1.0 };
                block.iter().map(|x| gain * x).collect::<Vec<f32>>()
            };
            dry.chunks(1200).flat_map(gate).collect()
        };
        let score = measure(&take_of(<[f32]>::to_vec), gated);
        assert_eq!(score.verdict(), "close, but off on quiet playing", "{score:?}");
        let noisy = take_of(|dry| {
            let hiss = Random::new(1).noise(dry.len());
            dry.iter().zip(hiss).map(|(x, hiss)| x + 0.02 * hiss).collect()
        });
        assert_eq!(measure(&noisy, gated).quiet_esr, None);
    }
}
