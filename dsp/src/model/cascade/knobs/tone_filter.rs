//! The filter that follows a model's knobs.
//!
//! Tone controls multiply, so tones are blended as decibels and phases. The result is projected on to
//! a direct path and one-pole low-passes with fixed corners (a fixed-pole parallel filter; Bank, 2007).
//! Only their weights move, so it is stable however fast they do.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::spline::inverted;
use crate::simd;
use crate::spectrum::Complex;

pub const BANDS: usize = 20;
const PATHS: usize = 16;
/// Keeps neighbouring paths from cancelling each other with huge weights.
const RIDGE: f64 = 1e-5;

/// For each band, decibels and then radians. The phase is unwrapped.
pub type Tone = [[f64; 2]; BANDS];

/// From 25 Hz to 16 kHz, half an octave apart.
pub fn band_hertz(band: usize) -> f64 {
    25.0 * 640f64.powf(band as f64 / (BANDS - 1) as f64)
}

/// From 0 to 1. Where a guitar has little, a band's tone is less sure, and counts less.
pub fn band_importance(hertz: f64) -> f64 {
    1.0 / ((1.0 + (70.0 / hertz).powi(4)) * (1.0 + (hertz / 8e3).powi(4)))
}

#[derive(Clone)]
pub struct ToneFilter {
    level: Level,
    /// Each path's pole. The last is zero, which makes that the direct path.
    kept: [f32; PATHS],
    /// From the real and the imaginary part of each band to the weights.
    projection: [[[f32; PATHS]; 2]; BANDS],
    /// During a glide, the target values.
    weights: [f32; PATHS],
    slopes: [f32; PATHS],
    gliding_frames: usize,
    state: [f32; PATHS],
}

impl ToneFilter {
    pub fn new(rate: f64) -> Self {
        let kept: [f64; PATHS] = std::array::from_fn(|path| {
            let corner_hertz = 18.0 * 1.62f64.powi(path as i32);
            if path + 1 < PATHS { (-TAU * corner_hertz / rate).exp() } else { 0.0 }
        });
        let importance = |hertz: f64| f64::from(hertz < 0.45 * rate) * band_importance(hertz);
        let bands: [_; BANDS] = std::array::from_fn(|band| {
            let delay = Complex::cis(-TAU * band_hertz(band) / rate);
            (importance(band_hertz(band)), kept.map(|kept| (1.0 - kept) / (1.0 - kept * delay)))
        });
        let product = |a: usize, b: usize| {
            let terms = bands
                .iter()
                .map(|(importance, paths)| importance * (paths[a] * paths[b].conj()).re);
            terms.sum::<f64>() + if a == b && a + 1 < PATHS { RIDGE } else { 0.0 }
        };
        let inverse =
            inverted((0..PATHS).map(|a| (0..PATHS).map(|b| product(a, b)).collect()).collect());
        let projection = bands.map(|(importance, paths)| {
            let solved = |path: usize| {
                importance * inverse[path].iter().zip(paths).map(|(a, b)| a * b).sum::<Complex>()
            };
            [
                std::array::from_fn(|path| solved(path).re as f32),
                std::array::from_fn(|path| solved(path).im as f32),
            ]
        });
        Self {
            level: simd::level(),
            kept: kept.map(|kept| kept as f32),
            projection,
            weights: [0.0; PATHS],
            slopes: [0.0; PATHS],
            gliding_frames: 0,
            state: [0.0; PATHS],
        }
    }

    /// As `Pipeline::glide_to`, for each band's response as its real and its imaginary part.
    pub fn glide_to(&mut self, response: &[[f32; 2]; BANDS], frames: usize) {
        let mut weights = [0.0; PATHS];
        for (&[real, imaginary], [for_real, for_imaginary]) in response.iter().zip(&self.projection)
        {
            for (path, weight) in weights.iter_mut().enumerate() {
                *weight += real * for_real[path] + imaginary * for_imaginary[path];
            }
        }
        self.slopes =
            std::array::from_fn(|path| (weights[path] - self.weights[path]) / frames.max(1) as f32);
        (self.weights, self.gliding_frames) = (weights, frames);
    }

    pub fn process(&mut self, samples: &mut [f32]) {
        dispatch!(self.level, simd => self.run(simd, samples));
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        let (kept, ends) =
            (f32x16::load_array(simd, self.kept), f32x16::load_array(simd, self.weights));
        let (slopes, mut state) =
            (f32x16::load_array(simd, self.slopes), f32x16::load_array(simd, self.state));
        let admitted = -kept + 1.0;
        for (index, sample) in samples.iter_mut().enumerate() {
            let frames_left = self.gliding_frames.saturating_sub(index + 1) as u32 as f32;
            state = kept.mul_add(state, admitted * *sample);
            *sample = (slopes.mul_add(-frames_left, ends) * state).reduce_sum();
        }
        self.gliding_frames = self.gliding_frames.saturating_sub(samples.len());
        state.store_array(&mut self.state);
    }

    pub fn reset(&mut self) {
        self.state = [0.0; PATHS];
    }
}
