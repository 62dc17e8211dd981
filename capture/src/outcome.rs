//! Running a method on a take.

use brasa_dsp::measure::{gain_to_db, peak, rms};
use brasa_dsp::model::{Model, Provenance};

use crate::score::{self, Score};
use crate::take::Take;
use crate::{Captured, Method, RATE, Refusal, Watcher};
use crate::{analysis, cascade, genetic, ir, lms, network, volterra};

#[derive(Clone, Debug)]
pub struct Outcome {
    pub captured: Captured,
    pub provenance: Provenance,
    /// Total harmonic distortion at 1 kHz, as a ratio of amplitudes: the gear's where the take has
    /// a sweep, and otherwise the model's.
    pub distortion: Option<f64>,
}

/// The amplitude of a sine as strong as the loudest tenth of a second. A sine at the peak of a
/// pluck would ask the model about a level that the gear never held.
fn held_amplitude(dry: &[f32]) -> f64 {
    std::f64::consts::SQRT_2 * dry.chunks_exact(RATE as usize / 10).map(rms).fold(1e-6, f64::max)
}

pub fn capture(take: &Take, method: &Method, watcher: &Watcher) -> Result<Outcome, Refusal> {
    capture_and_score(take, method, watcher).map(|(outcome, _)| outcome)
}

/// A response is scored before its options change its gain, phase or length.
pub fn capture_and_score(
    take: &Take,
    method: &Method,
    watcher: &Watcher,
) -> Result<(Outcome, Score), Refusal> {
    let scored = |model: Model| {
        let score = score::measure(take, |dry| model.play(dry, RATE));
        (Captured::Model(model), score)
    };
    let (captured, score) = match method {
        Method::Ir(options) => {
            watcher.report(0.5, "deconvolving");
            let (response, score) = ir::capture_and_score(take, options);
            (Captured::Response(response), score)
        }
        Method::Cascade(options) => scored(cascade::capture_limited(take, options, watcher)),
        Method::Network(options) => scored(network::capture(take, options, watcher)),
        Method::WienerHammerstein(options) => scored(genetic::capture(take, options, watcher)),
        Method::Lms(structure) => scored(lms::capture(take, *structure, watcher)),
        Method::Volterra(options) => scored(volterra::capture(take, options, watcher)?),
    };
    let input_peak = f64::from(peak(&take.dry));
    let distortion = match (volterra::distortion(take), &captured) {
        (None, Captured::Model(model)) => {
            Some(analysis::distortion(model, held_amplitude(&take.dry)))
        }
        (of_sweep, _) => of_sweep,
    };
    let provenance = Provenance {
        method: method.name().into(),
        rate: RATE,
        input_peak_db: gain_to_db(input_peak),
        output_peak_db: gain_to_db(peak(&take.wet).into()),
        validation_esr: score.unheard_esr(),
    };
    watcher.report(1.0, "done");
    Ok((Outcome { captured, provenance, distortion }, score))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_does_not_set_the_level_of_the_distortion_test() {
        let mut dry = brasa_dsp::measure::sine(1000.0, 0.2, 48_000, RATE);
        dry[0] = 0.9;
        assert!((held_amplitude(&dry) - 0.2).abs() < 0.002);
    }
}
