use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{gain_to_db, scale};
use brasa_dsp::{Processor, Random, strings};

use super::*;

fn filtered<const N: usize>(samples: &[f32], sections: [Section; N]) -> Vec<f32> {
    let mut samples = samples.to_vec();
    Chain::new(sections).process(&mut samples);
    samples
}

fn driven(gain: f32) -> Vec<f32> {
    let clipped: Vec<f32> =
        strings::riff(RATE).iter().map(|sample| (gain * sample).tanh()).collect();
    filtered(&clipped, [Section::high_pass(80.0, RATE), Section::low_pass(5000.0, RATE)])
}

fn matched(reference: &[f32], own: &[f32]) -> Match {
    Match::new(&Tone::of(reference, RATE).unwrap(), &Tone::of(own, RATE).unwrap())
}

/// Against 1 kHz.
fn gain_db(taps: &[f32], hertz: usize) -> f64 {
    let bins = spectrum::forward(taps, 48_000);
    gain_to_db(bins[hertz].norm() / bins[1000].norm())
}

#[test]
fn it_finds_a_known_filter_whatever_the_level_and_the_silence() {
    let own = driven(200.0);
    let sections = [Section::bell(2500.0, 0.8, 7.0, RATE), Section::low_shelf(250.0, -6.0, RATE)];
    let mut reference = [vec![0.0; 200_000], filtered(&own, sections)].concat();
    scale(&mut reference, 0.01);
    let found = matched(&reference, &own);
    let wanted_db = |hertz: f64| -> f64 {
        sections.iter().map(|section| gain_to_db(section.response(hertz, RATE).norm())).sum()
    };
    for (hertz, amount) in [(150, 1.0), (400, 1.0), (2500, 1.0), (5000, 1.0), (2500, 0.5)] {
        let wanted = amount * (wanted_db(hertz as f64) - wanted_db(1000.0));
        assert!((gain_db(&found.taps(amount), hertz) - wanted).abs() < 0.8, "{hertz} Hz");
    }
    assert_eq!(found.advice, None);
}

#[test]
fn it_boosts_neither_a_band_that_the_guitar_lacks_nor_its_hiss() {
    let reference = driven(200.0);
    let dark = filtered(&reference, [Section::low_pass(1500.0, RATE); 4]);
    let hiss = Random::new(1).noise(dark.len() + 100_000);
    let hissy =
        hiss.iter().enumerate().map(|(at, hiss)| 0.015 * hiss + dark.get(at).unwrap_or(&0.0));
    for own in [hissy.collect(), dark.clone()] {
        let curve = matched(&reference, &own).curve();
        assert!(curve.iter().any(|&[hertz, db]| hertz < 2500.0 && db > 6.0));
        assert!(curve.iter().all(|&[hertz, db]| hertz < 5000.0 || db < 0.5), "{curve:?}");
    }
}

#[test]
fn it_says_which_way_to_turn_the_gain_and_refuses_silence() {
    assert_eq!(matched(&driven(500.0), &driven(1.0)).advice, Some(GainAdvice::TurnUp));
    assert_eq!(matched(&driven(1.0), &driven(500.0)).advice, Some(GainAdvice::TurnDown));
    assert!(Tone::of(&[0.0; 200_000], RATE).is_err() && Tone::of(&[], RATE).is_err());
}
