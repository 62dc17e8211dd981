//! The delay between two signals, and its trend.

use brasa_dsp::measure::{peak, rms};
use brasa_dsp::spectrum::{self, Complex};

use crate::{RATE, frames, median};

/// A true match stands this far over the correlation's RMS. Unrelated audio reaches about 8.
const LEAST_PROMINENCE: f64 = 12.0;
/// The first match is looked for in this much of each recording.
const SEARCH_S: f64 = 80.0;

/// Where a dry signal lies in a recording.
pub struct Placement {
    /// The recorded frame that holds the loudest answer to dry frame 0.
    pub start: f64,
    /// Recorded frames per played frame, if that could be measured.
    pub step: Option<f64>,
}

/// The cross-spectrum with its magnitude mostly evened out (GCC-PHAT), so that a held note's period
/// does not repeat the peak. Only the band where guitar and gear agree counts.
pub fn whitened_cross(wet: &[f32], dry: &[f32]) -> Vec<Complex> {
    let size = (wet.len() + dry.len()).next_power_of_two().max(2);
    let mut cross = spectrum::forward(wet, size);
    for (bin, (cross, dry)) in cross.iter_mut().zip(spectrum::forward(dry, size)).enumerate() {
        let hertz = bin as f64 * RATE / size as f64;
        let weight = 1.0 / ((1.0 + (150.0 / hertz).powi(4)) * (1.0 + (hertz / 5000.0).powi(4)));
        *cross *= dry.conj();
        *cross *= weight / (cross.norm() + 1e-20).powf(0.85);
    }
    cross
}

/// How many frames later `wet` is, if it has anything in common with `dry`.
pub fn lag_between(wet: &[f32], dry: &[f32]) -> Option<isize> {
    let [wet, dry] = [wet, dry].map(|signal| &signal[..signal.len().min(frames(SEARCH_S))]);
    let correlation = spectrum::inverse(whitened_cross(wet, dry));
    let top = peak(&correlation);
    let at = correlation.iter().position(|value| value.abs() == top)?;
    let lag = at as isize - if at < wet.len() { 0 } else { correlation.len() as isize };
    (f64::from(top) > LEAST_PROMINENCE * rms(&correlation)).then_some(lag)
}

/// A straight line that outliers do not move (Theil and Sen).
pub struct Trend {
    pub offset: f64,
    pub slope: f64,
    /// The median distance from the line.
    pub scatter: f64,
}

impl Trend {
    /// Through two or more points of time and lag.
    pub fn new(points: &[(f64, f64)]) -> Self {
        let slopes = (points.iter().enumerate())
            .flat_map(|(index, a)| points[..index].iter().map(move |b| (a.1 - b.1) / (a.0 - b.0)));
        let slope = median(slopes);
        let offset = median(points.iter().map(|(at, lag)| lag - slope * at));
        let scatter = median(points.iter().map(|(at, lag)| (lag - offset - slope * at).abs()));
        Self { offset, slope, scatter }
    }
}
