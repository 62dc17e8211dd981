//! Two recordings against each other.

use brasa_dsp::measure::{error_ratio, rms};
use brasa_dsp::{resample, spectrum};

use super::LOWEST_HERTZ;
use crate::RATE;
use crate::analysis::{Spectrum, high_passed};
use crate::take::{Recording, lag_between};

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// How much later the second is.
    pub delay_s: f64,
    /// Whether the second is upside down. The errors are given without turning it over.
    pub inverted: bool,
    pub esr: f64,
    pub rmse: f64,
    /// The RMS difference of the third-octave levels from 40 Hz to 16 kHz.
    pub spectral_error_db: f64,
}

/// Compares where the two overlap, once the second is moved to match the first. The errors are of
/// what lies above 30 Hz.
pub fn compare(reference: &Recording, other: &Recording) -> Comparison {
    let [wanted, got] = [reference, other]
        .map(|side| high_passed(&resample::signal(&side.samples, side.rate, RATE), LOWEST_HERTZ));
    let coarse = lag_between(&got, &wanted).unwrap_or(0);
    let wanted = &wanted[(-coarse).max(0) as usize..];
    let got = &got[coarse.max(0) as usize..];
    let opening = wanted.len().min(got.len()).min(1 << 21);
    let fine = spectrum::best_match(&got[..opening], &wanted[..opening], 256.min(opening / 2));
    let got = resample::read(got, fine.lag_frames, 1.0, wanted.len().min(got.len()));
    let wanted = &wanted[..got.len()];

    let [wanted_db, got_db] = [wanted, &got].map(|samples| {
        let spectrum = Spectrum::of_signal(samples, RATE);
        (0..27)
            .map(|band| spectrum.band_db(40.0 * (f64::from(band) / 3.0).exp2(), 1.0 / 3.0))
            .collect::<Vec<_>>()
    });
    // Bands that hold next to nothing would otherwise decide the result.
    let floor = wanted_db.iter().copied().fold(f64::MIN, f64::max) - 70.0;
    let differences =
        wanted_db.iter().zip(&got_db).map(|(a, b)| (a.max(floor) - b.max(floor)) as f32);
    let esr = error_ratio(wanted, &got);
    Comparison {
        delay_s: (coarse as f64 + fine.lag_frames) / RATE,
        inverted: fine.inverted,
        esr,
        rmse: esr.sqrt() * rms(wanted),
        spectral_error_db: rms(&differences.collect::<Vec<_>>()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::recording;

    #[test]
    fn a_late_copy_at_half_the_level_has_the_errors_of_the_formula() {
        let riff = brasa_dsp::strings::riff(RATE);
        let half: Vec<f32> = riff.iter().map(|x| 0.5 * x).collect();
        let late = Recording { samples: resample::read(&half, -4800.5, 0.5, 800_000), rate: 96e3 };
        let found = compare(&recording(riff.clone()), &late);
        assert!((found.delay_s * RATE - 4800.5).abs() < 0.01 && !found.inverted);
        assert!((found.esr - 0.25).abs() < 1e-4 && (found.rmse / rms(&riff) - 0.5).abs() < 0.01);
        assert!((4.5..6.1).contains(&found.spectral_error_db), "{found:?}");
    }
}
