//! Band-limited interpolation of whole signals, at any ratio and from any fractional position.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::spectrum;

/// Zero crossings on each side of the kernel. With `BETA` it is flat to 0.9 of half the rate, and
/// 100 dB down from 1.1.
const HALF_WIDTH: usize = 32;
const BETA: f64 = 10.0;
const PHASES: usize = 256;

/// A low-pass kernel, tabulated at `PHASES` fractional positions.
#[derive(Clone)]
pub struct SincTable {
    /// A multiple of eight.
    pub taps: usize,
    /// `PHASES + 1` rows, so that the last position has a neighbour to blend with.
    rows: Box<[f32]>,
}

impl SincTable {
    /// A Kaiser-windowed sinc that reaches `reach` frames each way. `cutoff` 1 is half the rate.
    pub fn new(reach: f64, cutoff: f64, beta: f64) -> Self {
        let taps = (2 * reach.ceil() as usize).next_multiple_of(8);
        let centre = reach.ceil() - 1.0;
        let rows = (0..=PHASES).flat_map(|phase| {
            (0..taps).map(move |tap| {
                // Padding goes before the kernel, so that the last tap reads no further ahead.
                let time = (taps - 1 - tap) as f64 - centre - 1.0 + phase as f64 / PHASES as f64;
                let inside = 1.0 - (time / reach).powi(2);
                let window = if inside > 0.0 { bessel(beta * inside.sqrt()) } else { 0.0 };
                (cutoff * sinc(cutoff * time) * window / bessel(beta)) as f32
            })
        });
        Self { taps, rows: rows.collect() }
    }

    /// A low-pass that reads only `delay` frames behind the newest, where a windowed sinc needs
    /// five times as many. Each position is a weighted least-squares fit to a pure delay in the
    /// pass band and to zero above it. `band` is the lower of the two rates over the input's.
    pub(crate) fn low_delay(delay: usize, band: f64) -> Self {
        // Frequencies are shares of the lower rate. What lies between the edges aliases or is
        // imaged only above the pass band, so it is all but free.
        const PASS_EDGE: f64 = 0.41;
        const STOP_EDGE: f64 = 0.58;
        const GRID_POINTS: usize = 16;
        let weight = |frequency: f64| match frequency {
            // Most exact where a guitar has its energy.
            ..PASS_EDGE => 1.0 / (1.0 + (frequency / 0.15).powi(4)),
            ..STOP_EDGE => 1e-6,
            _ => 0.1,
        };
        let taps = ((32.0 / band).ceil() as usize).next_multiple_of(8);
        let points = GRID_POINTS * taps;
        let grid: Vec<(f64, f64)> = (0..points)
            .map(|point| 0.5 * (point as f64 + 0.5) / points as f64)
            .map(|cycles| (2.0 * PI * cycles, weight(cycles / band)))
            .collect();
        let pass_band =
            &grid[..grid.partition_point(|point| point.0 < 2.0 * PI * PASS_EDGE * band)];
        let correlation = |grid: &[(f64, f64)], lag: f64| -> f64 {
            grid.iter().map(|(omega, weight)| weight * (omega * lag).cos()).sum()
        };
        let normal: Vec<f64> = (0..taps).map(|lag| correlation(&grid, lag as f64)).collect();
        // The taps are smooth in the position, so a polynomial through a few fits gives them all
        // (a Farrow structure).
        let nodes = [0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0];
        let fits = nodes.map(|fraction| {
            let target = |age| correlation(pass_band, age as f64 - delay as f64 + fraction);
            spectrum::solve_toeplitz(&normal, &(0..taps).map(target).collect::<Vec<_>>())
        });
        let rows = (0..=PHASES).flat_map(|phase| {
            let fraction = phase as f64 / PHASES as f64;
            let lagrange = nodes.map(|node| {
                let others = nodes.iter().filter(|&&other| other != node);
                others.map(|other| (fraction - other) / (node - other)).product::<f64>()
            });
            let fits = &fits;
            (0..taps).rev().map(move |age| {
                fits.iter().zip(lagrange).map(|(fit, share)| share * fit[age]).sum::<f64>() as f32
            })
        });
        Self { taps, rows: rows.collect() }.with_unit_gain()
    }

    /// Makes every position pass DC unchanged, so that an offset does not become a whine.
    #[must_use]
    pub fn with_unit_gain(mut self) -> Self {
        for row in self.rows.chunks_mut(self.taps) {
            let sum: f32 = row.iter().sum();
            row.iter_mut().for_each(|tap| *tap /= sum);
        }
        self
    }

    /// The taps for each position from 0 to 1, both included, in even steps.
    #[doc(hidden)]
    pub fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.rows.chunks(self.taps)
    }

    /// `window` holds `taps` frames. Returns the signal `fraction` of a frame after the one that
    /// lies the kernel's delay before its last: `reach` rounded up, or `low_delay`'s `delay`.
    #[inline]
    pub fn interpolate(&self, window: &[f32], fraction: f64) -> f32 {
        let position = fraction * PHASES as f64;
        let phase = (position as usize).min(PHASES - 1);
        let blend = (position - phase as f64) as f32;
        let (row, next) = self.rows[phase * self.taps..][..2 * self.taps].split_at(self.taps);
        let mut sums = [0.0; 8];
        let rows = row.as_chunks::<8>().0.iter().zip(next.as_chunks::<8>().0);
        for ((row, next), window) in rows.zip(window.as_chunks::<8>().0) {
            for lane in 0..8 {
                sums[lane] += (row[lane] + blend * (next[lane] - row[lane])) * window[lane];
            }
        }
        sums.iter().sum()
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The modified Bessel function of the first kind and order zero.
fn bessel(x: f64) -> f64 {
    let (mut sum, mut term) = (1.0, 1.0);
    for k in 1..24 {
        term *= (x / f64::from(2 * k)).powi(2);
        sum += term;
    }
    sum
}

/// `frames` values of the signal, from position `start` on, `step` frames apart. The signal is
/// silent outside `samples`.
pub fn read(samples: &[f32], start: f64, step: f64, frames: usize) -> Vec<f32> {
    static FULL_BAND: LazyLock<SincTable> =
        LazyLock::new(|| SincTable::new(HALF_WIDTH as f64, 1.0, BETA));
    // A clock's drift needs no narrower filter.
    let stretch = if step > 1.001 { step } else { 1.0 };
    let reach = HALF_WIDTH as f64 * stretch;
    let narrowed = (stretch > 1.0).then(|| SincTable::new(reach, 1.0 / stretch, BETA));
    let table = narrowed.as_ref().unwrap_or_else(|| &FULL_BAND);

    let mut edge = vec![0.0; table.taps];
    let value = |frame: usize| {
        let position = start + step * frame as f64;
        let first = (position.floor() + reach.ceil()) as isize + 1 - table.taps as isize;
        let inside = usize::try_from(first).ok().and_then(|at| samples.get(at..at + table.taps));
        let window = inside.unwrap_or_else(|| {
            for (at, sample) in (first..).zip(&mut edge) {
                *sample = samples.get(at as usize).copied().unwrap_or(0.0);
            }
            &edge
        });
        table.interpolate(window, position - position.floor())
    };
    (0..frames).map(value).collect()
}

/// The same sound at another rate, with no delay.
pub fn signal(samples: &[f32], from_rate: f64, to_rate: f64) -> Vec<f32> {
    if from_rate == to_rate {
        return samples.to_vec();
    }
    let frames = (samples.len() as f64 * to_rate / from_rate).round() as usize;
    read(samples, 0.0, from_rate / to_rate, frames)
}

/// The same filter at another rate, `delay_s` later: the same gain and phase, and still causal.
pub fn response(taps: &[f32], from_rate: f64, to_rate: f64, delay_s: f64) -> Vec<f32> {
    if from_rate == to_rate && delay_s == 0.0 {
        return taps.to_vec();
    }
    let step = from_rate / to_rate;
    let ringing = (HALF_WIDTH as f64 / step.min(1.0)).ceil() as usize;
    let frames = (taps.len() as f64 / step + delay_s * to_rate).ceil() as usize + 2 * ringing;
    let mut all = read(taps, -(ringing as f64) * step - delay_s * from_rate, step, frames);
    all.iter_mut().for_each(|tap| *tap *= step as f32);
    let (early, causal) = all.split_at_mut(ringing);
    fold_in(early, causal, 0.8 * step.min(1.0));
    causal.to_vec()
}

/// Band-limiting rings before time zero, and cutting that off would change the tone of a response
/// that starts abruptly. This adds to the first taps what best stands in for `early` up to `band`,
/// where 1 is half the rate.
pub fn fold_in(early: &[f32], causal: &mut [f32], band: f64) {
    /// How much a change outside the band counts against an error inside it.
    const OUTSIDE_WEIGHT: f64 = 1e-4;
    let overlap = |distance: usize| band * sinc(band * distance as f64);
    let mut row: Vec<f64> = (0..early.len()).map(overlap).collect();
    row[0] += OUTSIDE_WEIGHT;
    let wanted = |tap: usize| -> f64 {
        early.iter().rev().zip(tap + 1..).map(|(&x, far)| f64::from(x) * overlap(far)).sum()
    };
    let right: Vec<f64> = (0..row.len()).map(wanted).collect();
    for (tap, change) in causal.iter_mut().zip(spectrum::solve_toeplitz(&row, &right)) {
        *tap += change as f32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{error_ratio, gain_to_db, rms, sine};

    #[test]
    fn a_sine_stays_the_same_sine() {
        for rate in [22_050.0, 44_100.0, 96_000.0] {
            let got = signal(&sine(7000.0, 1.0, 4800, 48_000.0), 48_000.0, rate);
            let wanted = sine(7000.0, 1.0, got.len(), rate);
            assert!(error_ratio(&wanted[200..2000], &got[200..2000]) < 1e-9, "{rate}");
        }
    }

    #[test]
    fn what_the_new_rate_cannot_hold_is_removed() {
        let got = signal(&sine(30_000.0, 1.0, 9600, 96_000.0), 96_000.0, 48_000.0);
        assert!(rms(&got[200..4000]) < 1e-5);
    }

    #[test]
    fn an_abrupt_response_keeps_its_gain_at_every_rate() {
        let taps: Vec<f32> = (0..300).map(|n| 0.8f32.powi(n)).collect();
        let wanted = spectrum::forward(&taps, 960);
        for rate in [22_050, 44_100, 96_000, 192_000] {
            let got = spectrum::forward(&response(&taps, 48e3, rate as f64, 0.0), rate / 50);
            for (wanted, got) in wanted.iter().zip(got).take(160) {
                assert!(gain_to_db(got.norm() / wanted.norm()).abs() < 0.2, "{rate}");
            }
        }
    }
}
