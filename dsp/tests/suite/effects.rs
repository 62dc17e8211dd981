//! The echo and the reverb against their formulas, and their tails through changes.

use std::f64::consts::TAU;

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{energy, error_ratio, gain_to_db, peak, rms, sine};
use brasa_dsp::rig::{Gear, Layout, Replacement, Rig};
use brasa_dsp::settings::Adjustable;
use brasa_dsp::settings::Control::{self, *};
use brasa_dsp::{Processor, Random, spectrum};

use crate::{RATE, guitar, impulse, in_stereo, only, real_time};

fn rig(changes: &[(Control, f32)], rate: f64) -> Rig {
    Rig::new(&Gear::default(), &only(changes), Layout::Stereo, rate)
}

#[test]
fn the_echo_follows_its_difference_equation() {
    let (input, step) = (guitar(30_000), 1.0 - (-TAU * 3000.0 / RATE).exp() as f32);
    let (mut line, mut wet, mut wanted) = (vec![0.0; 4800], 0.0, Vec::new());
    for (at, &dry) in input.iter().enumerate() {
        wet += step * (line[at] - wet);
        line.push(dry + 0.4 * wet);
        wanted.push(0.5 * dry + wet);
    }
    let changes = [(EchoTime, 100.0), (EchoFeedback, 0.4), (EchoTone, 3000.0), (EchoMix, 0.75)];
    for side in in_stereo(&mut rig(&changes, RATE), &input) {
        assert!(error_ratio(&wanted, &side) < 1e-10);
    }
}

#[test]
fn repeats_fall_on_the_tempo_and_change_sides_in_ping_pong() {
    // A dotted eighth at 100 BPM, and a half at 40, which is halved to fit.
    for (note, tempo, frames) in [(2.0, 100.0, 19_845), (0.0, 40.0, 66_150)] {
        let changes = [
            (EchoSync, 1.0),
            (EchoNote, note),
            (Tempo, tempo),
            (EchoPingPong, 1.0),
            (EchoFeedback, 0.5),
            (EchoMix, 1.0),
        ];
        let sides = in_stereo(&mut rig(&changes, 44_100.0), &impulse(4 * frames));
        assert_eq!(sides[0].iter().position(|&sample| sample != 0.0), Some(frames));
        for (side, wanted) in sides.iter().zip([[0.0, 1.0, 0.0, 0.25], [0.0, 0.0, 0.5, 0.0]]) {
            let sums = side.chunks(frames).map(|repeat| repeat.iter().sum::<f32>());
            assert!(sums.zip(wanted).all(|(sum, wanted)| (sum - wanted).abs() < 1e-5));
        }
    }
}

#[test]
fn a_loud_note_in_tune_with_the_most_feedback_stays_bounded() {
    let mut rig =
        rig(&[(EchoTime, 10.0), (EchoFeedback, 1.0), (EchoTone, 2e4), (EchoMix, 1.0)], RATE);
    let [left, _] = in_stereo(&mut rig, &sine(100.0, 1.0, 96_000, RATE));
    assert!((2.0..3.0).contains(&peak(&left)), "{}", peak(&left));
    let tail = vec![0.0; rig.tail_frames()];
    assert!(peak(&in_stereo(&mut rig, &tail)[0][tail.len() - 480..]) < 1e-3);
}

fn reverb_response(kind: usize, decay_s: f32, rate: f64) -> [Vec<f32>; 2] {
    let changes =
        [(ReverbType, kind as f32), (ReverbDecay, decay_s), (ReverbMix, 1.0), (ReverbTone, 2e4)];
    in_stereo(&mut rig(&changes, rate), &impulse(((f64::from(decay_s) + 0.3) * rate) as usize))
}

fn band(response: &[f32], [low, high]: [f64; 2], rate: f64) -> Vec<f32> {
    let mut samples = response.to_vec();
    let [high_pass, low_pass] = [Section::high_pass(low, rate), Section::low_pass(high, rate)];
    Chain::new([high_pass, high_pass, low_pass, low_pass]).process(&mut samples);
    samples
}

/// T30 by Schroeder's backward integration, as in ISO 3382.
fn decay_s(response: &[f32], rate: f64) -> f64 {
    let time_at = |db: f64| {
        let mut heard = energy(response) * (1.0 - 10f64.powf(db / 10.0));
        let is_reached = |&sample: &f32| {
            heard -= f64::from(sample).powi(2);
            heard <= 0.0
        };
        response.iter().position(is_reached).unwrap() as f64 / rate
    };
    2.0 * (time_at(-35.0) - time_at(-5.0))
}

#[test]
fn every_reverb_decays_as_set_and_is_as_loud_as_the_guitar() {
    for (kind, rate) in
        [(0, RATE), (1, RATE), (2, RATE), (0, 96_000.0), (1, 44_100.0), (2, 96_000.0)]
    {
        for set_s in [0.5, 1.5, 6.0] {
            let middle = |response: &[f32]| band(response, [400.0, 1200.0], rate);
            for side in reverb_response(kind, set_s, rate) {
                let share = decay_s(&middle(&side), rate) / f64::from(set_s);
                let db = 10.0 * (energy(&middle(&side)) / energy(&middle(&impulse(9000)))).log10();
                println!("type {kind} at {rate} Hz, {set_s} s: {share:.3} of that, {db:+.1} dB");
                assert!((share - 1.0).abs() < 0.1 && db.abs() < 2.0);
            }
        }
    }
}

#[test]
fn room_and_plate_are_dense_and_wide() {
    // The share of samples beyond one standard deviation, against that of Gaussian noise (Abel and Huang, 2006).
    let density = |window: &[f32]| {
        let deviation = rms(window) as f32;
        window.iter().filter(|sample| sample.abs() > deviation).count() as f64
            / window.len() as f64
            / 0.3173
    };
    for (kind, from_ms) in [(0, 80), (1, 30)] {
        let [left, right] = reverb_response(kind, 2.0, RATE);
        let least = left[48 * from_ms..48_000].chunks_exact(960).map(density).fold(9.0, f64::min);
        let likeness = 1.0 - error_ratio(&left, &right) / 2.0;
        println!("type {kind}: density at least {least:.2}, correlation {likeness:.2}");
        assert!(least > 0.85 && likeness.abs() < 0.15);
    }
}

fn hann(at: usize, frames: usize) -> f32 {
    (std::f32::consts::PI * at as f32 / frames as f32).sin().powi(2)
}

#[test]
fn no_mode_outlasts_the_decay() {
    let mut gear = Gear::default();
    gear.raw = true;
    for kind in [0.0, 1.0, 2.0] {
        let settings = only(&[(ReverbType, kind), (ReverbDecay, 2.0), (ReverbMix, 1.0)]);
        // So loud that the reverb is still awake when it has fallen by 105 dB.
        let click: Vec<f32> = impulse(210_000).iter().map(|sample| 1000.0 * sample).collect();
        let tail = Rig::new(&gear, &settings, Layout::Mono, RATE).play(&click, 0);
        let [early, late] = [14_400, 182_400].map(|start| {
            let windowed: Vec<f32> =
                (0..24_000).map(|at| tail[start + at] * hann(at, 24_000)).collect();
            let lines: Vec<f64> =
                spectrum::forward(&windowed, 24_000).iter().map(|line| line.norm()).collect();
            let strongest = |lines: &[f64]| gain_to_db(lines.iter().copied().fold(0.0, f64::max));
            lines[25..4000].chunks(100).map(strongest).collect::<Vec<_>>()
        });
        let least_fall_db =
            early.iter().zip(late).map(|(early, late)| early - late).fold(999.0, f64::min);
        println!("type {kind}: the slowest line lasts {:.3} of the decay", 105.0 / least_fall_db);
        assert!((0.95..1.08).contains(&(105.0 / least_fall_db)));
    }
}

#[test]
fn a_springs_treble_arrives_after_its_bass() {
    let [left, _] = reverb_response(2, 0.2, RATE);
    let arrival_ms = |hertz: f64| {
        let burst: Vec<f32> =
            (0..).zip(sine(hertz, 1.0, 192, RATE)).map(|(at, x)| x * hann(at, 192)).collect();
        let answer = spectrum::convolve(&left, &burst);
        let half = 0.5 * peak(&answer);
        answer.iter().position(|sample| sample.abs() > half).unwrap() as f64 / 48.0
    };
    // 18 ms at 4.5 kHz, by the square of the frequency.
    assert!((arrival_ms(3600.0) - arrival_ms(900.0) - 10.8).abs() < 2.0);
}

#[test]
fn a_response_of_the_users_is_convolved_with_its_pre_delay() {
    let channels = [1, 2].map(|seed| [vec![0.0; 900], Random::new(seed).noise(9000)].concat());
    let (mut gear, input) = (Gear::default(), guitar(15_000));
    (gear.reverb, gear.raw) =
        (Some(ImpulseResponse { rate: RATE, channels: channels.to_vec() }.into()), true);
    let mut rig =
        Rig::new(&gear, &only(&[(ReverbType, 3.0), (ReverbMix, 0.25)]), Layout::MonoToStereo, RATE);
    for (taps, got) in channels.iter().zip(in_stereo(&mut rig, &input)) {
        let mut wet = spectrum::convolve(&input, taps);
        Chain::new([Section::high_pass(10.0, RATE), Section::low_pass(6000.0, RATE)])
            .process(&mut wet);
        let wanted: Vec<f32> = input.iter().zip(wet).map(|(dry, wet)| dry + 0.5 * wet).collect();
        assert!(error_ratio(&wanted, &got) < 1e-9);
    }
}

const RINGING: [(Control, f32); 4] =
    [(EchoTime, 300.0), (EchoFeedback, 0.6), (ReverbDecay, 3.0), (ReverbMix, 0.4)];

#[test]
fn tails_ring_on_unchanged_when_switched_off_or_replaced_and_new_notes_get_the_new_sound() {
    let (gear, riff, silence) = (Gear::default(), guitar(20_000), vec![0.0; 4800]);
    let other = [(EchoTime, 70.0), (ReverbType, 1.0), (ReverbDecay, 0.3), (OutputGain, -6.0)];
    let off = [&RINGING[..], &[(Echo, 0.0), (Reverb, 0.0)]].concat();
    for (changes, is_swapped) in [(&other[..], true), (&[], true), (&off, false)] {
        // With both switched off, repeats that are still to come no longer feed the reverb.
        let before = if is_swapped { &RINGING[..] } else { &RINGING[2..] };
        let [mut changed, mut left_alone] = [(); 2].map(|()| rig(before, RATE));
        let mut all =
            Replacement::between([&gear; 2], Control::ALL, &only(changes), Layout::Stereo, RATE);
        in_stereo(&mut changed, &riff);
        in_stereo(&mut left_alone, &riff);
        real_time(|| {
            if is_swapped {
                changed.swap(&mut all, &only(changes))
            } else {
                changed.adjust(&only(changes))
            }
        });
        let later = [&silence[..], &riff].concat();
        let [tail, _] = in_stereo(&mut left_alone, &vec![0.0; later.len()]);
        let [fresh, _] = in_stereo(&mut rig(changes, RATE), &later);
        let wanted: Vec<f32> = tail.iter().zip(fresh).map(|(tail, fresh)| tail + fresh).collect();
        assert!(
            rms(&tail) > 0.01 && error_ratio(&wanted, &in_stereo(&mut changed, &later)[0]) < 1e-9,
            "{changes:?}"
        );
    }
}

#[test]
fn an_echo_that_is_switched_off_repeats_what_it_holds_and_then_sleeps() {
    let changes = [(EchoTime, 100.0), (EchoFeedback, 0.5), (EchoMix, 0.5)];
    let mut rig = rig(&changes, RATE);
    in_stereo(&mut rig, &impulse(100));
    rig.adjust(&only(&changes).with(Echo, 0.0));
    let [left, _] = in_stereo(&mut rig, &vec![0.0; 250_000]);
    assert!((left.iter().sum::<f32>() - 2.0).abs() < 1e-3);
    assert!(in_stereo(&mut rig, &guitar(9000))[0] == guitar(9000) && rig.tail_frames() == 12_000);
}

#[test]
fn a_run_of_changes_fades_the_oldest_tail_and_hands_every_one_back() {
    let (gear, settings, note) =
        (Gear::default(), only(&RINGING[2..]), sine(100.0, 0.1, 4800, RATE));
    let mut rig = rig(&RINGING[2..], RATE);
    let mut faded_in = note.clone();
    brasa_dsp::ramp::fade_in(&mut faded_in, 4800);
    let (mut heard, mut handed_back) = (in_stereo(&mut rig, &faded_in)[0].clone(), 0);
    for _ in 0..6 {
        let mut next =
            Replacement::between([&gear; 2], &[ReverbDecay], &settings, Layout::Stereo, RATE);
        real_time(|| rig.swap(&mut next, &settings));
        handed_back += usize::from(!next.is_empty());
        heard.extend(&in_stereo(&mut rig, &note)[0]);
    }
    let steepest_bend =
        heard.windows(3).map(|x| (x[0] + x[2] - 2.0 * x[1]).abs()).fold(0.0, f32::max);
    assert!(gain_to_db((steepest_bend / peak(&heard)).into()) < -60.0);
    in_stereo(&mut rig, &vec![0.0; 400_000]);
    assert_eq!(handed_back + std::iter::from_fn(|| rig.take_silent_sections()).count(), 6);
}
