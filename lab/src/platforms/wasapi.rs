//! The live app on WASAPI, which Wine plays through PulseAudio: in at 44.1 kHz, and out at 48 kHz.

use std::f64::consts::TAU;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use brasa_dsp::measure::error_ratio;
use xtask::output;

use super::live_app::{self, GAIN, LiveApp};
use super::wine::{Process, Wine, eventually};

const HERTZ: f64 = 1000.0;
const AMPLITUDE: f32 = 0.5;
/// The app follows the input's clock by reading up to 0.2% faster or slower, and Wine's uneven
/// callbacks use all of that. So the pitch is found anew in each window.
const MOST_DETUNING_HZ: f64 = 0.0025 * HERTZ;
/// 50 ms at the output's rate. Each half holds a whole number of the sine's cycles.
const WINDOW: usize = 2400;
/// One second must come out whole.
const WINDOWS_IN_A_ROW: usize = 20;
const MODULES: [&str; 3] = [
    "module-null-sink sink_name=speaker rate=48000 format=float32le",
    "module-null-sink sink_name=cable rate=44100 format=float32le",
    "module-remap-source master=cable.monitor source_name=guitar",
];

pub fn try_out(wine: &Wine, program: &Path) -> Result<()> {
    let tool = |words: &str| {
        let mut words = words.split(' ');
        let mut command = Command::new(words.next().unwrap_or_default());
        wine.enter(&mut command).args(words).stderr(Stdio::null());
        command.env("HOME", wine.path("")).env("XDG_RUNTIME_DIR", wine.path(""));
        command
    };
    let socket = wine.path("sound-server");
    let socket =
        format!("module-native-protocol-unix auth-anonymous=1 socket={}", socket.display());
    let modules = MODULES.into_iter().chain([&*socket]).map(|module| format!("--load={module}"));
    let _server = Process(tool("pulseaudio -n --exit-idle-time=-1").args(modules).spawn()?);
    for words in ["pactl set-default-sink speaker", "pactl set-default-source guitar"] {
        eventually("PulseAudio starts", || output(&mut tool(words)).ok())?;
    }
    let sine = |at: u32| AMPLITUDE * (TAU * HERTZ * f64::from(at) / 44_100.0).sin() as f32;
    let guitar: Vec<u8> = (0..44_100).flat_map(|at| sine(at).to_le_bytes()).collect();
    fs::write(wine.path("guitar.f32"), guitar.repeat(200))?;
    let pacat =
        |words| tool(&format!("pacat --format=float32le --channels=1 --latency-msec=50 {words}"));
    let _guitar = Process(
        pacat("--device=cable --rate=44100").stdin(File::open(wine.path("guitar.f32"))?).spawn()?,
    );

    // The first run only learns what Wine calls the input.
    let home = live_app::home(wine.path("wasapi"), "")?;
    let app = LiveApp::start(wine, program, &home, "--driver WASAPI")?;
    let listening = app.line("Listening to ", 1)?;
    app.close()?;
    let home = live_app::home(home.0, listening.rsplit_once(" at ").context("no rate")?.0)?;
    let app = LiveApp::start(wine, program, &home, "")?;
    let round_trip = app.line("Round trip: ", 1)?;
    let heard = wine.path("heard.f32");
    let _speaker = Process(
        pacat("--record --device=speaker.monitor --rate=48000")
            .stdout(File::create(&heard)?)
            .spawn()?,
    );
    // A busy machine makes gaps, so this waits for a stretch with none.
    let rest_db = eventually("the sine comes out whole, at its pitch and level", || {
        let rests: Vec<f64> = live_app::samples(&heard).chunks_exact(WINDOW).map(rest_db).collect();
        let worst = |rests: &[f64]| rests.iter().copied().fold(f64::MIN, f64::max);
        rests.windows(WINDOWS_IN_A_ROW).map(worst).find(|&db| db < -40.0)
    })?;
    ensure!(!app.printed().contains("as speech"), "the input is not in raw mode");
    app.close()?;
    println!(
        "ok  raw WASAPI: {listening} Round trip {round_trip}, and {rest_db:.0} dB beside the sine"
    );
    Ok(())
}

fn phase(hertz: f64, frame: usize) -> f64 {
    TAU * hertz * frame as f64 / 48_000.0
}

/// The amplitude and the first phase of the cosine at `hertz` in `samples`.
fn cosine(samples: &[f32], hertz: f64) -> (f64, f64) {
    let [real, imaginary] = [f64::cos, |phase: f64| -phase.sin()].map(|wave| {
        let product = |(at, &sample): (usize, &f32)| f64::from(sample) * wave(phase(hertz, at));
        2.0 * samples.iter().enumerate().map(product).sum::<f64>() / samples.len() as f64
    });
    (real.hypot(imaginary), imaginary.atan2(real))
}

/// THD+N in dB: the power of all but the sine, over the sine's. Infinite if its level or pitch is wrong.
fn rest_db(window: &[f32]) -> f64 {
    let (first, second) = window.split_at(WINDOW / 2);
    let advance = cosine(second, HERTZ).1 - cosine(first, HERTZ).1;
    let hertz = HERTZ + advance.sin().atan2(advance.cos()) / phase(1.0, WINDOW / 2);
    let (amplitude, start) = cosine(window, hertz);
    let has_level = (amplitude / f64::from(GAIN * AMPLITUDE) - 1.0).abs() < 0.01;
    if !has_level || (hertz - HERTZ).abs() > MOST_DETUNING_HZ {
        return f64::INFINITY;
    }
    let wave = |at| (amplitude * (start + phase(hertz, at)).cos()) as f32;
    10.0 * error_ratio(&Vec::from_iter((0..WINDOW).map(wave)), window).log10()
}
