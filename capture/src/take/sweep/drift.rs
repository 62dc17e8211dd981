//! Clock drift from a lone sweep.
//!
//! A sweep passes each pitch once, so drift looks exactly like a phase shift in the gear. But its
//! start is a faint thump that holds higher pitches too. Those are then heard twice, seconds apart,
//! and whatever phase they differ by is drift. Noise and distortion can cover the thump.

use std::f64::consts::TAU;

use brasa_dsp::ramp::{fade_in, fade_out};
use brasa_dsp::resample;
use brasa_dsp::spectrum::{self, Complex};

use super::track::Track;
use crate::{RATE, frames, transfer};

const SIZE: usize = 65_536;
const MOST_PPM: i32 = 700;
/// A drift whose log-likelihood is this far under the best one's is ruled out.
const RULED_OUT: f64 = 8.0;
/// To say that there is no drift, those that remain may differ by this much over the sweep.
const MOST_DOUBT_S: f64 = 5e-4;

/// The spectrum of `samples` from `start` for `length` frames, with gentle ends.
fn excerpt(samples: &[f32], start: f64, length: usize, fade: usize) -> Vec<Complex> {
    let mut part = resample::read(samples, start, 1.0, length);
    // Twice, since the sweep's own tone is far stronger than the thump, and must not leak.
    for _ in 0..2 {
        fade_in(&mut part, fade);
        fade_out(&mut part, length / 3);
    }
    spectrum::forward(&part, SIZE)
}

/// Recorded frames per played frame, if the thump is clear enough to tell.
pub fn step(track: &Track, dry: &[f32], wet: &[f32], lag: f64) -> Option<f64> {
    let first = measure(track, dry, &resample::read(wet, lag, 1.0, dry.len()))?;
    if first == 0.0 {
        return Some(1.0);
    }
    // With most of the drift out, the gear's response is sharper, and so is the measurement.
    let middle = track.frame_at(1000.0);
    let steadied = resample::read(wet, lag - first * middle, 1.0 + first, dry.len());
    Some((1.0 + first) * (1.0 + measure(track, dry, &steadied).unwrap_or(0.0)))
}

fn measure(track: &Track, dry: &[f32], wet: &[f32]) -> Option<f64> {
    let (lead, length) = (frames(0.2), frames(0.75));
    let start = (track.first_frame() - lead as f64).round();
    let size = (dry.len() + length).next_power_of_two();
    let mut response = spectrum::inverse(transfer::divided(dry, wet, size));
    response.rotate_right(frames(0.1));
    response.truncate(length);
    fade_in(&mut response, frames(0.05));
    fade_out(&mut response, length / 4);
    // What the thump would be with no drift. The same window goes over it and the recording.
    let played = resample::read(dry, start, 1.0, length + frames(0.1));
    let expected = spectrum::convolve(&played, &response);
    let expected = excerpt(&expected, frames(0.1) as f64, length, lead / 2);
    let recorded = excerpt(wet, start, length, lead / 2);

    // In half-octave bands, each with a noise level of its own, so that harmonics spoil only theirs.
    let lowest = 1.3 * track.hertz_at(start + length as f64) + 15.0;
    let highest = track.hertz_at(track.last_frame()).min(8000.0);
    let bin_hertz = RATE / SIZE as f64;
    let mut likelihoods = vec![0.0; 2 * MOST_PPM as usize + 1];
    let edge = |band: i32| lowest * 2f64.powf(f64::from(band) / 2.0);
    for band in (0..).take_while(|&band| edge(band + 1) < highest) {
        let bins = (edge(band) / bin_hertz) as usize..(edge(band + 1) / bin_hertz) as usize;
        let power =
            |side: &[Complex]| side[bins.clone()].iter().map(Complex::norm_sqr).sum::<f64>();
        let scale = (power(&recorded) * power(&expected)).sqrt() + 1e-30;
        let mut correlations = vec![0.0; likelihoods.len()];
        for bin in bins.clone() {
            let hertz = bin as f64 * bin_hertz;
            let radians_per_ppm =
                1e-6 * TAU * hertz * (track.frame_at(hertz) - track.first_frame()) / RATE;
            let turn = Complex::cis(-radians_per_ppm);
            let mut cross = recorded[bin] * expected[bin].conj() / scale
                * Complex::cis(radians_per_ppm * f64::from(MOST_PPM));
            for correlation in &mut correlations {
                *correlation += cross.re;
                cross *= turn;
            }
        }
        // Errors in a band are seldom independent, so a wide one counts for little more.
        let freedom = (0.4 * (edge(band + 1) - edge(band))).min(16.0);
        for (sum, correlation) in likelihoods.iter_mut().zip(correlations) {
            *sum -= freedom * (1.0 + 1e-6 - correlation.max(0.0).powi(2)).ln();
        }
    }

    let ppm = |index: usize| index as f64 - f64::from(MOST_PPM);
    let (best, most) = likelihoods.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let is_plausible = |likelihood: &f64| *likelihood > most - RULED_OUT;
    let low = ppm(likelihoods.iter().position(is_plausible)?);
    let high = ppm(likelihoods.iter().rposition(is_plausible)?);
    let doubt_s = 1e-6 * (high - low) * (track.last_frame() - track.first_frame()) / RATE;
    if *most < 10.0 * RULED_OUT {
        return None;
    }
    // Once zero drift is ruled out, even a rough figure is nearer than none.
    if (low..=high).contains(&0.0) {
        (doubt_s < MOST_DOUBT_S).then_some(0.0)
    } else {
        Some(1e-6 * ppm(best))
    }
}
