//! The live app on `lab/wine/loopback_asio.c`, whose outputs are cabled to its inputs.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use xtask::run;

use super::live_app::{self, GAIN, LiveApp};
use super::wine::{Wine, eventually};

const DRIVER: &str = "Brasa loopback";
const RATE: usize = 48_000;
const CHANNELS: usize = 4;
/// What the driver adds to input 3 once a second.
const CLICK: f32 = 0.5;

pub fn try_out(wine: &Wine, program: &Path) -> Result<()> {
    wine.compile("loopback_asio")?;
    run(wine.start("regsvr32").args(["/s", "loopback_asio.dll"]))?;
    let home = live_app::home(wine.path("asio"), DRIVER)?;
    // The driver has no buffer of 200 frames, and Brasa should choose ASIO by itself.
    let options = "--input-channel 3 --output-channels 3,4 --buffer 200";
    let app = LiveApp::start(wine, program, &home, options)?;
    let listening = app.line("Listening to ", 1)?;
    ensure!(listening == format!("{DRIVER} at {RATE} Hz, 256 frames."), "{listening}");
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
    let complaints = fs::read_to_string(home.0.join("complaints.txt")).unwrap_or_default();
    ensure!(complaints.is_empty(), "the driver complains:\n{complaints}");
    println!("ok  ASIO: a round trip of {shown} as shown, and back after each unplugging");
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
