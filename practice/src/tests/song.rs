use brasa_dsp::measure::{peak, rms, sine};
use brasa_dsp::pitch;

use super::disks::PoorDisk;
use super::*;

/// Its pitch is 200 Hz at the start, and rises by 200 Hz in each of its four seconds.
fn rising(extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/samples/songs/rising")
        .with_extension(extension)
}

/// Where in that song `samples` are from.
fn place_s(samples: &[f32]) -> f64 {
    (pitch::detect(samples, RATE).unwrap() - 200.0) / 200.0
}

impl Bench {
    /// As `rest`, but it never gets ahead of the song's thread.
    fn listen(&mut self, seconds: f64) -> Vec<f32> {
        let piece = |_| {
            self.wait(|bench| bench.play(&[]).is_empty() && bench.room.is_song_ready());
            self.rest(0.05)
        };
        (0..(seconds / 0.05).round() as usize).flat_map(piece).collect()
    }
}

#[test]
fn every_format_plays_round_the_rig_and_seeks_both_ways() {
    for extension in ["mp3", "ogg", "m4a", "flac"] {
        let mut bench = Bench::new();
        let song = bench.open_song(&rising(extension));
        bench.act(Action::ToggleSong);
        for seconds in [3.2, 0.5, 2.0] {
            song.seek(seconds);
            bench.listen(0.05);
            let heard = bench.listen(0.1);
            let lag_s = song.position_s() - 0.01 - place_s(&heard[frames(0.08)..]);
            assert!((seconds..seconds + 0.16).contains(&song.position_s()), "{extension}");
            assert!(lag_s.abs() < 0.04, "{extension}: {lag_s} s at {seconds}");
            assert!((rms(&heard[frames(0.05)..]) - 0.35).abs() < 0.08, "{extension}");
        }
        bench.wait(|_| song.with_peaks(<[f32]>::len) >= 80);
        assert!((song.length_s() - 4.0).abs() < 0.1, "{extension}");
        assert!(peak(&bench.listen(2.5)[frames(2.2)..]) == 0.0 && song.position_s() == 0.0);
        assert!(!bench.room.status().is_song_playing.load() && bench.messages.lock().is_empty());
    }
}

#[test]
fn speed_and_pitch_are_changed_apart() {
    for (speed_percent, semitones, cents) in
        [(40.0, 0, 0), (150.0, 0, 0), (100.0, -3, 20), (70.0, 12, 0)]
    {
        let mut bench = Bench::new();
        let song = bench.open_song(&bench.write("note.wav", &sine(330.0, 0.5, frames(9.0), RATE)));
        bench.act(Action::ToggleSong);
        bench.listen(0.2);
        song.change(|it| {
            (it.speed_percent, it.semitones, it.cents) = (speed_percent, semitones, cents)
        });
        bench.listen(1.0);
        let (before_s, heard) = (song.position_s(), bench.listen(2.0));
        let moved_cents =
            1200.0 * (pitch::detect(&heard[..frames(0.3)], RATE).unwrap() / 330.0).log2();
        assert!((moved_cents - f64::from(100 * semitones + cents)).abs() < 2.0, "{moved_cents}");
        let speed = (song.position_s() - before_s) / 2.0;
        assert!((100.0 * speed - speed_percent).abs() < 2.0, "{speed}");
    }
}

#[test]
fn it_loops_between_marks_speeds_up_at_each_pass_and_remembers() {
    let mut bench = Bench::new();
    let song = bench.open_song(&rising("ogg"));
    song.change(|it| {
        (it.end_s, it.start_s, it.speed_percent, it.trainer_percent) =
            (Some(2.0), Some(3.0), 75.0, 10.0);
    });
    bench.act(Action::ToggleSong);
    bench.listen(0.2);
    let mut speeds = Vec::new();
    for _ in 0..50 {
        let heard = bench.listen(0.1);
        assert!((1.99..3.01).contains(&song.position_s()) && rms(&heard) > 0.2);
        speeds.push(song.playback().speed_percent);
    }
    speeds.dedup();
    assert_eq!(speeds, [75.0, 85.0, 95.0, 100.0]);

    let moved = bench.folder.path().join("rising.ogg");
    std::fs::copy(rising("ogg"), &moved).unwrap();
    let song = bench.restarted().open_song(&moved);
    assert_eq!(song.playback().looped_s(), Some((2.0, 3.0)));
}

#[test]
fn a_stalled_disk_fades_the_song_out_and_the_guitar_plays_on() {
    let disk = PoorDisk::with_room_in_each_file_for(0);
    let mut bench = Bench::on(disk.clone());
    let song = bench.open_song(&bench.write("note.wav", &sine(110.0, 0.5, frames(9.0), RATE)));
    bench.act(Action::ToggleSong);
    let before = bench.listen(0.2);
    let stall = disk.turn.lock();
    let heard = [before, bench.rest(3.0)].concat();
    assert!(peak(&heard) > 0.49 && bench.play(&[0.1]) == [0.2]);
    assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.012));
    drop(stall);
    assert!(peak(&bench.listen(0.2)) > 0.49 && song.position_s() < 3.0);
}

#[test]
fn what_cannot_be_played_is_explained_and_the_last_song_stays() {
    let mut bench = Bench::new();
    bench.open_song(&rising("mp3"));
    let flac = std::fs::read(rising("flac")).unwrap();
    let opus = std::fs::read(rising("ogg").with_file_name("opus.ogg")).unwrap();
    let m4a = std::fs::read(rising("m4a")).unwrap();
    for (name, bytes, words) in [
        ("page.mp3", &b"<html>Not found</html>"[..], "page.mp3\" is a web page"),
        ("notes.mp3", b"Verse, chorus, verse", "notes.mp3\" is not a song"),
        ("opus.ogg", &opus, "opus.ogg\" is not a song that Brasa plays. Convert it"),
        ("half.m4a", &m4a[..m4a.len() / 2], "half.m4a\" is"),
        ("half.flac", &flac[..flac.len() * 2 / 3], "half.flac\" is damaged: only 0:0"),
    ] {
        assert_eq!(bench.room.song().unwrap().name, "rising");
        let path = bench.folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        bench.room.open_song(path);
        bench.wait_to_be_told(words);
    }
}
