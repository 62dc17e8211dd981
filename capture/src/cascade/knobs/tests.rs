use brasa_dsp::Processor;
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::rms;

use super::*;
use crate::cascade::Effort;
use crate::score::esr;
use crate::signal::{TestSignal, short_signal, test_signal};
use crate::testing::recording;

/// A logarithmic gain pot, a soft clipper, and a treble shelf.
fn pedal([gain, treble]: [f32; 2], dry: &[f32]) -> Vec<f32> {
    let gain = 0.5 + 0.2 * gain * gain;
    let mut wet: Vec<f32> =
        dry.iter().map(|x| 0.2 * ((gain * x + 0.2).tanh() - 0.2f32.tanh())).collect();
    Chain::new([Section::high_shelf(1500.0, 2.0 * f64::from(treble - 5.0), RATE)])
        .process(&mut wet);
    wet
}

#[test]
fn slow_a_pedal_is_followed_between_its_planned_takes_whatever_their_delays() {
    let names = ["gain", "treble"].map(String::from);
    let record = |(index, values): (usize, Vec<f32>)| {
        let wet =
            pedal([values[0], values[1]], &[&[0.0; 3000], &short_signal().samples[..]].concat());
        let late = brasa_dsp::resample::read(&wet, 0.4 * index as f64, 1.0, wet.len());
        Recorded { values, take: Take::of_signal(&recording(late)).unwrap() }
    };
    let takes: Vec<_> = crate::plan::settings(&names).into_iter().enumerate().map(record).collect();
    let fitted =
        capture(&names, &takes, &Options { effort: Effort::Quick, seed: 0 }, &Watcher::default());
    assert!(
        fitted.scores.iter().all(|take| take.score.esr < 0.003 && !take.is_stray),
        "{:?}",
        fitted.scores
    );
    assert!(fitted.scores[0].left_out_esr.unwrap() < 0.01, "{:?}", fitted.scores);

    let riff = &brasa_dsp::strings::riff(RATE)[..96_000];
    let play = |values: [f32; 2]| fitted.model.set_to_values(&values).play(riff, RATE);
    for values in [[2.0, 8.0], [4.2, 1.5], [8.7, 3.0]] {
        let error = esr(&pedal(values, riff), &play(values));
        assert!(error < 0.005, "{values:?}: {error}");
    }
    let levels: Vec<f64> =
        (4..=40).map(|quarters| rms(&play([0.25 * quarters as f32, 5.0]))).collect();
    assert!(levels.is_sorted(), "{levels:?}");
}

#[test]
fn slow_a_take_of_reversed_polarity_is_outvoted_and_named() {
    let names = [String::from("gain")];
    // The only long take is the one that is fitted first.
    let record = |(gain, signal, polarity): (f32, &TestSignal, f64)| {
        let mut wet = pedal([gain, 5.0], &[&[0.0; 3000], &signal.samples[..]].concat());
        scale(&mut wet, polarity);
        Recorded { values: vec![gain], take: Take::of_signal(&recording(wet)).unwrap() }
    };
    let takes =
        [(3.0, short_signal(), 1.0), (6.0, test_signal(), -1.0), (8.0, short_signal(), 1.0)];
    let options = Options { effort: Effort::Quick, seed: 0 };
    let fitted = capture(&names, &takes.map(record), &options, &Watcher::default());

    let warnings: Vec<String> = fitted.scores.iter().map(|take| take.warnings().concat()).collect();
    assert!(warnings[0].is_empty() && warnings[1].contains("polarity") && warnings[2].is_empty());
    assert!(fitted.provenance.validation_esr.unwrap() < 0.003, "{:?}", fitted.scores);
    assert!(fitted.worst_left_out_esr().unwrap() < 0.03, "{:?}", fitted.scores);
    let riff = &brasa_dsp::strings::riff(RATE)[..96_000];
    let played = fitted.model.set_to_values(&[6.0]).play(riff, RATE);
    assert!(esr(&pedal([6.0, 5.0], riff), &played) < 0.005);
}
