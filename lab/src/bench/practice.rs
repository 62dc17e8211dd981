//! The practice room with everything running, beside one standard .nam.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use brasa_dsp::model::nam::examples;
use brasa_dsp::strings;
use brasa_formats::audio::{self, Depth};
use brasa_formats::home::Home;
use brasa_practice::disk::RealDisk;
use brasa_practice::{Action, Options, Pattern, Playback, Room, Surroundings};

use super::timing::{contender, microseconds, paced};
use super::{RATE, Targets, table};

const SURROUNDINGS: Surroundings =
    Surroundings { tempo: 120.0, has_right_input: false, guitar_gains: [1.0, 0.0] };

/// The song's thread, for each block of 64 frames that it makes.
fn stretching_microseconds(riff: &[f32], speed_percent: f64) -> Result<f64> {
    let song: Vec<[f32; 2]> = riff.iter().zip(riff.iter().rev()).map(|(&a, &b)| [a, b]).collect();
    let (playback, mut made) = (Playback { speed_percent, ..Playback::default() }, Ok(Vec::new()));
    let time = microseconds(|| made = brasa_practice::stretched(&song, RATE, &playback));
    Ok(time * 64.0 / made?.len() as f64)
}

pub fn run(targets: &mut Targets) -> Result<()> {
    let (riff, folder) = (strings::riff(RATE), tempfile::tempdir()?);
    let song = folder.path().join("song.wav");
    audio::write(&song, &[riff.repeat(4)], 44_100.0, Depth::Integer24)?;
    let room = Room::new(Home(folder.path().into()), Arc::new(RealDisk), |_| ());
    let (mut player, mut right) = (room.player(RATE), [0.0; 64]);
    room.start_for_app();
    room.set_options(Options { pattern: Pattern::Funk, ..Options::default() });
    room.open_song(song);
    std::thread::sleep(Duration::from_millis(500));

    let mut blocks = 0;
    let everything = move |left: &mut [f32]| {
        let actions: &[Action] = match blocks {
            1 => &[
                Action::ToggleSong,
                Action::ToggleMetronome,
                Action::ToggleRecording,
                Action::StepLoop,
            ],
            200 | 300 => &[Action::StepLoop],
            _ => &[],
        };
        actions.iter().for_each(|&action| player.act(action));
        player.process([left, &mut right], SURROUNDINGS, |_, _| ());
        blocks += 1;
    };
    let own = paced(&riff, Box::new(everything));
    room.close(Duration::from_secs(20));
    let network = paced(&riff, contender(examples::model(&examples::standard()).player(RATE)));

    table("The practice room, in real time", &["what", "mean", "99.9%", "worst"]);
    println!("| standard .nam | {} |", network.cells());
    println!("| the audio thread: song, overdub, drums and recorder | {} |", own.cells());
    targets.at_most("the room's audio thread over a standard .nam", own.mean / network.mean, 1.0);
    for speed_percent in [40.0, 75.0, 150.0] {
        let stretching = stretching_microseconds(&riff, speed_percent)?;
        println!("| the song's own thread, at {speed_percent}% | {stretching:.2} | | |");
        let what = format!("both, at {speed_percent}%, over a standard .nam");
        targets.at_most(&what, (own.mean + stretching) / network.mean, 1.0);
    }
    Ok(())
}
