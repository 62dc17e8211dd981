//! The live app on `lab/wine/loopback_asio.c`, whose outputs are cabled to its inputs.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use xtask::run;

use super::live_app::{self, GAIN, LiveApp};
use super::wine::{Wine, eventually};

const DRIVER: &str = "Brasa loopback";
/// The same file installs this one too. It crashes any program that loads it.
const LEFTOVER: &str = "A leftover";
const RATE: usize = 48_000;
const CHANNELS: usize = 4;
/// What the driver adds to input 3 once a second.
const CLICK: f32 = 0.5;

pub fn try_out(wine: &Wine, program: &Path) -> Result<()> {
    wine.compile("loopback_asio")?;
    run(wine.start("regsvr32").args(["/s", "loopback_asio.dll"]))?;
    try_playing_and_unplugging(wine, program)?;
    try_buffer_sizes(wine, program)?;
    try_leftover(wine, program)
}

/// The driver also complains if the outputs, which it hands over dirty, are not cleared.
fn ensure_no_complaints(home: &Home) -> Result<()> {
    let complaints = fs::read_to_string(home.0.join("complaints.txt")).unwrap_or_default();
    ensure!(complaints.is_empty(), "the driver complains:\n{complaints}");
    Ok(())
}

/// Waits for the app's stream number `times`.
fn ensure_buffer(app: &LiveApp, times: usize, frames: u32) -> Result<()> {
    let listening = app.line("Listening to ", times)?;
    ensure!(listening == format!("{DRIVER} at {RATE} Hz, {frames} frames."), "{listening}");
    Ok(())
}

fn try_playing_and_unplugging(wine: &Wine, program: &Path) -> Result<()> {
    let home = live_app::home(wine.path("asio"), DRIVER)?;
    // The driver has no buffer of 200 frames. It was played before, so Brasa should take it by itself.
    let options = "--input-channel 3 --output-channels 3,4 --buffer 200";
    let app = LiveApp::start(wine, program, &home, options)?;
    ensure_buffer(&app, 1, 256)?;
    let measured_ms = round_trip_ms(&home.0)?;
    let shown = app.line("Round trip: ", 1)?;
    ensure!(shown == format!("{measured_ms:.1} ms"), "{shown} is shown, {measured_ms} measured");
    app.close()?;

    // The channels are remembered. The interface is unplugged with a reset request, then without.
    let app = LiveApp::start(wine, program, &home, "")?;
    for (times, how) in [(1, "unplugged"), (2, "unplugged-silently")] {
        app.line("Listening to ", times)?;
        fs::write(home.0.join(how), "")?;
        let error = app.line("error: ", times)?;
        ensure!(error.contains(DRIVER) && error.contains("No interface is connected"), "{error}");
        fs::remove_file(home.0.join("played.f32"))?;
        fs::remove_file(home.0.join(how))?;
        ensure!(round_trip_ms(&home.0)? == measured_ms, "the round trip has changed");
    }
    app.close()?;
    ensure_no_complaints(&home)?;
    println!("ok  ASIO: a round trip of {shown} as shown, and back after each unplugging");
    Ok(())
}

fn try_buffer_sizes(wine: &Wine, program: &Path) -> Result<()> {
    let home = live_app::home(wine.path("asio-sizes"), DRIVER)?;
    let app = LiveApp::start(wine, program, &home, "--buffer 256")?;
    ensure_buffer(&app, 1, 256)?;
    // The player sets another size in the driver's own window. It lasts to the next start.
    fs::write(home.0.join("preferred"), "1024")?;
    ensure_buffer(&app, 2, 1024)?;
    app.close()?;
    let app = LiveApp::start(wine, program, &home, "")?;
    ensure_buffer(&app, 1, 1024)?;
    app.close()?;

    fs::write(home.0.join("only-preferred"), "")?;
    let app = LiveApp::start(wine, program, &home, "--buffer 128")?;
    ensure_buffer(&app, 1, 1024)?;
    app.line("warning: The driver refused a buffer of 128 frames", 1)?;
    app.close()?;
    ensure_no_complaints(&home)?;
    println!("ok  ASIO: the driver's own size, after a reset request and after a refusal");
    Ok(())
}

fn try_leftover(wine: &Wine, program: &Path) -> Result<()> {
    // A first start, and one with ASIO chosen but no interface yet.
    let home = live_app::home(wine.path("asio-leftover"), "")?;
    let app = LiveApp::start(wine, program, &home, "")?;
    let first = app.report()?;
    ensure!(!first.contains(DRIVER), "a driver was loaded unasked: {first}");
    app.close()?;
    let app = LiveApp::start(wine, program, &home, "--driver ASIO")?;
    let advice = app.line("error: Choose ", 1)?;
    ensure!(advice.contains(DRIVER) && advice.contains(LEFTOVER), "{advice}");
    app.close()?;
    ensure_no_complaints(&home)?;

    // Asked for, it crashes the app. That choice must not be there at the next start.
    LiveApp::start_with(wine, program, &home, &["--input", LEFTOVER])?.wait_for_crash()?;
    let saved = Preferences::load(&home)?.devices.input;
    ensure!(saved.is_none(), "{saved:?} would be loaded again");
    println!("ok  ASIO: a leftover driver is loaded only when asked for, and then not remembered");
    Ok(())
}

/// Each click goes round and round, quieter by `GAIN` each time. Every sample of that is checked.
fn round_trip_ms(folder: &Path) -> Result<f64> {
    let played = eventually("the driver plays for 4 s", || {
        let played = live_app::samples(&folder.join("played.f32"));
        (played.len() >= 4 * RATE * CHANNELS).then_some(played)
    })?;
    let frames = &played.as_chunks::<CHANNELS>().0[3 * RATE..4 * RATE];
    let mut clicks = (0..RATE).filter(|&at| frames[at][2] > 0.01);
    let (first, second) = (clicks.next().unwrap_or(0), clicks.next().unwrap_or(RATE));
    for (at, frame) in frames.iter().enumerate() {
        let since = at.checked_sub(first).filter(|since| since % (second - first) == 0);
        let wanted =
            since.map_or(0.0, |since| CLICK * GAIN.powi(1 + (since / (second - first)) as i32));
        let errors = frame.iter().zip([0.0, 0.0, wanted, wanted]).map(|(got, wanted)| got - wanted);
        ensure!(errors.map(f32::abs).sum::<f32>() < 1e-4, "frame {at} is {frame:?}, not {wanted}");
    }
    Ok(1e3 * (second - first) as f64 / RATE as f64)
}
