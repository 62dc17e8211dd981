//! Harmonic responses driven by copies of the input that a phase vocoder has shifted up.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealToComplex};

use super::Harmonics;
use crate::Processor;
use crate::convolver::Convolver;

const FRAME_S: f64 = 0.04;
/// The phase of a high copy turns quickly, so frames overlap more than usual.
const HOPS_PER_FRAME: usize = 8;

pub struct PitchShift {
    forward: Arc<dyn RealToComplex<f32>>,
    backward: Arc<dyn ComplexToReal<f32>>,
    window: Box<[f32]>,
    /// The last frame of input, oldest first. Its last hop is filled up to `filled`.
    input: Box<[f32]>,
    filled: usize,
    /// Per harmonic, the overlapping frames' sum. The first hop of each is complete.
    copies: Box<[Box<[f32]>]>,
    bank: Convolver,
    /// Scratch space.
    ready: Box<[Box<[f32]>]>,
    frame: Box<[f32]>,
    spectrum: Box<[Complex32]>,
    shifted: Box<[Complex32]>,
    fft_scratch: Box<[Complex32]>,
}

impl PitchShift {
    pub fn new(harmonics: &Harmonics, rate: f64) -> Self {
        let size = ((FRAME_S * rate) as usize).next_power_of_two();
        let (forward, backward) = crate::spectrum::single_precision_plans(size);
        let scratch = forward.get_scratch_len().max(backward.get_scratch_len());
        let per_harmonic = |frames| vec![vec![0.0; frames].into(); harmonics.kernels.len()].into();
        Self {
            window: (0..size).map(|at| 0.5 - 0.5 * (TAU * at as f32 / size as f32).cos()).collect(),
            input: vec![0.0; size].into(),
            filled: 0,
            copies: per_harmonic(size),
            bank: harmonics.bank(1.0, rate),
            ready: per_harmonic(size / HOPS_PER_FRAME),
            frame: vec![0.0; size].into(),
            spectrum: forward.make_output_vec().into(),
            shifted: forward.make_output_vec().into(),
            fft_scratch: vec![Complex32::ZERO; scratch].into(),
            forward,
            backward,
        }
    }

    fn hop(&mut self) {
        let size = self.input.len();
        let hop = size / HOPS_PER_FRAME;
        for ((frame, input), window) in self.frame.iter_mut().zip(&self.input).zip(&self.window) {
            *frame = input * window;
        }
        // With time zero in the middle, every bin under a peak has the peak's phase.
        self.frame.rotate_left(size / 2);
        // Neither transform can fail: the sizes match, and the outer bins are zero.
        let _ = self.forward.process_with_scratch(
            &mut self.frame,
            &mut self.spectrum,
            &mut self.fft_scratch,
        );
        // The squares of overlapping Hann windows sum to 3/8 of their number.
        let scale = 8.0 / (3 * HOPS_PER_FRAME * size) as f32;
        for (factor, copy) in (1..).zip(&mut self.copies) {
            shift(&self.spectrum, factor, &mut self.shifted);
            let _ = self.backward.process_with_scratch(
                &mut self.shifted,
                &mut self.frame,
                &mut self.fft_scratch,
            );
            self.frame.rotate_left(size / 2);
            copy.copy_within(hop.., 0);
            copy[size - hop..].fill(0.0);
            for ((sum, frame), window) in copy.iter_mut().zip(&self.frame).zip(&self.window) {
                *sum += scale * frame * window;
            }
        }
        self.input.copy_within(hop.., 0);
    }
}

/// Moves each peak, with the bins around it, to `factor` times its frequency and phase.
fn shift(spectrum: &[Complex32], factor: u32, shifted: &mut [Complex32]) {
    shifted.fill(Complex32::ZERO);
    let (power, last) = (|bin: usize| spectrum[bin].norm_sqr(), spectrum.len() - 1);
    let mut start = 1;
    while start < last {
        let peak = (start..last).find(|&bin| power(bin + 1) < power(bin)).unwrap_or(last - 1);
        let end = (peak + 1..last).find(|&bin| power(bin + 1) > power(bin)).unwrap_or(last);
        // For a Hann window, the neighbours' magnitudes give the place of the peak exactly.
        let [below, centre, above] = [peak - 1, peak, peak + 1].map(|bin| power(bin).sqrt());
        let place = peak as f32 + 2.0 * (above - below) / (below + 2.0 * centre + above + 1e-30);
        let distance = (place * (factor - 1) as f32).round() as usize;
        // Phases count from a sine, as the sweep's harmonics do.
        let turn = Complex32::cis((factor - 1) as f32 * (spectrum[peak].arg() + TAU / 4.0));
        for (to, from) in
            shifted[..last].iter_mut().skip(start + distance).zip(&spectrum[start..end])
        {
            *to += from * turn;
        }
        start = end;
    }
}

impl Processor for PitchShift {
    fn process(&mut self, mut samples: &mut [f32]) {
        let hop = self.input.len() / HOPS_PER_FRAME;
        while !samples.is_empty() {
            let (piece, rest) = samples.split_at_mut(samples.len().min(hop - self.filled));
            let (frames, at) = (piece.len(), self.input.len() - hop + self.filled);
            self.input[at..][..frames].copy_from_slice(piece);
            for (ready, copy) in self.ready.iter_mut().zip(&self.copies) {
                ready[..frames].copy_from_slice(&copy[self.filled..][..frames]);
            }
            self.bank.process_bank(&self.ready, &mut [piece], frames);
            self.filled = (self.filled + frames) % hop;
            if self.filled == 0 {
                self.hop();
            }
            samples = rest;
        }
    }

    fn reset(&mut self) {
        self.copies.iter_mut().chain([&mut self.input]).for_each(|buffer| buffer.fill(0.0));
        self.filled = 0;
        self.bank.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.input.copy_from_slice(&twin.input);
        self.copies
            .iter_mut()
            .zip(&twin.copies)
            .for_each(|(own, other)| own.copy_from_slice(other));
        self.filled = twin.filled;
        self.bank.copy_state_from(&twin.bank);
    }

    fn latency_frames(&self) -> usize {
        self.input.len()
    }

    fn tail_frames(&self) -> usize {
        self.input.len() + self.bank.tail_frames()
    }
}

#[cfg(test)]
mod tests {
    use crate::measure::{error_ratio, sine};
    use crate::model::{Harmonics, Model};

    #[test]
    fn the_third_kernel_plays_a_sine_three_times_as_high() {
        let kernels = vec![vec![0.0], vec![0.0], vec![1.0]];
        let model = Model::PitchShift(Harmonics { rate: 48e3, amplitude: 0.7, kernels });
        let got = model.play(&sine(440.0, 0.5, 20_000, 48e3), 48e3);
        assert!(error_ratio(&sine(1320.0, 0.5, 15_000, 48e3)[5000..], &got[5000..]) < 0.02);
    }
}
