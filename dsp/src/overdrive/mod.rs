//! A circuit model of the Voodoo Lab overdrive, after Silva and Batista (2015).
//!
//! Five parts in series: input, gain, clipper, recovery and volume. Each linear part is factored
//! into first-order sections. Those with corners in the bass run at the host's rate in double
//! precision; those in the treble, which the bilinear transform would warp there, run oversampled.

mod clipper;

pub use clipper::{Clipper, Curve, TANH};

use crate::Processor;
use crate::filter::{BlockFilter, Gliding, Oversampler, Section, oversampling_factor};
use crate::ramp::{GainRamp, Ramp};
use crate::settings::{Adjustable, Control, Settings};
use crate::simd::Aligned;

/// The two values of C8, in the order of the `capacitor` control.
pub const C8_FARADS: [f64; 2] = [1e-9, 10e-9];
/// Part 2: 470 kOhm with 220 pF in the feedback, over Rv and 100 nF to ground.
const FEEDBACK_OHMS: f64 = 470e3;
const FEEDBACK_S: f64 = 1.034e-4;
const GROUND_FARADS: f64 = 1e-7;
/// Rv at no drive and at full drive. Assumed: the latter gives the published top gain of 20 dB.
const RV_OHMS: [f64; 2] = [547e3, 47e3];
/// Part 5: 2.2 uF and 250 Ohm into Rv2, whose full value is assumed.
const OUTPUT_FARADS: f64 = 2.2e-6;
const OUTPUT_OHMS: f64 = 250.0;
const RV2_OHMS: f64 = 100e3;
/// The pedal puts out 2.5 V. This brings it near a guitar's level, under full scale.
const MATCHING_GAIN: f64 = 0.14;

/// The corners, low then high, of s^2 + `sum` s + `product`.
fn corners(sum: f64, product: f64) -> [f64; 2] {
    let high = 0.5 * (sum + (sum * sum - 4.0 * product).sqrt());
    [product / high, high]
}

/// Part 4's zeros and poles.
fn recovery() -> [[f64; 2]; 2] {
    [corners(127_025.0, 293_066.0), corners(30_312.0, 293_066.0)]
}

/// What the knobs decide.
struct Design {
    before: [Section; 3],
    /// Part 2's treble shelf is its input plus this much of a fixed low-pass.
    shelf_gain: f32,
    after: [Section; 2],
    gain: f32,
}

impl Design {
    fn new(settings: &Settings, output_gain: f64, rate: f64) -> Self {
        // Drive is even in dB, as on a reverse-logarithmic potentiometer.
        let rv = RV_OHMS[0] * (RV_OHMS[1] / RV_OHMS[0]).powf(settings[Control::Drive].into());
        let poles = [1.0 / (rv * GROUND_FARADS), 1.0 / FEEDBACK_S];
        let zeros = corners(poles[0] + poles[1] * (1.0 + FEEDBACK_OHMS / rv), poles[0] * poles[1]);
        let input_poles = corners(208.780, 88.652);
        let [recovery_zeros, recovery_poles] = recovery();
        // Rv2 is whatever divides by the volume, which makes that knob even in dB too.
        let divider =
            f64::from(settings.gain(Control::Volume)) * RV2_OHMS / (RV2_OHMS + OUTPUT_OHMS);
        let output_corner = (1.0 - divider) / (OUTPUT_FARADS * OUTPUT_OHMS);
        Self {
            before: [
                Section::zero_pole(0.438 / 0.979, input_poles[0], rate),
                Section::first_order(input_poles[1], [0.979, 0.0], rate),
                Section::zero_pole(zeros[0], poles[0], rate),
            ],
            shelf_gain: (zeros[1] / poles[1] - 1.0) as f32,
            after: [
                Section::zero_pole(recovery_zeros[0], recovery_poles[0], rate),
                Section::first_order(output_corner, [1.0, 0.0], rate),
            ],
            gain: (divider * output_gain) as f32,
        }
    }
}

/// What runs oversampled: part 2's treble shelf and the clipper.
#[derive(Clone)]
struct Core {
    low_pass: BlockFilter,
    shelf_gain: Ramp,
    /// One per curve and capacitor, since a change fades from one to another.
    clippers: Box<[Clipper]>,
    wanted: usize,
    playing: usize,
    leaving: usize,
    /// From `leaving` at 0 to `playing` at 1. A further change waits until it arrives.
    fade: Ramp,
    scratch: Aligned,
    rate: f64,
}

impl Core {
    fn process(&mut self, samples: &mut [f32]) {
        let scratch = &mut self.scratch[..samples.len()];
        self.low_pass.process(samples, scratch);
        self.shelf_gain.apply(scratch);
        samples.iter_mut().zip(&*scratch).for_each(|(sample, low)| *sample += low);

        if self.wanted != self.playing && !self.fade.is_moving() {
            (self.leaving, self.playing) = (self.playing, self.wanted);
            self.clippers[self.playing].reset();
            self.fade = Ramp::new(0.0, self.rate);
            self.fade.set(1.0);
        }
        if !self.fade.is_moving() {
            return self.clippers[self.playing].process(samples);
        }
        scratch.copy_from_slice(samples);
        self.clippers[self.leaving].process(scratch);
        self.clippers[self.playing].process(samples);
        for (sample, old) in samples.iter_mut().zip(&*scratch) {
            *sample = old + self.fade.advance_eased() * (*sample - old);
        }
    }
}

#[derive(Clone)]
pub struct Overdrive {
    before: Gliding<3>,
    oversampler: Oversampler,
    core: Core,
    after: Gliding<2>,
    gain: GainRamp,
    output_gain: f64,
    rate: f64,
}

impl Overdrive {
    /// With `raw` the output is in volts. Without, it is scaled to stay under full scale.
    pub fn new(rate: f64, raw: bool) -> Self {
        let factor = oversampling_factor(rate);
        let inner_rate = rate * factor as f64;
        let output_gain = if raw { 1.0 } else { MATCHING_GAIN };
        let design = Design::new(&Settings::default(), output_gain, rate);
        let [zeros, poles] = recovery();
        let recovery_shelf = Section::zero_pole(zeros[1], poles[1], inner_rate);
        let feedback = Section::first_order(1.0 / FEEDBACK_S, [0.0, 1.0], inner_rate);
        let clippers = (Curve::ALL.iter())
            .flat_map(|&curve| C8_FARADS.map(|farads| Clipper::new(curve, farads, inner_rate)));
        Self {
            before: Gliding::new(design.before, rate),
            oversampler: Oversampler::new(rate, factor, &[], &[recovery_shelf]),
            core: Core {
                low_pass: BlockFilter::new(&[feedback]),
                shelf_gain: Ramp::new(design.shelf_gain, inner_rate),
                clippers: clippers.collect(),
                wanted: 0,
                playing: 0,
                leaving: 0,
                fade: Ramp::new(1.0, inner_rate),
                scratch: Aligned::zeros(Oversampler::MOST_SAMPLES),
                rate: inner_rate,
            },
            after: Gliding::new(design.after, rate),
            gain: GainRamp::new(design.gain, rate),
            output_gain,
            rate,
        }
    }
}

impl Adjustable for Overdrive {
    fn adjust(&mut self, settings: &Settings) {
        let design = Design::new(settings, self.output_gain, self.rate);
        self.before.set(design.before);
        self.core.shelf_gain.set(design.shelf_gain);
        self.after.set(design.after);
        self.gain.set(design.gain);
        self.core.wanted = settings[Control::Clipper] as usize * C8_FARADS.len()
            + settings[Control::Capacitor] as usize;
    }
}

impl Processor for Overdrive {
    fn process(&mut self, samples: &mut [f32]) {
        self.before.process(samples);
        self.oversampler.process(samples, |fast| self.core.process(fast));
        self.after.process(samples);
        self.gain.apply(samples);
    }

    fn reset(&mut self) {
        self.before.reset();
        self.oversampler.reset();
        self.after.reset();
        self.gain.settle();
        let core = &mut self.core;
        core.low_pass.reset();
        core.shelf_gain.settle();
        core.fade.settle();
        core.playing = core.wanted;
        core.clippers[core.playing].reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        (self.before, self.after) = (twin.before, twin.after);
        self.gain = twin.gain;
        self.oversampler.copy_state_from(&twin.oversampler);
        let (core, twin) = (&mut self.core, &twin.core);
        core.low_pass.copy_state_from(&twin.low_pass);
        (core.shelf_gain, core.fade) = (twin.shelf_gain, twin.fade);
        (core.playing, core.leaving) = (twin.playing, twin.leaving);
        for index in [core.playing, core.leaving] {
            core.clippers[index].copy_state_from(&twin.clippers[index]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{aliasing_db, gain_to_db, rms, sine};
    use crate::spectrum::Complex;

    fn pedal(rate: f64, settings: Settings) -> Overdrive {
        let mut pedal = Overdrive::new(rate, true);
        pedal.adjust(&settings);
        pedal.reset();
        pedal
    }

    /// The five published transfer functions, with the diodes off.
    fn small_signal_gain(hertz: f64, rv: f64, c8: f64, rv2: f64) -> f64 {
        let s = Complex::new(0.0, std::f64::consts::TAU * hertz);
        let parts = (0.979 * s * s + 0.438 * s) / (s * s + 208.780 * s + 88.652)
            * (1.0 + 0.047 * s / ((1.0 + 1.034e-4 * s) * (1.0 + rv * 1e-7 * s)))
            / (1.0 + 2200.0 * c8 * s)
            * ((s * s + 127_025.0 * s + 293_066.0) / (s * s + 30_312.0 * s + 293_066.0))
            * (2.2e-6 * rv2 * s / (2.2e-6 * (rv2 + 250.0) * s + 1.0));
        parts.norm()
    }

    #[test]
    fn small_signals_follow_the_published_transfer_functions() {
        let ode = Settings::default().with(Control::Clipper, 3.0);
        let loud = ode.with(Control::Drive, 1.0).with(Control::Volume, 0.0);
        let soft = ode.with(Control::Drive, 0.0).with(Control::Volume, -6.0);
        let cases =
            [(loud, 47e3, 1e-9, 100e3), (soft.with(Control::Capacitor, 1.0), 547e3, 1e-8, 250.0)];
        for rate in [22_050.0, 44_100.0, 192_000.0] {
            for (settings, rv, c8, rv2) in cases {
                for hertz in [40.0, 400.0, 6000.0] {
                    let mut samples = sine(hertz, 1e-3, rate as usize, rate);
                    pedal(rate, settings).process(&mut samples);
                    let gain = rms(&samples[samples.len() / 2..]) * 2f64.sqrt() / 1e-3;
                    let error_db = gain_to_db(gain / small_signal_gain(hertz, rv, c8, rv2));
                    assert!(error_db.abs() < 0.1, "{hertz} Hz at {rate} Hz: {error_db} dB");
                }
            }
        }
    }

    #[test]
    fn aliasing_stays_under_minus_80_db() {
        for rate in [44_100, 48_000, 96_000] {
            let mut pedal = pedal(rate as f64, Settings::default().with(Control::Drive, 1.0));
            let db = aliasing_db(&mut pedal, 4699, 0.5, rate);
            assert!(db < -80.0, "{db} dB at {rate} Hz");
        }
    }
}
