//! Wiener and Hammerstein models by least mean squares (Silva and Batista, 2015).

use brasa_dsp::measure::peak;
use brasa_dsp::model::{Blocks, Model};
use brasa_dsp::overdrive::{Clipper, Curve};
use brasa_dsp::{Processor, Random};

use crate::take::Take;
use crate::{RATE, Watcher, frames};

const TAPS: usize = 15;
const STEP: f64 = 0.01;
/// The published start and step suit 4 V in and about 0.6 V out, so a take is scaled to those.
const VOLTS: [f64; 2] = [4.0, 0.6];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Structure {
    /// The filter, then the curve.
    Wiener,
    /// The curve, then the filter.
    Hammerstein,
}

/// `a tanh(b v) + c v` and a filter. `a` stays fixed.
struct Adaptive {
    structure: Structure,
    curve: [f64; 3],
    taps: [f64; TAPS],
    /// Newest first.
    inputs: [f64; TAPS],
}

impl Adaptive {
    fn new(structure: Structure) -> Self {
        let taps = std::array::from_fn(|at| f64::from(at == 0));
        Self { structure, curve: [0.5, 2.0, 0.0], taps, inputs: [0.0; TAPS] }
    }

    /// The curve's value, and its slopes by the input, by b and by c.
    fn shape(&self, volts: f64) -> [f64; 4] {
        let [a, b, c] = self.curve;
        let bent = (b * volts).tanh();
        let steepness = a * (1.0 - bent * bent);
        [a * bent + c * volts, steepness * b + c, steepness * volts, volts]
    }

    /// Takes one sample, moves the curve and the filter by their `steps`, and returns the error.
    fn adapt(&mut self, input: f64, wanted: f64, [curve_step, filter_step]: [f64; 2]) -> f64 {
        self.inputs.rotate_right(1);
        self.inputs[0] = input;
        let filtered =
            |signal: [f64; TAPS]| signal.iter().zip(&self.taps).map(|(x, w)| x * w).sum();
        let (output, by_curve, by_taps) = match self.structure {
            Structure::Wiener => {
                let [output, slope, by_b, by_c] = self.shape(filtered(self.inputs));
                (output, [by_b, by_c], self.inputs.map(|input| input * slope))
            }
            Structure::Hammerstein => {
                let shaped = self.inputs.map(|input| self.shape(input));
                let part = |index: usize| shaped.map(|parts| parts[index]);
                (filtered(part(0)), [filtered(part(2)), filtered(part(3))], part(0))
            }
        };
        // A step that would overshoot the error is shortened (as in normalised LMS), so that no
        // input makes it diverge.
        let power = |slopes: &[f64]| slopes.iter().map(|slope| slope * slope).sum::<f64>();
        let reach = curve_step * power(&by_curve) + filter_step * power(&by_taps);
        let pull = (wanted - output) / reach.max(1.0);
        self.curve[1..]
            .iter_mut()
            .zip(by_curve)
            .for_each(|(value, slope)| *value += curve_step * pull * slope);
        self.taps
            .iter_mut()
            .zip(by_taps)
            .for_each(|(value, slope)| *value += filter_step * pull * slope);
        wanted - output
    }
}

pub fn capture(take: &Take, structure: Structure, watcher: &Watcher) -> Model {
    /// The filter's strongest tap goes here, to leave room for what comes before it.
    const CENTRE: usize = 3;
    const PASSES: i32 = 6;
    let span = take.training.start..take.training.end.min(take.training.start + frames(30.0));
    let (dry, wet) = (&take.dry[span.clone()], &take.wet_at_loudest_arrival()[span]);
    let polarity = dry.iter().zip(wet).map(|(x, y)| f64::from(x * y)).sum::<f64>().signum();
    let input_gain = VOLTS[0] / f64::from(peak(dry)).max(1e-6);
    let output_gain = polarity * f64::from(peak(wet)).max(1e-6) / VOLTS[1];

    let mut model = Adaptive::new(structure);
    model.taps.rotate_right(CENTRE);
    for pass in (0..PASSES).take_while(|_| !watcher.is_stopped()) {
        watcher.report(pass as f32 / PASSES as f32, "adapting");
        // A fixed step would end up suiting only the last note.
        let steps = [STEP * 0.25f64.powi(pass); 2];
        for (&x, &y) in dry[CENTRE..].iter().zip(wet) {
            model.adapt(input_gain * f64::from(x), f64::from(y) / output_gain, steps);
        }
    }
    let scaled = |taps: &[f64], gain: f64| taps.iter().map(|tap| (tap * gain) as f32).collect();
    let [before, after]: [&[f64]; 2] = match structure {
        Structure::Wiener => [&model.taps, &[1.0]],
        Structure::Hammerstein => [&[1.0], &model.taps],
    };
    Model::WienerHammerstein(Blocks {
        rate: RATE,
        before: scaled(before, input_gain),
        curve: model.curve.map(|value| value as f32),
        after: scaled(after, output_gain),
    })
}

/// The published experiment: uniform noise of 4 V at 44.1 kHz into the overdrive's `ode` clipper.
/// Returns each model's mean squared error once it has settled, the best first.
pub fn five_models(c8_farads: f64) -> [(&'static str, f64); 5] {
    const SAMPLES: usize = 200_000;
    let input: Vec<f32> = Random::new(1).noise(SAMPLES).iter().map(|x| 4.0 * x).collect();
    let mut wanted = input.clone();
    Clipper::new(Curve::Ode, c8_farads, 44_100.0).process(&mut wanted);
    let settled = |mut error: Box<dyn FnMut(f64, f64) -> f64>| {
        let errors: Vec<f64> =
            input.iter().zip(&wanted).map(|(&x, &y)| error(x.into(), y.into())).collect();
        errors[SAMPLES / 2..].iter().map(|error| error * error).sum::<f64>() / (SAMPLES / 2) as f64
    };
    let adapting =
        |mut model: Adaptive, steps| settled(Box::new(move |x, y| model.adapt(x, y, steps)));
    let with_curve = |curve| Adaptive { curve, ..Adaptive::new(Structure::Wiener) };
    let mut results = [
        ("fixed tanh", adapting(with_curve(brasa_dsp::overdrive::TANH.map(f64::from)), [0.0; 2])),
        ("adaptive curve", adapting(Adaptive::new(Structure::Wiener), [STEP, 0.0])),
        ("adaptive filter", adapting(with_curve([0.0, 0.0, 1.0]), [0.0, STEP])),
        ("Hammerstein", adapting(Adaptive::new(Structure::Hammerstein), [STEP; 2])),
        ("Wiener", adapting(Adaptive::new(Structure::Wiener), [STEP; 2])),
    ];
    results.sort_by(|a, b| a.1.total_cmp(&b.1));
    results
}

#[cfg(test)]
mod tests {
    use brasa_dsp::spectrum::convolve;

    use super::*;
    use crate::testing::take_of;

    #[test]
    fn each_structure_recovers_a_device_of_its_kind() {
        let filter = |x: &[f32]| convolve(x, &[0.2, 0.5, 0.2, 0.1])[..x.len()].to_vec();
        let curve = |dry: &[f32]| {
            dry.iter().map(|x| -0.3 * (9.0 * x).tanh() - 0.05 * x).collect::<Vec<_>>()
        };
        let takes = [take_of(|dry| curve(&filter(dry))), take_of(|dry| filter(&curve(dry)))];
        for (take, structure) in takes.iter().zip([Structure::Wiener, Structure::Hammerstein]) {
            let model = capture(take, structure, &Watcher::default());
            let error = take.validate(|dry| model.play(dry, RATE));
            assert!(error < 2e-3, "{structure:?}: {error}");
        }
    }

    #[test]
    fn wiener_wins_the_published_experiment_with_both_capacitors() {
        for farads in brasa_dsp::overdrive::C8_FARADS {
            let results = five_models(farads);
            assert_eq!(results[0].0, "Wiener", "{results:?}");
        }
    }
}
