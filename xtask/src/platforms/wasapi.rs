//! The live app on WASAPI, which Wine plays through PulseAudio: in at 44.1 kHz, and out at 48 kHz.

use std::f64::consts::TAU;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::live_app::{self, GAIN, LiveApp};
use super::wine::{Process, Wine, eventually};
use crate::output;

const HERTZ: f64 = 1000.0;
const AMPLITUDE: f32 = 0.5;
/// A whole number of the sine's cycles, at the output's rate.
const WINDOW: usize = 12_000;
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
        let stretches = live_app::samples(&heard);
        stretches.chunks_exact(WINDOW).filter_map(rest_db).find(|&db| db < -40.0)
    })?;
    app.close()?;
    println!(
        "ok  WASAPI: {listening} Round trip {round_trip}, and {rest_db:.0} dB beside the sine"
    );
    Ok(())
}

/// THD+N in dB: the power of all but the sine, over the sine's. `None` if its level is wrong.
fn rest_db(stretch: &[f32]) -> Option<f64> {
    let mean = |weight: &dyn Fn(usize) -> f64| {
        let products =
            stretch.iter().enumerate().map(|(at, &sample)| f64::from(sample) * weight(at));
        products.sum::<f64>() / stretch.len() as f64
    };
    let phase = |at: usize| TAU * HERTZ * at as f64 / 48_000.0;
    let amplitude = 2.0 * mean(&|at| phase(at).sin()).hypot(mean(&|at| phase(at).cos()));
    let (sine_power, power) = (0.5 * amplitude.powi(2), mean(&|at| stretch[at].into()));
    let has_level = (amplitude / f64::from(GAIN * AMPLITUDE) - 1.0).abs() < 0.01;
    has_level.then(|| 10.0 * (power / sine_power - 1.0).abs().log10())
}
