//! The resonances of an instrument's body, as peaking sections (Valeira and Eisencraft, 2007).

mod stage;

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};
pub use stage::Resonator;

use crate::filter::{Section, State};
use crate::measure::{db_to_gain, gain_to_db};
use crate::spectrum::Complex;

pub const MOST_PEAKS: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Peak {
    pub hertz: f64,
    pub db: f64,
    /// The poles' bandwidth. The zeros' is about this times the peak's linear gain.
    pub bandwidth_hertz: f64,
}

impl Peak {
    pub const HERTZ: [f64; 2] = [10.0, 20_000.0];
    pub const DB: [f64; 2] = [-50.0, 50.0];
    pub const BANDWIDTH_HERTZ: [f64; 2] = [1.0, 16_000.0];

    /// With every value inside its range.
    #[must_use]
    pub fn held(self) -> Self {
        let held = |value: f64, [low, high]: [f64; 2]| value.max(low).min(high);
        Self {
            hertz: held(self.hertz, Self::HERTZ),
            db: held(self.db, Self::DB),
            bandwidth_hertz: held(self.bandwidth_hertz, Self::BANDWIDTH_HERTZ),
        }
    }

    /// The section, with its poles and zeros swapped if `inverse`. The zeros always lie inside the
    /// unit circle, so the inverse is stable as it is.
    fn section(self, inverse: bool, rate: f64) -> Section {
        let warped = |hertz: f64| (PI * (hertz / rate).min(0.49)).tan();
        let centre = warped(self.hertz);
        let of_poles = warped(self.bandwidth_hertz) * (centre + centre.recip());
        // A peak that the rate cannot hold is left out rather than piled up at the top.
        let of_zeros = of_poles * db_to_gain(if self.hertz < 0.49 * rate { self.db } else { 0.0 });
        let (damping, band) = if inverse { (of_zeros, of_poles) } else { (of_poles, of_zeros) };
        Section::second_order(self.hertz, damping, [1.0, band, 1.0], rate)
    }

    /// The same filter as a biquad's numerator and denominator.
    pub fn biquad(self, rate: f64) -> [[f64; 3]; 2] {
        let (width, middle) =
            ((PI * self.bandwidth_hertz / rate).tan(), -2.0 * (2.0 * PI * self.hertz / rate).cos());
        [db_to_gain(self.db) * width, width].map(|damping| {
            [1.0 + damping, middle, 1.0 - damping].map(|damping| damping / (1.0 + width))
        })
    }

    /// The two zeros, then the two poles.
    pub fn roots(self, rate: f64) -> [[Complex; 2]; 2] {
        self.biquad(rate).map(|[a, b, c]| {
            [1.0, -1.0]
                .map(|sign| (sign * Complex::from(b * b - 4.0 * a * c).sqrt() - b) / (2.0 * a))
        })
    }

    pub fn gain_db(self, hertz: f64, rate: f64) -> f64 {
        gain_to_db(self.section(false, rate).response(hertz, rate).norm())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Body {
    /// `MOST_PEAKS` at most.
    pub peaks: Vec<Peak>,
    /// The gain far from any peak.
    pub gain_db: f64,
}

impl Body {
    /// The published bodies, by name.
    pub fn published() -> [(&'static str, Self); 3] {
        let body = |peaks: &[[f64; 3]]| Self {
            peaks: peaks
                .iter()
                .map(|&[hertz, db, bandwidth_hertz]| Peak { hertz, db, bandwidth_hertz })
                .collect(),
            gain_db: 0.0,
        };
        let bass = [
            [91.7627, 45.0, 8.075],
            [61.6936, 39.4737, 8.075],
            [37.8456, 8.9398, 7.0],
            [125.9793, 47.6608, 13.4583],
            [156.0484, 46.4912, 10.7666],
            [197.523, 36.5497, 16.1499],
            [142.5691, 17.8363, 5.3833],
        ];
        [
            (
                "guitar",
                body(&[[779.989_919, 17.64, 67.291_26], [389.364_919, 5.688_37, 78.057_861]]),
            ),
            ("guitar-mild", body(&[[383.06, 3.0, 140.0], [780.0, 3.0, 140.0]])),
            ("bass", body(&bass)),
        ]
    }

    pub fn response_db(&self, hertz: f64, rate: f64) -> f64 {
        self.gain_db + self.peaks.iter().map(|peak| peak.gain_db(hertz, rate)).sum::<f64>()
    }

    /// A filter that takes this body out of a recording again.
    pub fn remover(&self, rate: f64) -> impl FnMut(&mut [f32]) + use<> {
        let gain = db_to_gain(-self.gain_db);
        let mut sections: Vec<_> =
            self.peaks.iter().map(|peak| (peak.section(true, rate), State::default())).collect();
        move |samples| {
            for sample in samples {
                let through = |x, (section, state): &mut (Section, State)| section.tick(state, x);
                *sample = sections.iter_mut().fold(gain * f64::from(*sample), through) as f32;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{error_ratio, loudness_db, rms, sine};
    use crate::settings::{Adjustable, Control, Settings};
    use crate::{Processor, strings};

    #[test]
    fn gives_the_published_coefficients_and_plays_them() {
        let peak = Body::published()[0].1.peaks[0];
        let printed =
            [[1.031_586_84, -1.978_180_03, 0.958_871_45], [1.0, -1.978_180_03, 0.990_458_29]];
        let [b, a] = peak.biquad(44_100.0);
        assert!(
            [b, a]
                .as_flattened()
                .iter()
                .zip(printed.as_flattened())
                .all(|(x, y)| (x - y).abs() < 2e-8)
        );

        let mut wanted = vec![0.0; 2];
        for at in 0..2000 {
            wanted.push(b.get(at).unwrap_or(&0.0) - a[1] * wanted[at + 1] - a[2] * wanted[at]);
        }
        let mut got: Vec<f32> = (0..2000).map(|at| f32::from(at == 0)).collect();
        Resonator::new(&Body { peaks: vec![peak], gain_db: 0.0 }, true, 44_100.0).process(&mut got);
        assert!(wanted[2..].iter().zip(got).all(|(x, y)| (x - f64::from(y)).abs() < 1e-6));
    }

    #[test]
    fn removing_a_body_and_applying_it_again_returns_the_recording() {
        let recording = strings::riff(48e3);
        // The bass body's stacked peaks span more dB than 32-bit samples do.
        for (name, body) in Body::published().into_iter().take(2) {
            let mut samples = recording.clone();
            body.remover(48e3)(&mut samples);
            assert!(error_ratio(&recording, &samples) > 1e-3);
            Resonator::new(&body, true, 48e3).process(&mut samples);
            assert!(error_ratio(&recording, &samples) < 1e-6, "{name}");
        }
    }

    #[test]
    fn a_narrow_low_peak_has_its_gain_at_192_khz() {
        let body = Body {
            peaks: vec![Peak { hertz: 40.0, db: 45.0, bandwidth_hertz: 5.0 }],
            gain_db: 0.0,
        };
        let mut samples = sine(40.0, 1e-3, 384_000, 192e3);
        Resonator::new(&body, true, 192e3).process(&mut samples);
        assert!((gain_to_db(rms(&samples[288_000..]) * 2f64.sqrt() / 1e-3) - 45.0).abs() < 0.01);
    }

    #[test]
    fn the_level_stays_matched_at_any_amount_and_size() {
        let riff = strings::riff(48e3);
        for (name, body) in Body::published() {
            for (amount, size) in [(0.3, 0.6), (1.0, 1.0), (0.8, 1.7)] {
                let (mut stage, mut samples) = (Resonator::new(&body, false, 48e3), riff.clone());
                stage.adjust(
                    &Settings::default()
                        .with(Control::BodyAmount, amount)
                        .with(Control::BodySize, size),
                );
                stage.process(&mut samples);
                let change = loudness_db(&samples, 48e3) - loudness_db(&riff, 48e3);
                // The bass body's peaks are so narrow that it matters which notes are played.
                let allowed = if name == "bass" { 10.0 } else { 3.0 };
                assert!(change.abs() < allowed, "{name}, {amount}, {size}: {change} dB");
            }
        }
    }
}
