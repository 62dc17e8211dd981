use brasa_dsp::Random;

use super::disks::PoorDisk;
use super::*;

#[test]
fn a_stalled_disk_loses_nothing_and_the_files_hold_the_rig_and_the_guitar_alone() {
    let disk = PoorDisk::with_room_in_each_file_for(u64::MAX);
    let (mut bench, playing) = (Bench::on(disk.clone()), Random::new(1).noise(frames(8.0)));
    bench.act(Action::ToggleMetronome);
    bench.play(&playing[..1000]);
    let stall = disk.turn.lock();
    bench.act(Action::ToggleRecording);
    bench.play(&playing);
    bench.act(Action::ToggleRecording);
    bench.play(&playing[..1000]);
    drop(stall);
    bench.wait_to_be_told("Saved 8 s");
    let through_rig: Vec<f32> = playing.iter().map(|sample| RIG_GAIN * sample).collect();
    assert!(bench.recording("Take 1 rig.wav") == [through_rig.clone(), through_rig]);
    assert!(bench.recording("Take 1 guitar.wav") == [playing]);
}

/// Plays a quarter of a second at a time, and lets the disk keep up.
fn record_slowly(bench: &mut Bench, playing: &[f32]) {
    bench.act(Action::ToggleRecording);
    let (path, mut played) = (bench.folder.path().join("recordings/Take 1 guitar.wav"), 0);
    for piece in playing.chunks(frames(0.25)) {
        bench.play(piece);
        played += piece.len() as u64;
        bench.wait(|bench| {
            let written = path.metadata().map_or(0, |file| file.len() / 4);
            written + frames(0.5) as u64 >= played || !bench.messages.lock().is_empty()
        });
    }
}

#[test]
fn a_full_disk_ends_the_take_says_so_and_leaves_whole_files() {
    let mut bench = Bench::on(PoorDisk::with_room_in_each_file_for(8 * frames(3.0) as u64));
    let playing = Random::new(1).noise(frames(6.0));
    record_slowly(&mut bench, &playing);
    bench.wait_to_be_told("The recording has stopped");
    bench.wait(|bench| bench.rest(0.1)[0] == 0.0 && !bench.room.status().is_recording.load());
    let guitar = bench.recording("Take 1 guitar.wav").remove(0);
    assert!(guitar.len() > frames(2.0) && playing.starts_with(&guitar));
    assert_eq!(bench.recording("Take 1 rig.wav")[0].len(), guitar.len());
}

#[test]
fn after_a_crash_all_but_a_second_is_there_and_the_user_is_told_once() {
    let disk = PoorDisk::with_room_in_each_file_for(u64::MAX);
    let (mut running, playing) = (Bench::on(disk.clone()), Random::new(1).noise(frames(3.0)));
    record_slowly(&mut running, &playing);
    let folder = running.folder.path().join("recordings");
    assert_eq!(crate::recorder::find_interrupted(&folder), None, "it is still being recorded");

    // A crash leaves the files as they are, and frees the lock.
    let (mut next, stall) = (Bench::new(), disk.turn.lock());
    let copy = next.folder.path().join("recordings");
    std::fs::create_dir(&copy).unwrap();
    std::fs::write(copy.join("Take 1.unfinished"), "").unwrap();
    std::fs::copy(folder.join("Take 1 guitar.wav"), copy.join("Take 1 guitar.wav")).unwrap();
    drop(stall);
    assert!(folder.join("Take 1.unfinished").exists());
    next.room.look_for_interrupted_take();
    next.wait_to_be_told("stopped while it was recording \"Take 1\"");
    let guitar = next.recording("Take 1 guitar.wav").remove(0);
    assert!(guitar.len() >= frames(2.0) && playing.starts_with(&guitar));
    assert_eq!(crate::recorder::find_interrupted(&copy), None);
}

#[test]
fn keep_that_saves_the_last_two_minutes() {
    let mut bench = Bench::new();
    bench.room.start_for_app();
    bench.rest(1.0);
    bench.act(Action::KeepThat);
    bench.wait_to_be_told("Nothing has been played");
    let playing = Random::new(1).noise(frames(125.0));
    bench.play(&playing);
    bench.act(Action::KeepThat);
    bench.wait_to_be_told("Saved 120 s");
    assert!(playing.ends_with(&bench.recording("Take 1 guitar.wav")[0]));
}
