//! Part 3 of the overdrive: R8 into C8 and two diodes, solved or approximated.

use fearless_simd::{Level, dispatch};

use crate::Processor;
use crate::filter::{BlockFilter, Oversampler, Section};
use crate::simd;

/// Assumed: the schematic is not published.
const R8_OHMS: f64 = 2200.0;
const SATURATION_AMPS: f64 = 4.5e-9;
const THERMAL_VOLTS: f64 = 0.0485;
const MOST_ITERATIONS: usize = 8;

/// In the order of the `clipper` control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    TanhLinear,
    Tanh,
    Algebraic,
    Ode,
}

impl Curve {
    pub const ALL: [Self; 4] = [Self::TanhLinear, Self::Tanh, Self::Algebraic, Self::Ode];
}

// Least-squares fits to the diodes' static curve from -4 V to 4 V.
const TANH_LINEAR: [f32; 3] = [0.5202, 2.0876, 0.0262];
pub const TANH: [f32; 3] = [0.5887, 1.6981, 0.0];
const ALGEBRAIC: [f32; 2] = [1.0070, 1.6878];

/// One curve with one capacitor.
#[derive(Clone)]
pub struct Clipper {
    pub curve: Curve,
    level: Level,
    /// Stands for C8 ahead of the curves that have no memory.
    low_pass: BlockFilter,
    filtered: simd::Aligned,
    /// R8 C8 in frames.
    time_constant: f64,
    /// The equation's last two solutions, the newer first.
    volts: [f64; 2],
}

impl Clipper {
    pub fn new(curve: Curve, c8_farads: f64, rate: f64) -> Self {
        let corner = 1.0 / (R8_OHMS * c8_farads);
        Self {
            curve,
            level: simd::level(),
            low_pass: BlockFilter::new(&[Section::first_order(corner, [0.0, 1.0], rate)]),
            filtered: simd::Aligned::zeros(Oversampler::MOST_SAMPLES),
            time_constant: rate / corner,
            volts: [0.0; 2],
        }
    }

    /// One step of the second-order backward difference, which unlike the trapezoid does not ring
    /// when the diodes make the equation stiff. It leaves `linear v + diode sinh(v / Vt) = drive`.
    fn solve(&mut self, input: f64) -> f64 {
        let linear = 1.0 + 1.5 * self.time_constant;
        let diode = 2.0 * SATURATION_AMPS * R8_OHMS;
        let signed = input + self.time_constant * (2.0 * self.volts[0] - 0.5 * self.volts[1]);
        let drive = signed.abs();
        // Either term alone gives an upper bound, from which Newton's method cannot overshoot.
        let mut volts = (drive / linear).min(THERMAL_VOLTS * (2.0 * drive / diode + 1.0).ln());
        for _ in 0..MOST_ITERATIONS {
            let rising = (volts / THERMAL_VOLTS).exp();
            let (sinh, cosh) = (0.5 * (rising - rising.recip()), 0.5 * (rising + rising.recip()));
            let step =
                (linear * volts + diode * sinh - drive) / (linear + diode * cosh / THERMAL_VOLTS);
            volts -= step;
            if step < 1e-5 {
                break;
            }
        }
        self.volts = [volts.copysign(signed), self.volts[0]];
        self.volts[0]
    }
}

impl Processor for Clipper {
    fn process(&mut self, samples: &mut [f32]) {
        if self.curve == Curve::Ode {
            return samples
                .iter_mut()
                .for_each(|volts| *volts = self.solve(f64::from(*volts)) as f32);
        }
        for chunk in samples.chunks_mut(Oversampler::MOST_SAMPLES) {
            let filtered = &mut self.filtered[..chunk.len()];
            self.low_pass.process(chunk, filtered);
            match self.curve {
                Curve::Algebraic => {
                    filtered.iter_mut().for_each(|volts| *volts = algebraic(*volts))
                }
                curve => {
                    let fit = if curve == Curve::Tanh { TANH } else { TANH_LINEAR };
                    dispatch!(self.level, simd => simd::tanh_linear(simd, fit, filtered));
                }
            }
            chunk.copy_from_slice(filtered);
        }
    }

    fn reset(&mut self) {
        self.low_pass.reset();
        self.volts = [0.0; 2];
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.low_pass.copy_state_from(&twin.low_pass);
        (self.curve, self.volts) = (twin.curve, twin.volts);
    }
}

fn algebraic(volts: f32) -> f32 {
    let [a, b] = ALGEBRAIC;
    let scaled = (b * volts).abs();
    a * volts * (1.0 + scaled * scaled * scaled.sqrt()).powf(-0.4)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The voltage at which the diodes take all the current through R8, by bisection.
    fn static_curve(input: f64) -> f64 {
        let (mut low, mut high) = (-1.0, 1.0);
        for _ in 0..50 {
            let volts: f64 = 0.5 * (low + high);
            let is_low = (input - volts) / 2200.0 > 9e-9 * (volts / 0.0485).sinh();
            *if is_low { &mut low } else { &mut high } = volts;
        }
        low
    }

    #[test]
    fn curves_follow_the_diodes_within_their_stated_errors() {
        for (curve, most) in Curve::ALL.into_iter().zip([2.7e-5, 3.7e-4, 2.1e-4, 1e-12]) {
            let mut clipper = Clipper::new(curve, 1e-9, 192e3);
            let errors = (-400..=400).map(|step| {
                let mut held = [step as f32 / 100.0; 64];
                clipper.process(&mut held);
                (f64::from(held[63]) - static_curve(f64::from(step) / 100.0)).powi(2)
            });
            let mean = errors.sum::<f64>() / 801.0;
            assert!(mean < most, "{curve:?}: {mean}");
        }
    }
}
