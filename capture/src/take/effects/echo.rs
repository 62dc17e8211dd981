//! Finding a distinct echo. It ripples the recording's spectrum, which shows as a peak at its delay
//! in the cepstrum. Unlike a cross-correlation with the dry signal, that survives distortion.

use std::f64::consts::PI;

use brasa_dsp::measure::peak;
use brasa_dsp::spectrum::{self, Complex};

use crate::transfer::SummedSpectra;
use crate::{RATE, frames};

/// The transform's size: 11 s, which is several times the longest delay.
const SIZE: usize = 1 << 19;
/// A model's own filter holds what comes sooner.
const SHORTEST_DELAY_S: f64 = 0.045;
const LONGEST_DELAY_S: f64 = 2.0;
/// Where every guitar, speaker and analogue delay has sound.
const BAND_HERTZ: std::ops::Range<f64> = 300.0..4000.0;
/// Delays are compared in blocks of 5 ms.
const BLOCK: usize = 240;
/// Blocks to each side that a peak must stand out from. A held note has a peak in every period.
const NEIGHBOURS: usize = 6;
/// Playing with no echo reaches about 2.
const LEAST_PROMINENCE: f32 = 3.0;

pub struct Echo {
    pub delay_s: f64,
    /// Against the direct sound.
    pub gain: f64,
}

/// Scaled so that an echo's peak is its gain.
fn cepstrum(samples: &[f32]) -> Vec<f32> {
    let weight = |bin: usize| {
        let hertz = bin as f64 * RATE / SIZE as f64;
        let place = (hertz - BAND_HERTZ.start) / (BAND_HERTZ.end - BAND_HERTZ.start);
        (PI * place.clamp(0.0, 1.0)).sin().powi(2)
    };
    let powers = SummedSpectra::of(samples, samples, SIZE, frames(0.5)).dry_power;
    let mean_weight = (0..powers.len()).map(weight).sum::<f64>() / powers.len() as f64;
    let weighted_log = |(bin, power): (usize, f64)| {
        Complex::from((power + 1e-20).ln() * weight(bin) / mean_weight)
    };
    spectrum::inverse(powers.into_iter().enumerate().map(weighted_log).collect())
}

/// Of the echoes that `wet` has and `dry` has not. Playing that was looped is its own echo.
pub fn strongest(dry: &[f32], wet: &[f32]) -> Option<Echo> {
    let (of_dry, of_wet) = (cepstrum(dry), cepstrum(wet));
    let level =
        |cepstrum: &[f32], from: usize, to: usize| peak(&cepstrum[from * BLOCK..to * BLOCK]);
    let own = |block: usize| level(&of_wet, block, block + 1);
    let stands_out = |&block: &usize| {
        // The peak may spill into the blocks beside it.
        let before = level(&of_wet, block - NEIGHBOURS, block - 1);
        let after = level(&of_wet, block + 2, block + 1 + NEIGHBOURS);
        let in_dry = level(&of_dry, block - 1, block + 2);
        own(block) > LEAST_PROMINENCE * before.max(after).max(in_dry)
    };
    let blocks = frames(SHORTEST_DELAY_S) / BLOCK..=frames(LONGEST_DELAY_S) / BLOCK;
    let block = blocks.filter(stands_out).max_by(|&a, &b| own(a).total_cmp(&own(b)))?;
    let delay = (block * BLOCK..).find(|&frame| of_wet[frame].abs() == own(block))?;
    Some(Echo { delay_s: delay as f64 / RATE, gain: own(block).into() })
}
