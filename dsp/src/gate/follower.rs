//! The level that the modern gate listens to.

use std::f64::consts::TAU;

/// Two one-pole low-passes here leave the notes alone, and take 10 dB off white hiss.
const TOP_HERTZ: f64 = 3000.0;
/// The level is the RMS of the last `STEPS` steps. Unlike a decaying average, that forgets a loud
/// note as soon as a quiet one.
const STEP_S: f64 = 0.000_25;
const STEPS: usize = 4;
const RECENT_PEAK_S: f64 = 0.035;

#[derive(Clone, Copy)]
pub struct Follower {
    /// Of each low-pass: `y += smoothing * (x - y)`.
    smoothing: f32,
    low_passed: [f32; 2],
    step_frames: u32,
    heard_frames: u32,
    /// Of each step, with the unfinished one first.
    energies: [f32; STEPS],
    level: f32,
    recent_peak: f32,
    /// What is left of `recent_peak` after a step.
    peak_decay: f32,
}

impl Follower {
    pub fn new(rate: f64) -> Self {
        Self {
            smoothing: 1.0 - (-TAU * TOP_HERTZ / rate).exp() as f32,
            low_passed: [0.0; 2],
            step_frames: ((STEP_S * rate) as u32).max(1),
            heard_frames: 0,
            energies: [0.0; STEPS],
            level: 0.0,
            recent_peak: 0.0,
            peak_decay: (-STEP_S / RECENT_PEAK_S).exp() as f32,
        }
    }

    /// Takes the next frame, and returns the level.
    #[inline]
    pub fn hear(&mut self, sample: f32) -> f32 {
        self.low_passed[0] += self.smoothing * (sample - self.low_passed[0]);
        self.low_passed[1] += self.smoothing * (self.low_passed[0] - self.low_passed[1]);
        self.energies[0] += self.low_passed[1] * self.low_passed[1];
        self.heard_frames += 1;
        if self.heard_frames == self.step_frames {
            let frames = STEPS as f32 * self.step_frames as f32;
            self.level = (self.energies.iter().sum::<f32>() / frames).sqrt();
            self.recent_peak = self.level.max(self.recent_peak * self.peak_decay);
            let [newest, second, third, _] = self.energies;
            self.energies = [0.0, newest, second, third];
            self.heard_frames = 0;
        }
        self.level
    }

    #[inline]
    pub fn recent_peak(&self) -> f32 {
        self.recent_peak
    }
}
