//! The room, played as an engine would, with a rig that doubles the level.

mod disks;
mod looper;
mod recorder;
mod song;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use brasa_formats::audio::{self, Depth};
use brasa_formats::home::Home;
use parking_lot::Mutex;

use crate::disk::{Disk, RealDisk};
use crate::shared::Message;
use crate::{Action, Options, Player, Room, Surroundings};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE: f64 = 48_000.0;
const RIG_GAIN: f32 = 2.0;

fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// The frames that are not silent.
fn clicks(samples: &[f32]) -> Vec<(usize, f32)> {
    samples.iter().copied().enumerate().filter(|(_, sample)| sample.abs() > 1e-6).collect()
}

struct Bench {
    room: Room,
    player: Player,
    messages: Arc<Mutex<Vec<Message>>>,
    folder: Arc<tempfile::TempDir>,
}

impl Bench {
    fn new() -> Self {
        Self::on(RealDisk)
    }

    fn on(disk: impl Disk + 'static) -> Self {
        Self::in_folder(tempfile::tempdir().unwrap().into(), disk)
    }

    fn in_folder(folder: Arc<tempfile::TempDir>, disk: impl Disk + 'static) -> Self {
        let messages = Arc::<Mutex<Vec<Message>>>::default();
        let heard = messages.clone();
        let room = Room::new(Home(folder.path().into()), Arc::new(disk), move |said| {
            heard.lock().push(said)
        });
        let bench = Self { player: room.player(RATE), room, messages, folder };
        bench.choose(|options| (options.song_db, options.metronome_db) = (0.0, 0.0));
        bench
    }

    fn restarted(self) -> Self {
        let folder = self.folder.clone();
        drop(self);
        Self::in_folder(folder, RealDisk)
    }

    fn choose(&self, change: impl FnOnce(&mut Options)) {
        let mut options = self.room.options();
        change(&mut options);
        self.room.set_options(options);
    }

    fn act(&mut self, action: Action) {
        reset_violation_count();
        assert_no_alloc(|| self.player.act(action));
        assert_eq!(violation_count(), 0, "{action:?} used the allocator");
    }

    /// The left output, from blocks of an awkward length.
    fn play(&mut self, input: &[f32]) -> Vec<f32> {
        let (mut left, mut right) = (input.to_vec(), input.to_vec());
        let surroundings =
            Surroundings { tempo: 120.0, has_right_input: true, guitar_gains: [1.0, 0.0] };
        let rig = |left: &mut [f32], right: &mut [f32]| {
            left.iter_mut().chain(right).for_each(|sample| *sample *= RIG_GAIN);
        };
        for (left, right) in left.chunks_mut(441).zip(right.chunks_mut(441)) {
            self.room.tend();
            reset_violation_count();
            assert_no_alloc(|| self.player.process([left, right], surroundings, rig));
            assert_eq!(violation_count(), 0, "the audio thread used the allocator");
        }
        left
    }

    fn rest(&mut self, seconds: f64) -> Vec<f32> {
        self.play(&vec![0.0; frames(seconds)])
    }

    #[track_caller]
    fn wait(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "never: {:?}", self.messages.lock());
            self.room.tend();
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    #[track_caller]
    fn wait_to_be_told(&mut self, words: &str) {
        let has_words =
            |said: &Message| said.as_ref().unwrap_or_else(|failure| failure).contains(words);
        self.wait(|bench| bench.messages.lock().iter().any(has_words));
    }

    fn recording(&self, name: &str) -> Vec<Vec<f32>> {
        audio::read(&self.folder.path().join("recordings").join(name)).unwrap().channels
    }

    fn write(&self, name: &str, samples: &[f32]) -> PathBuf {
        let path = self.folder.path().join(name);
        audio::write(&path, &[samples], RATE, Depth::Float32).unwrap();
        path
    }

    fn open_song(&mut self, path: &Path) -> Arc<crate::Song> {
        self.room.open_song(path.into());
        self.wait(|bench| bench.room.song().is_some_and(|song| song.path == path));
        self.rest(0.01);
        self.room.song().unwrap()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        assert!(self.room.close(Duration::from_secs(60)) || std::thread::panicking());
    }
}
