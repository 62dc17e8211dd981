//! The frequencies of the strongest partials, from a spectrum.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::RealToComplex;
use realfft::num_complex::Complex32;

use super::partials::PARTIALS;

/// The longest window, and the size of the transform.
pub const SIZE: usize = 4096;
/// The shortest window is this many times shorter.
const MOST_STRIDE: usize = 6;
/// Of the strongest peak's power. The window's side lobes lie under it.
const WEAKEST: f32 = 1e-5;
/// In bins.
const LOWEST: usize = 9;
const HIGHEST: usize = SIZE / 3;

pub struct Peaks {
    transform: Arc<dyn RealToComplex<f32>>,
    /// Blackman's.
    window: Box<[f32]>,
    frame: Box<[f32]>,
    spectrum: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
    /// Power and bin. It has room for every peak that there can be.
    found: Vec<(f32, usize)>,
}

impl Peaks {
    pub fn new() -> Self {
        let (transform, _) = brasa_dsp::spectrum::single_precision_plans(SIZE);
        let blackman = |index: usize| {
            let angle = TAU * index as f32 / SIZE as f32;
            0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()
        };
        Self {
            window: (0..SIZE).map(blackman).collect(),
            frame: vec![0.0; SIZE].into(),
            spectrum: transform.make_output_vec().into(),
            scratch: transform.make_scratch_vec().into(),
            found: Vec::with_capacity(HIGHEST),
            transform,
        }
    }

    /// Looks at as much of the end of `samples` as it can. It finds nothing if they are too few.
    pub fn find(&mut self, samples: &[f32]) {
        self.found.clear();
        let stride = SIZE.div_ceil(samples.len().max(1));
        if stride > MOST_STRIDE {
            return;
        }
        let window = self.window.iter().step_by(stride);
        let newest = &samples[samples.len().saturating_sub(window.len())..];
        self.frame.fill(0.0);
        for ((windowed, sample), weight) in self.frame.iter_mut().zip(newest).zip(window) {
            *windowed = sample * weight;
        }
        if self
            .transform
            .process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch)
            .is_err()
        {
            return;
        }
        let powers = &mut self.frame[..HIGHEST];
        for (power, bin) in powers.iter_mut().zip(&self.spectrum) {
            *power = bin.norm_sqr();
        }
        let floor = WEAKEST * brasa_dsp::measure::peak(powers);
        for (before, three) in powers.windows(3).enumerate().skip(LOWEST) {
            if three[1] > floor && three[1] > three[0] && three[1] >= three[2] {
                self.found.push((three[1], before + 1));
            }
        }
        self.found.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.found.truncate(PARTIALS);
    }

    /// In cycles per sample, the strongest first.
    pub fn frequencies(&self) -> impl Iterator<Item = f32> {
        self.found.iter().map(|&(_, bin)| {
            let [before, top, after] =
                [bin - 1, bin, bin + 1].map(|bin| (self.frame[bin] + 1e-30).ln());
            (bin as f32 + super::listener::parabola([before, top, after]).0) / SIZE as f32
        })
    }
}
