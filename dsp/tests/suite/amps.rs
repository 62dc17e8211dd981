//! Two amps side by side, and the gate after them.

use std::sync::Arc;

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::{error_ratio, gain_to_db, rms, sine};
use brasa_dsp::model::cascade::example;
use brasa_dsp::model::nam::examples;
use brasa_dsp::model::{Loaded, Model};
use brasa_dsp::rig::{Gear, Layout, Rig};
use brasa_dsp::settings::Control::{self, *};
use brasa_dsp::{Random, resample, spectrum};

use crate::{RATE, guitar, impulse, in_stereo, only};

/// The same amp, `frames` later and times `gain`.
fn amp(frames: f64, gain: f32) -> Option<Arc<Loaded>> {
    let mut cascade = example(3, 200, 1);
    let late =
        resample::response(&[&[0.0; 40], &cascade.taps[..]].concat(), RATE, RATE, frames / RATE);
    cascade.taps = late.iter().map(|tap| gain * tap).collect();
    Some(Loaded::new(Model::Cascade(cascade)).into())
}

fn linear(taps: &[f32]) -> Option<Arc<Loaded>> {
    let json = format!(
        r#"{{"architecture":"Linear","config":{{"receptive_field":{}}},"weights":{taps:?}}}"#,
        taps.len()
    );
    Some(Loaded::new(examples::model(&json)).into())
}

fn raw(a: Option<Arc<Loaded>>, b: Option<Arc<Loaded>>) -> Gear {
    let mut gear = Gear::default();
    (gear.models[1], gear.amp_b, gear.raw) = (a, b, true);
    gear
}

fn play(gear: &Gear, changes: &[(Control, f32)], input: &[f32]) -> [Vec<f32>; 2] {
    in_stereo(&mut Rig::new(gear, &only(changes), Layout::MonoToStereo, RATE), input)
}

#[test]
fn a_late_inverted_copy_of_an_amp_blends_with_it_as_if_it_were_one() {
    let input = guitar(20_000);
    for (lags, gain) in
        [([0.0, 37.4], -1.0), ([200.5, 0.0], 1.0), ([0.0, 0.3], 1.0), ([3.0, 0.0], -1.0)]
    {
        let [wanted, _] =
            play(&raw(amp(f64::max(lags[0], lags[1]), 1.0), None), &[(Amp, 1.0)], &input);
        let [got, _] =
            play(&raw(amp(lags[0], 1.0), amp(lags[1], gain)), &[(Amp, 1.0), (AmpMix, 0.5)], &input);
        assert!(error_ratio(&wanted, &got) < 1e-3, "{lags:?}: {}", error_ratio(&wanted, &got));
    }
}

#[test]
fn the_mix_is_a_straight_line_and_an_amp_that_is_off_leaves_all_to_the_other() {
    let (gear, click) = (raw(linear(&[1.0]), linear(&[0.5])), impulse(10));
    for (changes, wanted) in [
        (&[(Amp, 1.0), (AmpMix, 0.25)][..], 0.875),
        (&[(Amp, 0.0), (AmpMix, 0.25)], 0.5),
        (&[(Amp, 1.0), (AmpMix, 0.25), (AmpB, 0.0)], 1.0),
        (&[(Amp, 0.0), (AmpRouting, 1.0)], 0.5),
    ] {
        assert_eq!(play(&gear, changes, &click).map(|side| side[0]), [wanted; 2], "{changes:?}");
    }
}

#[test]
fn split_amps_each_feed_their_own_cabinet_by_the_formula() {
    let (mut gear, input) = (raw(linear(&[1.0]), linear(&[0.5])), guitar(5000));
    let taps = [1, 2].map(|seed| Random::new(seed).noise(700));
    gear.cabinets = taps.clone().map(|taps| Some(ImpulseResponse::mono(taps, RATE).into()));
    let changes = [(Amp, 1.0), (AmpRouting, 1.0), (AmpMix, 0.25), (AmpWidth, 0.6), (Blend, 0.9)];
    let wanted = |[a, b]: [f32; 2]| {
        let sum: Vec<f32> =
            taps[0].iter().zip(&taps[1]).map(|(x, y)| a * 0.75 * x + b * 0.25 * 0.5 * y).collect();
        spectrum::convolve(&input, &sum)
    };
    let [left, right] = play(&gear, &changes, &input);
    assert!(
        error_ratio(&wanted([1.6, 0.4]), &left) < 1e-10
            && error_ratio(&wanted([0.4, 1.6]), &right) < 1e-10
    );
    let mono = Rig::new(&gear, &only(&changes), Layout::Mono, RATE).play(&input, 0);
    assert!(error_ratio(&wanted([1.0, 1.0]), &mono) < 1e-10);
}

#[test]
fn the_gate_after_the_amp_hears_the_guitar_and_not_the_amp() {
    // An amp that is 40 dB louder, and roars on for half a second.
    let gear = raw(linear(&Random::new(1).noise(24_000)), None);
    let input = [sine(220.0, 0.1, 9600, RATE), vec![0.0; 14_400]].concat();
    let [open, gated] = [0.0, 1.0].map(|after| {
        play(&gear, &[(Amp, 1.0), (GateRelease, 100.0), (GateAfterAmp, after)], &input)[0].clone()
    });
    assert!(error_ratio(&open[480..11_990], &gated[480..11_990]) < 1e-12);
    // It holds for 50 ms, and then falls by 60 dB in the release time.
    let fallen_db = gain_to_db(rms(&gated[14_390..14_410]) / rms(&open[14_390..14_410]));
    assert!((fallen_db + 30.0).abs() < 0.3, "{fallen_db}");
}
