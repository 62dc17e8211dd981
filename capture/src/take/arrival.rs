//! Finding sound that arrives before the loudest: bleed, or a nearer microphone.

use brasa_dsp::measure::peak;
use brasa_dsp::spectrum;

use crate::transfer::{Bin, WINDOW};
use crate::{RATE, frames};

/// A cascade's output filter lasts 43 ms, and must still hold the loudest arrival.
const REACH_S: f64 = 0.03;
/// An arrival of this share of the loudest is the gear's own, and counts from further ahead: a
/// spring's first echo can outweigh it.
const STRONG_SHARE: f32 = 0.3;
const STRONG_REACH_S: f64 = 0.06;
/// Peaks closer than this are one arrival.
const WIDTH: usize = 48;
/// An arrival is this many times greater than all that comes before it. Noise is not, and neither
/// is pre-ringing, which swells slowly.
const LEAST_RISE: f32 = 4.0;

/// The least peak that counts, over the loudest's: -46 dB up to 10 ms ahead. Further ahead it
/// rises to -14 dB, since the arrival pushes ever more of the gear's own decay out of the filter.
fn least_share(ahead_s: f64) -> f32 {
    (0.005 * 40f64.powf((ahead_s - 0.01).max(0.0) / (REACH_S - 0.01))) as f32
}

/// How many frames before time zero the first arrival peaks, looking back `reach_s` at most.
pub fn frames_early(bins: &[Bin], reach_s: f64) -> usize {
    // A Gaussian low-pass does not ring. The narrow one suits playing, which has little treble.
    let [wide, narrow] = [8000.0, 2500.0].map(|hertz| in_band(bins, hertz, reach_s));
    wide.or(narrow).unwrap_or(0)
}

fn in_band(bins: &[Bin], top_hertz: f64, reach_s: f64) -> Option<usize> {
    let floor = 1e-7 * bins.iter().map(|bin| bin.dry).fold(1e-30, f64::max);
    let gain = |bin: &Bin| bin.cross / (bin.dry + floor) * (-(bin.hertz / top_hertz).powi(2)).exp();
    let mut taps = spectrum::inverse(bins.iter().map(gain).collect());
    let zero = WINDOW / 2;
    taps.rotate_right(zero);
    let within = |seconds: f64| frames(seconds.min(reach_s));
    let loudest = peak(&taps[zero - within(STRONG_REACH_S)..zero + frames(REACH_S)]);
    let is_arrival = |ahead: usize, least_share: f32| {
        let (at, level) = (zero - ahead, taps[zero - ahead].abs());
        level > least_share * loudest
            && level >= peak(&taps[at - WIDTH..at + WIDTH])
            && level > LEAST_RISE * peak(&taps[at - WIDTH - within(REACH_S) / 2..at - WIDTH])
    };
    let strong =
        (WIDTH / 2..within(STRONG_REACH_S)).rev().find(|&ahead| is_arrival(ahead, STRONG_SHARE));
    let from = strong.unwrap_or(0);
    (from + WIDTH / 2..within(from as f64 / RATE + REACH_S))
        .rev()
        .find(|&ahead| is_arrival(ahead, least_share((ahead - from) as f64 / RATE)))
        .or(strong)
}
