//! The tone of a cabinet's response, for sorting by it.

use brasa_capture::analysis::Spectrum;
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::peak;

/// Thirds of an octave, from 80 Hz to 8 kHz.
const BANDS: usize = 21;
/// The speaker and its first reflections. The room is left out.
const WINDOW_S: f64 = 0.08;
/// Levels are floored this far under the loudest band, so that inaudible depths do not count.
const DEPTH_DB: f32 = 30.0;

/// Each band's level in dB, against their mean.
#[derive(Clone, Copy)]
pub struct Tone([f32; BANDS]);

impl Tone {
    pub fn of(response: &ImpulseResponse) -> Self {
        let (taps, size) = (&response.channels[0], (WINDOW_S * response.rate) as usize);
        let threshold = 0.03 * peak(taps);
        let start = taps
            .iter()
            .position(|tap| tap.abs() >= threshold)
            .unwrap_or(0)
            .saturating_sub(size / 20);
        let spectrum =
            Spectrum::of_response(&taps[start..taps.len().min(start + size)], response.rate);
        let level =
            |band: usize| spectrum.band_db(80.0 * (band as f64 / 3.0).exp2(), 1.0 / 3.0) as f32;
        let levels: [f32; BANDS] = std::array::from_fn(level);
        let floor = levels.into_iter().fold(f32::MIN, f32::max) - DEPTH_DB;
        let levels = levels.map(|db| db.max(floor));
        Self(levels.map(|db| db - levels.iter().sum::<f32>() / BANDS as f32))
    }

    /// In proportion to the slope of the line that fits the levels best.
    pub fn brightness(&self) -> f32 {
        self.0.iter().enumerate().map(|(band, db)| band as f32 * db).sum()
    }

    pub fn distance_to(&self, other: &Self) -> f32 {
        self.0.iter().zip(other.0).map(|(own, other)| (own - other).powi(2)).sum()
    }
}
