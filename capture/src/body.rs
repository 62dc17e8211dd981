//! Placing a body's peaks on a measured response.

use brasa_dsp::body::{Body, MOST_PEAKS, Peak};
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::{db_to_gain, peak};
use nalgebra::{DMatrix, DVector};

use crate::RATE;
use crate::analysis::Spectrum;

const BAND_HERTZ: [f64; 2] = [45.0, 15_000.0];
const POINTS: usize = 200;
/// A body has rung out by then, and the rest of a recorded knock is the room.
const LONGEST_S: f64 = 0.5;

pub struct Fitted {
    pub body: Body,
    /// What it was fitted to, as points of hertz and dB.
    pub target: Vec<[f64; 2]>,
    /// The RMS difference in third-octave bands from 60 Hz to 12 kHz.
    pub error_db: f64,
}

/// From the loudest strike on, so that a recorded tap may have silence and noise before it.
fn measured(response: &ImpulseResponse) -> Spectrum {
    let taps = &response.channels[0];
    let threshold = 0.5 * peak(taps);
    let onset = taps.iter().position(|tap| tap.abs() >= threshold).unwrap_or(0);
    let start = onset.saturating_sub((0.01 * response.rate) as usize);
    let mut kept =
        taps[start..taps.len().min(onset + (LONGEST_S * response.rate) as usize)].to_vec();
    if start + kept.len() < taps.len() {
        brasa_dsp::ramp::fade_out(&mut kept, (0.4 * LONGEST_S * response.rate) as usize);
    }
    Spectrum::of_response(&kept, response.rate)
}

/// Each peak as the logarithm of its frequency, its gain in tens of dB, and the logarithm of its
/// relative width half-way up, which means the same for a boost and a cut.
fn to_peak(values: &[f64]) -> Peak {
    let (hertz, db) = (values[0].exp(), (10.0 * values[1]).clamp(-36.0, 36.0));
    let width = values[2].exp().clamp(0.02, 4.0);
    Peak { hertz, db, bandwidth_hertz: hertz * width / db_to_gain(db / 2.0) }.held()
}

fn shape(values: &[f64], target: &[[f64; 2]]) -> DVector<f64> {
    let peak = to_peak(values);
    DVector::from_iterator(target.len(), target.iter().map(|point| peak.gain_db(point[0], RATE)))
}

/// `values` are the overall gain and then the peaks.
fn residual(values: &DVector<f64>, target: &[[f64; 2]]) -> DVector<f64> {
    let wanted =
        DVector::from_iterator(target.len(), target.iter().map(|point| point[1] - values[0]));
    values.as_slice()[1..].chunks(3).fold(wanted, |rest, numbers| rest - shape(numbers, target))
}

/// Levenberg-Marquardt on all values at once. Returns the squared error.
fn refine(values: &mut DVector<f64>, target: &[[f64; 2]], iterations: usize) -> f64 {
    let (mut rest, mut damping) = (residual(values, target), 10.0);
    for _ in 0..iterations {
        let mut jacobian = DMatrix::from_element(target.len(), values.len(), 1.0);
        for (index, own) in values.as_slice()[1..].chunks(3).enumerate() {
            let here = shape(own, target);
            for which in 0..3 {
                let nudged: [f64; 3] =
                    std::array::from_fn(|at| own[at] + if at == which { 1e-5 } else { 0.0 });
                jacobian
                    .set_column(1 + 3 * index + which, &((shape(&nudged, target) - &here) / 1e-5));
            }
        }
        let (curvature, gradient) = (jacobian.tr_mul(&jacobian), jacobian.tr_mul(&rest));
        while damping < 1e9 {
            let damped = &curvature + DMatrix::identity(values.len(), values.len()) * damping;
            let moved = damped
                .cholesky()
                .map_or(values.clone(), |factors| &*values + factors.solve(&gradient));
            let after = residual(&moved, target);
            if after.norm_squared() < rest.norm_squared() {
                (*values, rest, damping) = (moved, after, (damping / 4.0).max(0.01));
                break;
            }
            damping *= 4.0;
        }
    }
    rest.norm_squared()
}

/// Adds peaks one at a time, each where it helps most.
pub fn fit(response: &ImpulseResponse, peaks: usize) -> Fitted {
    let (spectrum, top) = (measured(response), BAND_HERTZ[1].min(0.45 * response.rate));
    let point = |at: usize| {
        let hertz = BAND_HERTZ[0] * (top / BAND_HERTZ[0]).powf(at as f64 / (POINTS - 1) as f64);
        // Single modes stand apart in the bass. Higher up they crowd, and only their sum is heard.
        [hertz, spectrum.band_db(hertz, (hertz / 1500.0).sqrt().clamp(0.4, 1.0) / 3.0)]
    };
    let target: Vec<[f64; 2]> = (0..POINTS).map(point).collect();

    let mut values =
        DVector::from_element(1, target.iter().map(|point| point[1]).sum::<f64>() / POINTS as f64);
    for _ in 0..peaks.min(MOST_PEAKS) {
        let rest = residual(&values, &target);
        let candidates = [0.08f64, 0.3, 1.2].map(|width| {
            let placed = target.iter().map(|point| {
                let unit = shape(&[point[0].ln(), 1.0, width.ln()], &target);
                let gain = unit.dot(&rest) / unit.norm_squared();
                (gain * unit.dot(&rest), [point[0].ln(), gain, width.ln()])
            });
            let new = placed
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map(|scored| scored.1)
                .unwrap_or_default();
            let mut grown = DVector::from_vec([values.as_slice(), &new].concat());
            (refine(&mut grown, &target, 8), grown)
        });
        values = candidates
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(values, |scored| scored.1);
    }
    refine(&mut values, &target, 40);

    let mut peaks: Vec<Peak> = values.as_slice()[1..].chunks(3).map(to_peak).collect();
    peaks.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    let body = Body { peaks, gain_db: values[0] };
    Fitted { error_db: third_octave_error(&body, &spectrum, top), body, target }
}

fn third_octave_error(body: &Body, spectrum: &Spectrum, top: f64) -> f64 {
    let centres =
        (0..24).map(|band| 60.0 * (f64::from(band) / 3.0).exp2()).filter(|&hertz| hertz < top);
    let error = |centre: f64| {
        let within = |at: i32| centre * (0.891 + 0.2315 * (f64::from(at) + 0.5) / 50.0);
        let power =
            (0..50).map(|at| db_to_gain(2.0 * body.response_db(within(at), RATE))).sum::<f64>()
                / 50.0;
        (10.0 * power.log10() - spectrum.band_db(centre, 1.0 / 3.0)) as f32
    };
    brasa_dsp::measure::rms(&centres.map(error).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use brasa_dsp::body::Resonator;
    use brasa_dsp::{Processor, Random};

    use super::*;

    #[test]
    fn finds_the_published_guitars_peaks_in_a_late_noisy_tap() {
        let mut tap = vec![0.0; 90_000];
        tap[30_000] = 0.5;
        Resonator::new(&Body::published()[0].1, true, RATE).process(&mut tap);
        tap.iter_mut()
            .zip(Random::new(1).noise(90_000))
            .for_each(|(tap, hiss)| *tap += 1e-5 * hiss);
        let Fitted { body, error_db, .. } = fit(&ImpulseResponse::mono(tap, RATE), 2);
        assert!(
            (body.peaks[0].hertz - 389.0).abs() < 10.0
                && (body.peaks[1].hertz - 780.0).abs() < 10.0,
            "{body:?}"
        );
        assert!(error_db < 0.5 && (body.gain_db + 6.0).abs() < 0.3, "{error_db} {body:?}");
    }
}
