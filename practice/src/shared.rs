//! What all of the room's threads have in common.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::thread::JoinHandle;

use brasa_formats::home::Home;
use crossbeam_queue::ArrayQueue;
use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;

use crate::action::Action;
use crate::disk::Disk;
use crate::options::Options;
use crate::status::Status;

/// What was done, or why it could not be.
pub type Message = Result<String, String>;

/// The audio thread touches only the fields up to `home`.
pub struct Shared {
    pub status: Status,
    /// For the audio thread.
    pub actions: ArrayQueue<Action>,
    pub new_options: ArrayQueue<Options>,
    pub round_trip_s: AtomicCell<f32>,
    /// Those that the audio thread passes on, since they take a lock or a file.
    pub errands: ArrayQueue<Action>,
    /// Goes up with each jump in the song. Audio of an earlier epoch is not played.
    pub song_epoch: AtomicU32,
    pub has_song: AtomicBool,
    /// The song has stopped, and is to be paused by the audio thread.
    pub pauses_song: AtomicBool,
    /// The recording has failed, and is to be ended by the audio thread.
    pub ends_recording: AtomicBool,
    /// The audio thread had no room for some of a loop or a recording.
    pub has_lost_audio: AtomicBool,
    /// Whether the last two minutes are kept.
    pub keeps_history: AtomicBool,
    pub home: Home,
    pub disk: Arc<dyn Disk>,
    pub say: Box<dyn Fn(Message) + Send + Sync>,
    pub is_closing: AtomicBool,
    pub threads: Mutex<Vec<JoinHandle<()>>>,
}

impl Shared {
    pub fn new(home: Home, disk: Arc<dyn Disk>, say: Box<dyn Fn(Message) + Send + Sync>) -> Self {
        Self {
            status: Status::default(),
            actions: ArrayQueue::new(32),
            new_options: ArrayQueue::new(1),
            round_trip_s: AtomicCell::new(0.0),
            errands: ArrayQueue::new(32),
            song_epoch: 0.into(),
            has_song: false.into(),
            pauses_song: false.into(),
            ends_recording: false.into(),
            has_lost_audio: false.into(),
            keeps_history: false.into(),
            home,
            disk,
            say,
            is_closing: false.into(),
            threads: Mutex::default(),
        }
    }

    pub fn is_closing(&self) -> bool {
        self.is_closing.load(Relaxed)
    }

    /// Runs `job` on a thread of its own, so that a slow disk holds up nothing else. The user is
    /// told if it fails or panics.
    pub fn spawn(
        self: &Arc<Self>,
        job: impl FnOnce(&Arc<Self>) -> brasa_formats::Result<()> + Send + 'static,
    ) {
        let shared = self.clone();
        let run = move || match catch_unwind(AssertUnwindSafe(|| job(&shared))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => (shared.say)(Err(error.to_string())),
            Err(_) => (shared.say)(Err("Something on the Practice page has failed.".into())),
        };
        let mut threads = self.threads.lock();
        for ended in threads.extract_if(.., |thread| thread.is_finished()) {
            let _ = ended.join();
        }
        match std::thread::Builder::new().name("brasa-practice".into()).spawn(run) {
            Ok(thread) => threads.push(thread),
            Err(error) => (self.say)(Err(format!("The Practice page cannot start: {error}."))),
        }
    }
}
