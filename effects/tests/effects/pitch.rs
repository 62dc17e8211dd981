//! The transposer, the octaver and the harmoniser.

use std::f64::consts::TAU;

use brasa_dsp::measure::{energy, peak, sine};
use brasa_dsp::strings::note_hertz;

use crate::analysis::{Spectrum, cents, cycle_hertz, decibels};
use crate::trial::{RATE, Trial, frames};

const HARMONICS: u32 = 6;

/// Of these MIDI notes.
fn partials(notes: &[f64]) -> impl Iterator<Item = (f64, u32)> {
    let of = |&note: &f64| (1..=HARMONICS).map(move |n| (f64::from(n) * note_hertz(note), n));
    notes.iter().flat_map(of)
}

fn held(notes: &[f64], seconds: f64) -> Vec<f32> {
    let sample = |frame: usize| -> f64 {
        let wave = |(hertz, n): (f64, u32)| {
            (TAU * hertz * frame as f64 / RATE + hertz).sin() / f64::from(n)
        };
        partials(notes).map(wave).sum()
    };
    (0..frames(seconds)).map(|frame| 0.04 * sample(frame) as f32).collect()
}

fn transposed(semitones: f64, input: &[f32]) -> Vec<f32> {
    Trial::of("transpose", &[("semitones", semitones as f32)]).left(input)
}

#[test]
fn a_note_moves_by_the_semitones_and_keeps_its_level() {
    for semitones in [-24.0, -12.0, -5.0, -0.5, 3.0, 12.0, 24.0] {
        for hertz in [41.2, 110.0, 659.0] {
            let note = sine(hertz, 0.1, frames(2.5), RATE);
            let heard = transposed(semitones, &note).split_off(frames(0.5));
            let error = cents(Spectrum::of(&heard).strongest_hertz() / hertz) - 100.0 * semitones;
            let change_db = decibels(energy(&heard) / energy(&note[frames(0.5)..]));
            assert!(error.abs() < 3.0, "{hertz} Hz by {semitones}: {error} cents");
            assert!(change_db.abs() < 1.0, "{hertz} Hz by {semitones}: {change_db} dB");
        }
    }
}

#[test]
fn a_chord_keeps_its_partials_20_db_over_the_rest() {
    let open_g = [43.0, 47.0, 50.0, 55.0, 59.0, 67.0];
    let (major_seventh, ninth) = ([48.0, 52.0, 55.0, 59.0, 64.0], [47.0, 51.0, 57.0, 61.0, 66.0]);
    for chord in [&open_g[..], &major_seventh, &ninth] {
        for semitones in [-2.0, -5.0] {
            let heard = Spectrum::of(&transposed(semitones, &held(chord, 3.0))[frames(1.0)..]);
            let ratio = f64::exp2(semitones / 12.0);
            let is_partial =
                |at: f64| partials(chord).any(|(own, _)| (at - ratio * own).abs() < 3.0);
            let db =
                decibels(heard.power_where(is_partial) / heard.power_where(|at| !is_partial(at)));
            assert!(db > 20.0, "{chord:?} by {semitones}: {db} dB");
        }
    }
}

#[test]
fn a_pick_comes_within_7_ms_and_a_held_note_within_15() {
    for semitones in [-2.0, -5.0, -12.0] {
        // A quiet note rings, so that the delay is wherever it happens to be when the pick comes.
        for pick_s in [0.3, 0.417, 0.533] {
            let ringing = held(&[45.0], pick_s).into_iter().map(|sample| 0.05 * sample);
            let input: Vec<f32> = ringing.chain(held(&[64.0], 0.1)).collect();
            let heard = transposed(semitones, &input);
            let is_loud = |sample: &f32| sample.abs() > 0.4 * peak(&input);
            let late = heard.iter().position(is_loud).unwrap() - frames(pick_s);
            assert!(late < frames(0.007), "by {semitones}: {late} frames");
        }
        let stop_s = [1.0, 1.013, 1.029, 1.047, 1.061];
        let late_s = stop_s.map(|stop_s| {
            let input = [held(&[52.0], stop_s), vec![0.0; frames(0.2)]].concat();
            let heard = transposed(semitones, &input);
            let power = energy(&heard[frames(0.5)..frames(0.9)]) / 0.4;
            energy(&heard[frames(stop_s)..]) / power
        });
        assert!(late_s.iter().sum::<f64>() / 5.0 < 0.015, "by {semitones}: {late_s:?}");
    }
}

#[test]
fn the_pedal_sweeps_the_pitch_evenly() {
    let mut whammy = Trial::of("transpose", &[("semitones", 12.0), ("position", 0.0)]);
    for position in [0.0, 0.25, 0.5, 1.0] {
        whammy.set_by_id("position", position);
        let heard = whammy.left(&sine(440.0, 0.1, frames(0.25), RATE));
        let cycles = cycle_hertz(&heard[frames(0.05)..]);
        let hertz = cycles.iter().sum::<f64>() / cycles.len() as f64;
        assert!((cents(hertz / 440.0) - 1200.0 * f64::from(position)).abs() < 3.0);
    }
}

#[test]
fn the_octaver_gives_each_note_of_a_chord_its_octaves_at_their_levels() {
    let notes = [196.0, 246.9];
    let [low, high] = notes.map(|hertz| sine(hertz, 0.1, frames(2.0), RATE));
    let chord: Vec<f32> = low.iter().zip(high).map(|(low, high)| low + high).collect();
    let heard = Trial::of("octaver", &[("down", 0.5), ("dry", 1.0), ("up", 0.25)]).left(&chord);
    let heard = Spectrum::of(&heard[frames(1.0)..]);
    for hertz in notes {
        for (ratio, wanted_db) in [(0.5, -6.02), (2.0, -12.04)] {
            let db = decibels(heard.power_near(ratio * hertz) / heard.power_near(hertz));
            assert!((db - wanted_db).abs() < 0.5, "{hertz} Hz times {ratio}: {db} dB");
        }
    }
}

#[test]
fn the_harmoniser_plays_the_thirds_of_g_major() {
    let (g, major, third_up) = (7.0, 0.0, 6.0);
    let changes = [("mix", 1.0), ("key", g), ("scale", major), ("interval", third_up)];
    let mut harmoniser = Trial::of("harmoniser", &changes);
    let scale = [55.0, 57.0, 59.0, 60.0, 62.0, 64.0, 66.0, 67.0, 69.0];
    for (&note, &third) in scale.iter().zip(&scale[2..]) {
        let heard = harmoniser.left(&held(&[note], 0.3));
        let hertz = Spectrum::of(&heard[frames(0.05)..]).strongest_hertz();
        assert!(cents(hertz / note_hertz(third)).abs() < 5.0, "{note}: {hertz} Hz");
    }
}
