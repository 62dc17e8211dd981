//! Levels, wahs and equalisers.

use brasa_dsp::measure::{error_ratio, rms, sine};
use brasa_dsp::spectrum::Complex;

use crate::analysis::{decibels, gain_db_at};
use crate::trial::{RATE, Trial, frames, guitar};

#[test]
fn the_boost_and_the_volume_pedal_multiply() {
    for (id, change, gain) in [
        ("boost", ("gain", -20.0), 0.1),
        ("volume", ("position", 0.5), 0.125),
        ("volume", ("position", 1.0), 1.0),
    ] {
        let wanted: Vec<f32> = guitar(RATE).iter().map(|sample| gain * sample).collect();
        assert!(error_ratio(&wanted, &Trial::of(id, &[change]).left(&guitar(RATE))) < 1e-10);
    }
}

/// `wah.tsv` is the AC analysis of `assets/circuits/wah.cir` in ngspice. It says how it is made.
#[test]
fn the_wah_follows_its_circuit_in_ngspice() {
    const MAKE_UP_DB: f64 = -7.5;
    let rows = include_str!("wah.tsv").lines().filter(|line| !line.starts_with('#'));
    let mut rows = rows.map(|row| row.split('\t').map(|cell| cell.parse::<f64>().unwrap()));
    let frequencies: Vec<f64> = rows.next().unwrap().skip(1).collect();
    for mut row in rows {
        let position = row.next().unwrap() as f32;
        let response = Trial::of("wah", &[("position", position)]).impulse_response(0.5);
        for (&hertz, circuit_db) in frequencies.iter().zip(row) {
            let error_db = gain_db_at(&response, hertz) - MAKE_UP_DB - circuit_db;
            assert!(error_db.abs() < 1.0, "at {position} and {hertz} Hz: {error_db} dB");
        }
    }
}

#[test]
fn the_wah_switches_itself_off_at_the_heel_and_on_when_it_moves() {
    let mut wah = Trial::of("wah", &[("auto", 1.0), ("position", 0.0)]);
    let riff = guitar(RATE);
    let end_is_dry =
        |heard: &[f32]| error_ratio(&riff[frames(0.5)..], &heard[frames(0.5)..]) < 1e-9;
    assert!(end_is_dry(&wah.left(&riff)));
    wah.set_by_id("position", 0.1);
    assert!(error_ratio(&riff[..frames(0.1)], &wah.left(&riff)[..frames(0.1)]) > 0.1);
    wah.set_by_id("position", 0.0);
    let heard = wah.left(&riff);
    assert!(error_ratio(&riff[..frames(0.3)], &heard[..frames(0.3)]) > 0.1 && end_is_dry(&heard));
}

#[test]
fn the_auto_wah_is_a_resonant_low_pass_that_a_loud_note_opens() {
    let gain_db = |hertz: f64, amplitude: f64| {
        let note = sine(hertz, amplitude, frames(1.0), RATE);
        let heard = Trial::of("auto_wah", &[("range", 200.0), ("q", 4.0)]).left(&note);
        2.0 * decibels(rms(&heard[frames(0.5)..]) / rms(&note[frames(0.5)..]))
    };
    let (quiet, passband_db) = (1e-4, gain_db(10.0, 1e-4));
    for hertz in [100.0, 200.0, 800.0] {
        let s = Complex::new(0.0, hertz / 200.0);
        let wanted_db = -decibels((s * s + s / 4.0 + 1.0).norm_sqr());
        assert!((gain_db(hertz, quiet) - passband_db - wanted_db).abs() < 0.3, "{hertz} Hz");
    }
    assert!(gain_db(1200.0, 0.3) > gain_db(1200.0, quiet) + 30.0);
}

/// The analogue bell of the Audio EQ Cookbook.
fn bell_db(hertz: f64, centre: f64, q: f64, db: f64) -> f64 {
    let (s, root) = (Complex::new(0.0, hertz / centre), 10f64.powf(db / 40.0));
    decibels(((s * s + s * root / q + 1.0) / (s * s + s / (root * q) + 1.0)).norm_sqr())
}

#[test]
fn the_equalisers_follow_their_analogue_formulas() {
    let graphic = [("200", 9.0), ("1600", -12.0), ("level", -3.0)];
    let graphic = Trial::of("graphic_eq", &graphic).impulse_response(0.3);
    let parametric = [("mid1_hz", 700.0), ("mid1", -10.0), ("mid1_q", 3.0)];
    let parametric = Trial::of("parametric_eq", &parametric).impulse_response(0.3);
    for hertz in [60.0, 200.0, 300.0, 650.0, 700.0, 1600.0, 2500.0, 8000.0] {
        let octave_q = 2f64.sqrt();
        let bands = bell_db(hertz, 200.0, octave_q, 9.0) + bell_db(hertz, 1600.0, octave_q, -12.0);
        assert!((gain_db_at(&graphic, hertz) - bands + 3.0).abs() < 0.15, "{hertz} Hz");
        assert!((gain_db_at(&parametric, hertz) - bell_db(hertz, 700.0, 3.0, -10.0)).abs() < 0.15);
    }
    let shelves = [("low", 8.0), ("high", -6.0)];
    let shelves = Trial::of("parametric_eq", &shelves).impulse_response(0.3);
    for (hertz, db) in [(15.0, 8.0), (120.0, 4.0), (900.0, 0.0), (5000.0, -3.0), (20e3, -6.0)] {
        assert!((gain_db_at(&shelves, hertz) - db).abs() < 0.2, "{hertz} Hz");
    }
}

#[test]
fn a_tone_match_plays_its_share_of_the_filters_decibels() {
    let tilt_db = |amount: f32| {
        let taps = Trial::of("match", &[("amount", amount)]).impulse_response(0.1);
        let bins = brasa_dsp::spectrum::forward(&taps, taps.len());
        20.0 * (bins[20].norm() / bins[100].norm()).log10()
    };
    let taps = &brasa_dsp::cabinet::Synthetic::Open2x12.response().channels[0];
    let bins = brasa_dsp::spectrum::forward(taps, 4800);
    let whole_db = 20.0 * (bins[20].norm() / bins[100].norm()).log10();
    assert!(whole_db.abs() > 2.0, "{whole_db}");
    for amount in [0.0, 0.25, 0.5, 0.8, 1.0] {
        let error_db = tilt_db(amount) - f64::from(amount) * whole_db;
        assert!(error_db.abs() < 0.4, "{error_db} dB at {amount}");
    }
}
