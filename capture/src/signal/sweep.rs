//! Sine sweeps.

use std::f64::consts::TAU;

use brasa_dsp::ramp::{fade_in, fade_out};

/// A logarithmic sweep whose harmonics are in phase with itself (Novak et al., 2015).
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    pub from_hertz: f64,
    pub to_hertz: f64,
    /// Seconds in which the frequency grows by a factor of e.
    pub growth_s: f64,
    pub amplitude: f64,
}

impl Sweep {
    /// The length is the nearest to `seconds` that keeps the sweep synchronised.
    pub fn new(from_hertz: f64, to_hertz: f64, seconds: f64, amplitude: f64) -> Self {
        let cycles = (from_hertz * seconds / (to_hertz / from_hertz).ln()).round().max(1.0);
        Self { from_hertz, to_hertz, growth_s: cycles / from_hertz, amplitude }
    }

    pub fn render(&self, rate: f64) -> Vec<f32> {
        let seconds = self.growth_s * (self.to_hertz / self.from_hertz).ln();
        let cycles = |time: f64| self.from_hertz * self.growth_s * (time / self.growth_s).exp();
        tone(cycles, self.amplitude, seconds, rate)
    }
}

pub fn linear(from_hertz: f64, to_hertz: f64, seconds: f64, amplitude: f64, rate: f64) -> Vec<f32> {
    let cycles = |time: f64| time * (from_hertz + 0.5 * (to_hertz - from_hertz) * time / seconds);
    let mut sweep = tone(cycles, amplitude, seconds, rate);
    fade_in(&mut sweep, (0.002 * rate) as usize);
    sweep
}

fn tone(cycles_at: impl Fn(f64) -> f64, amplitude: f64, seconds: f64, rate: f64) -> Vec<f32> {
    let sample = |frame| (amplitude * (TAU * cycles_at(frame as f64 / rate).fract()).sin()) as f32;
    let mut samples: Vec<f32> = (0..(seconds * rate) as usize).map(sample).collect();
    fade_out(&mut samples, (0.005 * rate) as usize);
    samples
}
