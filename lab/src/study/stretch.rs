//! The song player's change of speed and pitch, beside Rubber Band's two engines.

use std::f64::consts::TAU;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use brasa_capture::RATE;
use brasa_dsp::{Random, spectrum, strings};
use brasa_formats::audio::{self, Depth};
use brasa_practice::Playback;

use crate::bench::table;

/// Open A minor, C and G, as MIDI notes.
const CHORDS: [&[i32]; 3] =
    [&[45, 52, 57, 60, 64], &[48, 52, 55, 60, 64], &[43, 47, 50, 55, 59, 67]];
const HITS: usize = 12;
const HIT_EVERY_S: f64 = 0.43;
/// Anything further than this from every note counts as roughness.
const NEAR_HERTZ: f64 = 3.0;

fn frames(seconds: f64) -> usize {
    (seconds * RATE) as usize
}

fn chord(hertz: &[f64]) -> Vec<f32> {
    let sample = |at: usize| {
        hertz.iter().map(|hertz| (TAU * hertz * at as f64 / RATE + hertz).sin()).sum::<f64>()
    };
    (0..frames(5.0)).map(|at| 0.1 * sample(at) as f32).collect()
}

/// Kicks and snares by turns, after one rest.
fn drums() -> Vec<f32> {
    let noise = Random::new(7).noise(frames((HITS + 2) as f64 * HIT_EVERY_S));
    let sample = |(at, noise): (usize, &f32)| {
        let (hit, since_s) = (at / frames(HIT_EVERY_S), (at % frames(HIT_EVERY_S)) as f64 / RATE);
        let hertz = if hit % 2 == 0 { 60.0 } else { 190.0 };
        let body = (TAU * hertz * since_s).sin() * (-since_s / 0.06).exp();
        let skin = f64::from(*noise) * (-since_s / 0.01).exp();
        if (1..=HITS).contains(&hit) { (0.3 * body + 0.25 * skin) as f32 } else { 0.0 }
    };
    noise.iter().enumerate().map(sample).collect()
}

/// The worst note's error in cents, and the roughness in dB.
fn judge_chord(played: &[f32], hertz: &[f64]) -> [f64; 2] {
    const SIZE: usize = 1 << 21;
    let piece = &played[played.len() / 4..][..frames(1.6)];
    let weight = |at: usize| (0.5 * TAU * at as f64 / piece.len() as f64).sin().powi(4);
    let windowed: Vec<f64> =
        piece.iter().enumerate().map(|(at, &x)| f64::from(x) * weight(at)).collect();
    let bins = spectrum::forward(&windowed, SIZE);
    let powers = || {
        bins.iter()
            .enumerate()
            .map(|(bin, value)| (bin as f64 * RATE / SIZE as f64, value.norm_sqr()))
    };
    let cents = |&note: &f64| {
        let near = powers().filter(|(at, _)| (at - note).abs() < 2.0 * NEAR_HERTZ);
        near.max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0.0, |(at, _)| 1200.0 * (at / note).log2().abs())
    };
    let rest = powers().filter(|(at, _)| hertz.iter().all(|note| (at - note).abs() > NEAR_HERTZ));
    let share =
        rest.map(|(_, power)| power).sum::<f64>() / powers().map(|(_, power)| power).sum::<f64>();
    [hertz.iter().map(cents).fold(0.0, f64::max), 10.0 * share.log10()]
}

/// The mean time in ms that holds 85% of a hit's treble, and how many hits are doubled: their
/// treble falls by 6 dB and rises again to within 6 dB of its peak.
fn judge_drums(played: &[f32], speed: f64) -> (f64, usize) {
    let (mut total_ms, mut doubled) = (0.0, 0);
    for hit in 1..=HITS {
        let piece = &played[frames((hit as f64 - 0.4) * HIT_EVERY_S / speed)..]
            [..frames(0.9 * HIT_EVERY_S / speed)];
        let treble: Vec<f64> =
            piece.windows(2).map(|pair| f64::from(pair[1] - pair[0]).powi(2)).collect();
        let by_ms: Vec<f64> = treble.chunks(frames(0.001)).map(|ms| ms.iter().sum()).collect();
        let (whole, peak) =
            (by_ms.iter().sum::<f64>(), by_ms.iter().fold(0.0, |a: f64, &b| a.max(b)));
        let reaches = |share: f64| {
            let sums = by_ms
                .iter()
                .scan(0.0, |sum, power| Some(*sum + power).inspect(|next| *sum = *next));
            sums.take_while(|&sum| sum < share * whole).count() as f64
        };
        total_ms += reaches(0.9) - reaches(0.05);
        let loud = by_ms.iter().position(|&power| power > 0.25 * peak).unwrap_or(0);
        let last_loud = by_ms.iter().rposition(|&power| power > 0.25 * peak).unwrap_or(0);
        doubled += usize::from(by_ms[loud..=last_loud].iter().any(|&power| power < 0.0625 * peak));
    }
    (total_ms / HITS as f64, doubled)
}

/// `engine` is Rubber Band's option for it, or `None` for Brasa.
fn stretch(samples: &[f32], playback: &Playback, engine: Option<&str>) -> Result<Vec<f32>> {
    let Some(engine) = engine else {
        let frames: Vec<[f32; 2]> = samples.iter().map(|&sample| [sample; 2]).collect();
        return Ok(brasa_practice::stretched(&frames, RATE, playback)?
            .iter()
            .map(|frame| frame[0])
            .collect());
    };
    let folder = tempfile::tempdir()?;
    audio::write(&folder.path().join("in.wav"), &[samples; 2], RATE, Depth::Float32)?;
    let (speed, semitones) = (playback.speed_percent / 100.0, playback.semitones);
    let mut command = Command::new("rubberband");
    command.args([
        engine,
        "-q",
        &format!("--tempo={speed}"),
        &format!("--pitch={semitones}"),
        "in.wav",
        "out.wav",
    ]);
    xtask::run(command.current_dir(folder.path()).stderr(Stdio::null()))
        .context("is rubberband installed?")?;
    Ok(audio::read(&folder.path().join("out.wav"))?.channels.swap_remove(0))
}

pub fn run() -> Result<()> {
    let columns = [
        "speed",
        "semitones",
        "engine",
        "one note's pitch error, cents",
        "worst note of a chord, cents",
        "roughness, dB",
        "attack, ms",
        "doubled",
    ];
    table("Stretching", &columns);
    println!(
        "| 100% | 0 | the original | | | | {:.0} | {} |",
        judge_drums(&drums(), 1.0).0,
        judge_drums(&drums(), 1.0).1
    );
    for (speed_percent, semitones) in [(40.0, 0), (75.0, 0), (150.0, 0), (100.0, -2)] {
        let playback = Playback { speed_percent, semitones, ..Playback::default() };
        for (name, engine) in
            [("Brasa", None), ("Rubber Band R2", Some("-2")), ("Rubber Band R3", Some("-3"))]
        {
            let (mut cents, mut roughness_db) = (0.0f64, 0.0);
            for notes in CHORDS {
                let hertz = |shift: i32| -> Vec<f64> {
                    notes.iter().map(|note| strings::note_hertz((note + shift).into())).collect()
                };
                let [error, db] =
                    judge_chord(&stretch(&chord(&hertz(0)), &playback, engine)?, &hertz(semitones));
                (cents, roughness_db) = (cents.max(error), roughness_db + db / CHORDS.len() as f64);
            }
            let mut single_cents = 0.0f64;
            for &note in CHORDS[0] {
                let hertz = |shift: i32| [strings::note_hertz((note + shift).into())];
                let played = stretch(&chord(&hertz(0)), &playback, engine)?;
                single_cents = single_cents.max(judge_chord(&played, &hertz(semitones))[0]);
            }
            let (attack_ms, doubled) =
                judge_drums(&stretch(&drums(), &playback, engine)?, speed_percent / 100.0);
            println!(
                "| {speed_percent}% | {semitones} | {name} | {single_cents:.1} | {cents:.0} | {roughness_db:.0} | {attack_ms:.0} | {doubled} |"
            );
        }
    }
    Ok(())
}
