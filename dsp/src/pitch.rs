//! Finding the pitch of a note. It allocates, so the tuner runs it off the audio thread.

use crate::spectrum;

/// Under a bass's F#0, even with A at 415 Hz.
const LOWEST_HERTZ: f64 = 20.5;
const HIGHEST_HERTZ: f64 = 1500.0;
/// Five periods of a bass's low B.
pub const WINDOW_S: f64 = 0.17;
/// How alike a note must be to itself a period later, from 0 to 1.
const LEAST_CLARITY: f64 = 0.8;
const QUIETEST_RMS: f64 = 2e-4;

/// The fundamental of about `WINDOW_S` of sound, by McLeod and Wyvill's normalised square difference.
pub fn detect(samples: &[f32], rate: f64) -> Option<f64> {
    let mean = samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len() as f64;
    let centred: Vec<f64> = samples.iter().map(|&sample| f64::from(sample) - mean).collect();
    let size = (2 * centred.len()).next_power_of_two().max(2);
    let products = spectrum::inverse_f64(
        spectrum::forward(&centred, size).iter().map(|bin| bin.norm_sqr().into()).collect(),
    );
    if products[0] <= QUIETEST_RMS.powi(2) * centred.len() as f64 {
        return None;
    }
    let mut energy = 2.0 * products[0];
    let likeness: Vec<f64> = (0..centred.len() * 2 / 3)
        .map(|lag| {
            let value = 2.0 * products[lag] / energy.max(1e-30);
            energy -= centred[lag].powi(2) + centred[centred.len() - 1 - lag].powi(2);
            value
        })
        .collect();

    // Parabolic interpolation gives each peak's lag and height between samples.
    let first_dip = likeness.iter().position(|&value| value < 0.0)?;
    let summits = likeness
        .windows(3)
        .enumerate()
        .skip(first_dip)
        .filter(|(_, three)| three[1] > three[0].max(0.0) && three[1] >= three[2]);
    let summits: Vec<(f64, f64)> = summits
        .map(|(before, three)| {
            let shift = 0.5 * (three[0] - three[2]) / (three[0] - 2.0 * three[1] + three[2]);
            (before as f64 + 1.0 + shift, three[1] - 0.25 * (three[0] - three[2]) * shift)
        })
        .collect();
    let in_range = || {
        summits.iter().filter(|summit| (LOWEST_HERTZ..HIGHEST_HERTZ).contains(&(rate / summit.0)))
    };
    let highest = in_range().map(|summit| summit.1).fold(0.0, f64::max);
    // Every multiple of the period matches too, so the first good one is the period.
    let (mut period, _) =
        *in_range().find(|summit| summit.1 >= (0.96 * highest).max(LEAST_CLARITY))?;

    // The peak at n periods is as sharp as the first, so it gives the period n times as precisely.
    let mut periods = 2.0;
    while let Some(summit) = summits
        .iter()
        .find(|summit| (summit.0 / period - periods).abs() < 0.02 && summit.1 > LEAST_CLARITY)
    {
        (period, periods) = (summit.0 / periods, 2.0 * periods);
    }
    Some(rate / period)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::sine;
    use crate::strings::{note_hertz, pluck, sawtooth};

    #[test]
    fn is_right_within_a_cent_from_f0_to_e6() {
        for (rate, note) in [44_100.0, 96_000.0]
            .into_iter()
            .flat_map(|rate| (17..=88).map(move |note| (rate, note)))
        {
            let (hertz, frames) = (note_hertz(f64::from(note) + 0.13), (WINDOW_S * rate) as usize);
            for sound in [
                sine(hertz, 0.1, 2 * frames, rate),
                sawtooth(hertz, 2 * frames, rate),
                pluck(hertz, 2 * frames, rate),
            ] {
                let cents = 1200.0 * (detect(&sound[frames..], rate).unwrap_or(1.0) / hertz).log2();
                assert!(cents.abs() < 1.0, "note {note} at {rate} Hz: {cents} cents");
            }
        }
    }

    #[test]
    fn noise_and_silence_have_none() {
        for sound in [crate::Random::new(1).noise(8000), vec![0.3; 8000], vec![]] {
            assert_eq!(detect(&sound, 48e3), None);
        }
    }
}
