//! The diagonal of a Volterra series, in the Chebyshev basis.
//!
//! Plain powers cancel badly in single precision. Polynomial n of a full-scale sine is harmonic n
//! alone, so each kernel stays as small as the harmonic that it makes.

use crate::convolver::{Convolver, Route};
use crate::filter::{BlockFilter, MOST_OVERSAMPLING, anti_alias_sections, oversampling_factor};
use crate::{Processor, resample};

const CHUNK: usize = 64;
/// Polynomials explode beyond 1, so from the knee on, the input bends towards the ceiling.
const KNEE: f32 = 0.92;
const CEILING: f32 = 1.005;

/// One kernel per harmonic, the fundamental first.
#[derive(Clone, Debug, PartialEq)]
pub struct Harmonics {
    pub rate: f64,
    /// The peak of the sweep that they were measured with. A kernel's gain is its harmonic's
    /// amplitude over this.
    pub amplitude: f32,
    pub kernels: Vec<Vec<f32>>,
}

impl Harmonics {
    /// Input n through kernel n, into one output.
    pub(super) fn bank(&self, gain: f32, rate: f64) -> Convolver {
        let prepare = |taps: &Vec<f32>| -> Vec<f32> {
            resample::response(taps, self.rate, rate, 0.0).iter().map(|tap| tap * gain).collect()
        };
        let kernels: Vec<_> = self.kernels.iter().map(prepare).collect();
        let route = |(input, taps)| Route { input, output: 0, taps };
        Convolver::bank(
            &kernels.iter().map(Vec::as_slice).enumerate().map(route).collect::<Vec<_>>(),
        )
    }
}

pub struct Volterra {
    factor: usize,
    input_gain: f32,
    up: BlockFilter,
    /// One per kernel, as are `branches`.
    downs: Box<[BlockFilter]>,
    branches: Box<[[f32; CHUNK]]>,
    bank: Convolver,
}

impl Volterra {
    pub fn new(harmonics: &Harmonics, rate: f64) -> Self {
        let (factor, order) = (oversampling_factor(rate), harmonics.kernels.len());
        let low_pass = anti_alias_sections(rate, rate * factor as f64);
        Self {
            factor,
            input_gain: harmonics.amplitude.recip(),
            up: BlockFilter::upsampling(&low_pass, factor),
            downs: vec![BlockFilter::downsampling(&low_pass, factor); order].into(),
            branches: vec![[0.0; CHUNK]; order].into(),
            bank: harmonics.bank(harmonics.amplitude, rate),
        }
    }
}

fn limit(x: f32) -> f32 {
    let over = (x.abs() - KNEE).max(0.0) / (CEILING - KNEE);
    (x.abs().min(KNEE) + (CEILING - KNEE) * over / (1.0 + over * over).sqrt()).copysign(x)
}

impl Processor for Volterra {
    fn process(&mut self, samples: &mut [f32]) {
        let mut buffers = [[0.0; CHUNK * MOST_OVERSAMPLING]; 3];
        for chunk in samples.chunks_mut(CHUNK) {
            let frames = chunk.len();
            let [x, mut before, mut last] =
                buffers.each_mut().map(|buffer| &mut buffer[..frames * self.factor]);
            self.up.process(chunk, x);
            x.iter_mut().for_each(|x| *x = limit(*x * self.input_gain));
            before.fill(0.0);
            last.copy_from_slice(x);
            for (index, (down, branch)) in self.downs.iter_mut().zip(&mut self.branches).enumerate()
            {
                down.process(last, &mut branch[..frames]);
                // The buffers hold each polynomial less its value at zero, so that silence stays
                // silent and quiet playing keeps its precision.
                let at_zero = [0.0, -1.0, 0.0, 1.0][index % 4];
                for ((before, last), x) in before.iter_mut().zip(&*last).zip(&*x) {
                    *before = 2.0 * x * (last + at_zero) - *before;
                }
                std::mem::swap(&mut before, &mut last);
            }
            self.bank.process_bank(&self.branches, &mut [chunk], frames);
        }
    }

    fn reset(&mut self) {
        self.downs.iter_mut().chain([&mut self.up]).for_each(BlockFilter::reset);
        self.bank.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.up.copy_state_from(&twin.up);
        self.downs.iter_mut().zip(&twin.downs).for_each(|(own, other)| own.copy_state_from(other));
        self.bank.copy_state_from(&twin.bank);
    }

    fn tail_frames(&self) -> usize {
        self.bank.tail_frames()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{aliasing_db, peak, sine};

    fn square_wave_series() -> Harmonics {
        let kernels = (1..=15u8).map(|n| vec![1.0 / f32::from(n)]).collect();
        Harmonics { rate: 48e3, amplitude: 0.7, kernels }
    }

    #[test]
    fn each_kernel_makes_its_harmonic() {
        let harmonics = Harmonics {
            rate: 48e3,
            amplitude: 1.0,
            kernels: vec![vec![0.0], vec![0.5], vec![0.25]],
        };
        let mut samples = sine(100.0, 0.5, 9600, 48e3);
        Volterra::new(&harmonics, 48e3).process(&mut samples);
        let bins = crate::spectrum::forward(&samples[4800..], 4800);
        // 0.5 * 2 x^2 + 0.25 * (4 x^3 - 3 x) at an amplitude of 0.5.
        for (bin, wanted) in [(10, 0.281_25), (20, 0.125), (30, 0.031_25), (40, 0.0)] {
            assert!((bins[bin].norm() / 2400.0 - wanted).abs() < 1e-4, "{bin}");
        }
    }

    #[test]
    fn fifteen_kernels_alias_under_minus_60_db_and_stay_bounded() {
        for rate in [44_100, 48_000, 96_000] {
            let mut player = Volterra::new(&square_wave_series(), rate as f64);
            let db = aliasing_db(&mut player, 2311, 0.7, rate);
            assert!(db < -60.0, "{db} dB at {rate} Hz");
            let mut loud = sine(200.0, 100.0, 4800, rate as f64);
            player.process(&mut loud);
            assert!(peak(&loud) < 4.0);
        }
    }
}
