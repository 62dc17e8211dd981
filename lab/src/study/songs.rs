//! How soon a song sounds, and how much memory it takes.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use brasa_capture::RATE;
use brasa_formats::home::Home;
use brasa_formats::loadout::name_of;
use brasa_practice::disk::RealDisk;
use brasa_practice::{Action, Player, Room, Surroundings};

use crate::bench::{memory, table};

const SURROUNDINGS: Surroundings =
    Surroundings { tempo: 120.0, has_right_input: false, guitar_gains: [1.0, 0.0] };

/// Plays in about real time until `is_done` holds of a block. Returns the seconds that took.
fn play_until(player: &mut Player, mut is_done: impl FnMut(&[f32]) -> bool) -> Result<f64> {
    let start = Instant::now();
    loop {
        let mut block = [0.0; 64];
        player.process([&mut block, &mut []], SURROUNDINGS, |_, _| ());
        if is_done(&block) {
            return Ok(start.elapsed().as_secs_f64());
        }
        ensure!(start.elapsed().as_secs() < 120, "the song never sounded");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Seconds to its first sound, to that after a jump to near its end, and to its whole waveform.
fn time(path: &Path) -> Result<[f64; 3]> {
    let folder = tempfile::tempdir()?;
    let room =
        Room::new(Home(folder.path().into()), Arc::new(RealDisk), |said| eprintln!("{said:?}"));
    let (mut player, start) = (room.player(RATE), Instant::now());
    let sounds = |block: &[f32]| block.iter().any(|&sample| sample != 0.0);
    room.open_song(path.into());
    play_until(&mut player, |_| room.song().is_some())?;
    room.act(Action::ToggleSong);
    play_until(&mut player, sounds)?;
    let (first_s, song) = (start.elapsed().as_secs_f64(), room.song().context("it has closed")?);
    song.change(|playback| playback.speed_percent = 75.0);
    song.seek(0.95 * song.length_s());
    let silent_s = play_until(&mut player, |block| !sounds(block))?;
    let jump_s = silent_s + play_until(&mut player, sounds)?;
    let drawn_s = || song.with_peaks(<[f32]>::len) as f64 * brasa_practice::PEAK_S;
    play_until(&mut player, |_| drawn_s() >= song.length_s() - 1.0)?;
    room.close(Duration::from_secs(20));
    Ok([first_s, jump_s, start.elapsed().as_secs_f64()])
}

pub fn run(files: &[PathBuf]) -> Result<()> {
    table("Songs", &["file", "first sound, s", "a jump to its end, s", "whole waveform, s", "MB"]);
    for path in files {
        let (times, megabytes) = memory::at_its_peak(|| time(path));
        let [first, jump, waveform] = times?;
        println!("| {} | {first:.2} | {jump:.2} | {waveform:.0} | {megabytes:.0} |", name_of(path));
    }
    Ok(())
}
