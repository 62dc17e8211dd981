//! The digital, analogue and tape delays.

use std::f64::consts::TAU;

use brasa_dsp::measure::{energy, rms, sine};
use brasa_dsp::settings::SYNC_TO_HOST;

use crate::analysis::{Spectrum, cents, cycle_hertz, decibels, extremes, gain_db_at};
use crate::trial::{RATE, Trial, frames};

const DELAYS: [&str; 3] = ["digital_delay", "analogue_delay", "tape_delay"];

/// With no dry sound and no waver.
fn wet(id: &str, changes: &[(&str, f32)]) -> Trial {
    Trial::of(id, &[&[("mix", 1.0), ("depth", 0.0)], changes].concat())
}

#[test]
fn each_repeat_is_on_time_and_smaller_by_the_feedback_and_two_butterworth_filters() {
    for id in DELAYS {
        let changes = [("time", 100.0), ("feedback", 0.5), ("tone", 3000.0)];
        let response = wet(id, &changes).impulse_response(0.5);
        let first = response.iter().position(|sample| sample.abs() > 1e-4).unwrap();
        assert_eq!(first, frames(0.1), "{id}");
        for (count, repeat) in response.chunks(frames(0.1)).enumerate().skip(1) {
            for hertz in [700.0, 3000.0] {
                let filters_db = -2.0 * decibels(1.0 + f64::powi(hertz / 3000.0, 4));
                let wanted_db = count as f64 * filters_db + (count - 1) as f64 * decibels(0.25);
                assert!((gain_db_at(repeat, hertz) - wanted_db).abs() < 0.2, "{id} {count}");
            }
        }
    }
}

#[test]
fn ping_pong_changes_sides_at_a_note_of_the_hosts_tempo() {
    const EIGHTH_NOTE: f32 = 5.0;
    let changes = [("sync", SYNC_TO_HOST), ("note", EIGHTH_NOTE), ("ping_pong", 1.0)];
    let mut delay = wet("digital_delay", &changes);
    delay.rig.set_host_tempo(Some(150.0));
    delay.reset();
    let sides = delay.play(&[&[0.5], &vec![0.0; frames(0.7)][..]].concat());
    for count in 1..4 {
        let at = count * frames(0.2);
        let [left, right] = sides.each_ref().map(|side| energy(&side[at..at + 20]));
        assert!(if count % 2 == 1 { left > 1e6 * right } else { right > 1e6 * left });
    }
}

#[test]
fn ducking_takes_24_db_off_the_repeats_until_the_playing_stops() {
    let input = [sine(440.0, 0.3, frames(2.5), RATE), vec![0.0; frames(1.0)]].concat();
    let [plain, ducked] = [0.0, 1.0]
        .map(|duck| wet("digital_delay", &[("time", 1500.0), ("duck", duck)]).left(&input));
    let change_db = |from_s: f64| {
        let span = frames(from_s)..frames(from_s + 0.1);
        2.0 * decibels(rms(&ducked[span.clone()]) / rms(&plain[span]))
    };
    assert!((change_db(2.0) + 24.0).abs() < 0.5 && change_db(3.3) > -0.5);
}

#[test]
fn modulation_bends_the_repeats_by_the_slope_of_the_delay() {
    let changes = [("time", 50.0), ("feedback", 0.0), ("depth", 1.0), ("rate", 1.0)];
    let heard = wet("analogue_delay", &changes).left(&sine(1000.0, 0.01, frames(2.0), RATE));
    let [_, highest] = extremes(cycle_hertz(&heard[frames(0.3)..]));
    assert!((cents(highest / 1000.0) - cents(1.0 + TAU * 0.0025)).abs() < 0.5);
}

#[test]
fn a_new_time_bends_the_pitch_of_tape_and_not_of_the_digital_delay() {
    for (id, bends) in [("tape_delay", true), ("digital_delay", false)] {
        let mut delay = wet(id, &[("time", 100.0), ("feedback", 0.0)]);
        delay.left(&sine(1000.0, 0.01, frames(1.0), RATE));
        delay.set_by_id("time", 150.0);
        let heard = delay.left(&sine(1000.0, 0.01, frames(0.2), RATE));
        let [lowest, _] = extremes(cycle_hertz(&heard));
        assert_eq!(lowest < 900.0, bends, "{id}: {lowest} Hz");
    }
}

/// x - k x^3 gives a sine of amplitude A a third harmonic of k A^3 / 4.
#[test]
fn tape_rounds_off_a_loud_note() {
    let mut tape = wet("tape_delay", &[("time", 50.0), ("feedback", 0.0)]);
    let heard = Spectrum::of(&tape.left(&sine(500.0, 0.6, frames(1.0), RATE))[frames(0.5)..]);
    let k_a_squared = 4.0 / (27.0 * 0.8 * 0.8) * 0.6 * 0.6;
    let wanted_db = 2.0 * decibels(0.25 * k_a_squared / (1.0 - 0.75 * k_a_squared));
    assert!((decibels(heard.power_near(1500.0) / heard.power_near(500.0)) - wanted_db).abs() < 0.3);
}
