//! The effects that an oscillator moves.

use std::f64::consts::{PI, TAU};

use brasa_dsp::measure::{error_ratio, rms, sine};
use brasa_dsp::spectrum::Complex;

use crate::analysis::{cents, cycle_hertz, decibels, extremes, gain_db_at, response_at};
use crate::trial::{RATE, Trial, frames};

/// The lowest and the highest pitch of a held 1 kHz note, in cents.
fn pitch_range(trial: &mut Trial, seconds: f64) -> [f64; 2] {
    let heard = trial.left(&sine(1000.0, 0.1, frames(seconds), RATE));
    extremes(cycle_hertz(&heard[frames(0.1)..]).iter().map(|hertz| cents(hertz / 1000.0)))
}

/// The RMS level of every 10 ms.
fn levels(samples: &[f32]) -> Vec<f32> {
    samples.chunks(frames(0.01)).map(|chunk| rms(chunk) as f32).collect()
}

#[test]
fn the_vibrato_is_a_delay_that_a_sine_sweeps() {
    let mut vibrato = Trial::of("vibrato", &[("rate", 3.0), ("depth", 50.0)]);
    let [flattest, sharpest] = pitch_range(&mut vibrato, 1.0);
    assert!((sharpest - 50.0).abs() < 0.5 && (flattest + 51.5).abs() < 0.5);
}

#[test]
fn the_chorus_is_7_ms_late_and_detunes_its_sides_in_opposite_ways() {
    let still = Trial::of("chorus", &[("depth", 0.0), ("mix", 1.0)]).impulse_response(0.1);
    let arrival = still.iter().position(|sample| sample.abs() > 0.01).unwrap();
    assert!(arrival.abs_diff(frames(0.007)) <= 1);
    assert!(gain_db_at(&still, 1000.0).abs() < 0.1 && gain_db_at(&still, 13_000.0) < -12.0);

    let mut chorus = Trial::of("chorus", &[("rate", 1.0), ("depth", 1.0), ("mix", 1.0)]);
    let sides = chorus.play(&sine(1000.0, 0.1, frames(0.3), RATE));
    let [left, right] = sides.map(|side| cycle_hertz(&side[frames(0.245)..])[0] - 1000.0);
    // 6 ms in half a second is 1.2%. The middle of the worn triangle is an eighth steeper.
    assert!((left - 13.5).abs() < 0.2 && (right + 13.5).abs() < 0.2, "{left} {right}");
}

#[test]
fn the_flanger_at_rest_is_a_comb_filter() {
    for feedback in [0.0, 0.7, -0.7] {
        let changes = [("depth", 0.0), ("feedback", feedback as f32)];
        let response = Trial::of("flanger", &changes).impulse_response(0.3);
        for hertz in [100.0, 200.0, 400.0, 1130.0, 5000.0] {
            let trip = Complex::from_polar(1.0, -TAU * hertz * 0.0025);
            let wet = f64::sqrt(1.0 - feedback * feedback) * trip / (1.0 - feedback * trip);
            let wanted = (1.0 + wet) / 2f64.sqrt();
            assert!((response_at(&response, hertz) - wanted).norm() < 0.01, "{hertz} Hz");
        }
    }
}

/// N stages turn the phase by half a cycle where the angle of each is an odd multiple of pi / 2N.
#[test]
fn the_phaser_has_a_notch_for_every_two_stages() {
    for (choice, stages) in [(0.0, 4), (1.0, 8)] {
        let changes = [("depth", 0.0), ("feedback", 0.0), ("stages", choice), ("centre", 400.0)];
        let response = Trial::of("phaser", &changes).impulse_response(0.3);
        for step in 1..stages {
            let hertz = 400.0 * (f64::from(step) * PI / f64::from(2 * stages)).tan();
            let db = gain_db_at(&response, hertz);
            assert!(if step % 2 == 1 { db < -30.0 } else { (db - 3.0).abs() < 0.1 }, "{hertz} Hz");
        }
    }
}

/// By nodal analysis of each stage: the emitter feeds the output through the blocking capacitor
/// and the photocell, and the inverted collector through the phase capacitor.
#[test]
fn the_vibe_with_its_lamp_at_rest_follows_its_circuit() {
    let response = Trial::of("vibe", &[("depth", 0.0)]).impulse_response(0.5);
    for hertz in [30.0, 82.0, 200.0, 500.0, 1200.0, 3000.0] {
        let s = Complex::new(0.0, TAU * hertz);
        let from_emitter = (64_700.0 + (s * 1e-6).inv()).inv();
        let stage = |farads: f64| (from_emitter - 1.05 * s * farads) / (from_emitter + s * farads);
        let wet: Complex = [15e-9, 220e-9, 470e-12, 4.7e-9].into_iter().map(stage).product();
        assert!((response_at(&response, hertz) - 0.68 * (1.0 + wet)).norm() < 0.02, "{hertz} Hz");
    }
}

#[test]
fn the_tremolo_multiplies_by_a_sine_and_the_harmonic_type_opposes_bass_and_treble() {
    let note = sine(1000.0, 0.1, frames(1.0), RATE);
    let gain = |frame: usize| 0.75 + 0.25 * (TAU * 4.0 * frame as f64 / RATE).cos();
    let make_up = f64::hypot(0.75, 0.25 / 2f64.sqrt()).recip();
    let wanted: Vec<f32> =
        note.iter().enumerate().map(|(frame, x)| x * (make_up * gain(frame)) as f32).collect();
    let heard = Trial::of("tremolo", &[("rate", 4.0), ("depth", 0.5)]).left(&note);
    assert!(error_ratio(&wanted, &heard) < 1e-6);

    let [bass, treble] = [100.0, 5000.0].map(|hertz| {
        let mut harmonic = Trial::of("tremolo", &[("rate", 1.0), ("depth", 1.0), ("type", 1.0)]);
        levels(&harmonic.left(&sine(hertz, 0.1, frames(1.1), RATE)))
    });
    assert!(bass[100] > 4.0 * bass[50] && treble[50] > 4.0 * treble[100]);
}

/// A horn of 15 cm at 400 turns a minute moves at 6.3 m/s, which is 1.8% of the speed of sound.
#[test]
fn the_rotary_horn_has_the_doppler_shift_of_its_radius_and_takes_time_to_speed_up() {
    let mut rotary = Trial::of("rotary", &[("fast", 1.0), ("balance", 1.0), ("depth", 0.0)]);
    let shift = cents(1.0 + TAU * 0.15 * 6.7 / 343.0);
    assert!((pitch_range(&mut rotary, 1.0)[1] - shift).abs() < 1.0);
    rotary.set_by_id("fast", 0.0);
    assert!(pitch_range(&mut rotary, 0.3)[1] > 0.5 * shift);
    pitch_range(&mut rotary, 3.0);
    assert!((pitch_range(&mut rotary, 2.0)[1] - shift / 8.0).abs() < 0.5);
}

#[test]
fn the_doubler_plays_two_late_takes_that_stray_no_further_than_detune() {
    let mut still = Trial::of("doubler", &[("time", 40.0), ("detune", 0.0), ("mix", 1.0)]);
    let mut impulse = vec![0.0; frames(0.1)];
    impulse[0] = 1.0;
    for (side, late_s) in still.play(&impulse).iter().zip([0.0248, 0.04]) {
        let at = frames(late_s);
        assert!(decibels(brasa_dsp::measure::energy(&side[at - 8..at + 8])).abs() < 1.0);
    }
    let mut doubler = Trial::of("doubler", &[("detune", 10.0), ("mix", 1.0)]);
    let [flattest, sharpest] = pitch_range(&mut doubler, 20.0);
    assert!((9.0..10.2).contains(&sharpest) && (9.0..10.2).contains(&-flattest));
}
