//! The output filter, by least squares.

use brasa_dsp::measure::energy;
use brasa_dsp::spectrum::{self, Complex};
use rayon::prelude::*;

use crate::RATE;

/// The filter may begin this many frames before the take's alignment point.
pub const LEAD: usize = 96;

/// The taps that adapt to where the filter starts. No filter is shorter.
const OPENING: usize = 320;
/// Each frame by which the filter starts earlier must lower the error by this share.
const FRAME_PRICE: f64 = 0.01;
/// An error this small is worth no latency at all.
const NEGLIGIBLE: f64 = 1e-4;

/// What least squares needs to know of an input and a wanted output.
pub struct Correlations {
    auto: Vec<f64>,
    /// From a lag of `-LEAD` on.
    cross: Vec<f64>,
    wanted_energy: f64,
}

/// Adds noise to an input's power spectrum, a little under its own level at the top of the band.
/// Without it the filter would undo the anti-aliasing filter, and ring. Below the top, the noise is
/// also under the weakest octave: a bright input's midrange would drown in it, and come out too weak.
fn add_noise(powers: &mut [Complex]) {
    const SHARE: f64 = 0.05;
    const TOP_HERTZ: [f64; 2] = [16_000.0, 18_000.0];
    let bins_per_hertz = 2.0 * (powers.len() - 1) as f64 / RATE;
    let bin = |hertz: f64| (hertz * bins_per_hertz) as usize;
    let level = |[low, high]: [f64; 2]| {
        let band = &powers[bin(low)..bin(high)];
        band.iter().map(|power| power.re).sum::<f64>().max(0.0) / band.len() as f64
    };
    let top = level(TOP_HERTZ);
    let octaves = [250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
    let weakest = octaves.map(|low| level([low, 2.0 * low])).into_iter().fold(top, f64::min);
    for (index, power) in powers.iter_mut().enumerate() {
        power.re += SHARE * if index < bin(TOP_HERTZ[0]) { weakest } else { top };
    }
}

impl Correlations {
    pub fn new(input: &[f32], wanted: &[f32], taps: usize) -> Self {
        let size = (4 * (taps + LEAD)).next_power_of_two().max(4096);
        let hop = size - taps - LEAD;
        let piece = |index: usize| {
            let start = index * hop;
            let own = spectrum::forward(&input[start..input.len().min(start + hop)], size);
            let against = |signal: &[f32], lead: usize| -> Vec<Complex> {
                let at = |offset: usize| {
                    signal.get((start + offset).wrapping_sub(lead)).copied().unwrap_or(0.0)
                };
                let bins = spectrum::forward(&(0..size).map(at).collect::<Vec<f32>>(), size);
                bins.iter().zip(&own).map(|(a, b)| a * b.conj()).collect()
            };
            [against(input, 0), against(wanted, LEAD)]
        };
        let pieces: Vec<_> = (0..input.len().div_ceil(hop)).into_par_iter().map(piece).collect();
        let [mut powers, cross] = [0, 1].map(|which| {
            let mut sum = vec![Complex::ZERO; size / 2 + 1];
            pieces.iter().for_each(|piece| {
                sum.iter_mut().zip(&piece[which]).for_each(|(sum, bin)| *sum += bin)
            });
            sum
        });
        add_noise(&mut powers);
        let [mut auto, cross] =
            [powers, cross].map(|bins| spectrum::inverse_f64(bins)[..taps + LEAD].to_vec());
        auto[0] += 1e-7 * auto[0] + 1e-20;
        Self { auto, cross, wanted_energy: energy(wanted) }
    }

    /// `taps` taps of which the first lies `skipped` frames after the earliest possible, and the
    /// share of the wanted energy that they leave unexplained.
    pub fn solve(&self, skipped: usize, taps: usize) -> (Vec<f32>, f64) {
        let (solution, explained) = self.fit(&self.cross[skipped..][..taps]);
        (solution.iter().map(|&tap| tap as f32).collect(), 1.0 - explained)
    }

    /// The taps for these cross-correlations, and the share of the wanted energy that they explain.
    fn fit(&self, cross: &[f64]) -> (Vec<f64>, f64) {
        let solution = spectrum::solve_toeplitz(&self.auto[..cross.len()], cross);
        let explained: f64 = solution.iter().zip(cross).map(|(a, b)| a * b).sum();
        (solution, explained / self.wanted_energy)
    }

    /// The filter that starts as late as accuracy allows, and how many frames it skips. What comes
    /// before its peak is latency, so it is worth a little error to have none.
    pub fn prompt_filter(&self) -> (Vec<f32>, usize) {
        let taps = self.auto.len() - LEAD;
        let (free, least_error) = self.solve(0, taps + LEAD);
        // Only the opening is solved again for each start. The rest stays as it is: with the rest
        // missing, early taps would stand in for it, and seem to be needed.
        let from_rest = |at: usize| -> f64 {
            free[OPENING..]
                .iter()
                .zip(&self.auto[OPENING - at..])
                .map(|(&tap, lag)| f64::from(tap) * lag)
                .sum()
        };
        let left: Vec<f64> = (0..OPENING).map(|at| self.cross[at] - from_rest(at)).collect();
        let explained = |skipped: usize| self.fit(&left[skipped..]).1;
        let at_best = least_error.max(0.0) + explained(0);
        let cost = |skipped: usize| {
            (at_best - explained(skipped) + NEGLIGIBLE) * (-FRAME_PRICE * skipped as f64).exp()
        };
        let skips: Vec<usize> = (0..LEAD - 24).step_by(8).chain(LEAD - 24..=LEAD + 16).collect();
        let costs: Vec<f64> = skips.par_iter().map(|&skipped| cost(skipped)).collect();
        let skipped = skips
            .into_iter()
            .zip(costs)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |best| best.0);
        (self.solve(skipped, taps.min(taps + LEAD - skipped)).0, skipped)
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;

    use super::*;

    #[test]
    fn the_midrange_of_a_bright_input_keeps_its_level() {
        let noise = Random::new(1).noise(200_000);
        // At 1 kHz it is 20 dB weaker than at the top. The filter that undoes this has taps 0.9^n.
        let bright: Vec<f32> = noise.windows(2).map(|pair| pair[1] - 0.9 * pair[0]).collect();
        let (taps, unexplained) = Correlations::new(&bright, &noise[1..], 512).solve(LEAD, 512);
        let gain: f32 = taps.iter().sum();
        assert!(
            (gain - 10.0).abs() < 1.0 && unexplained < 0.05,
            "{gain} at DC, {unexplained} left"
        );
    }
}
