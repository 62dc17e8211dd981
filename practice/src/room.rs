//! The room as every thread but the audio thread sees it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::time::{Duration, Instant};

use brasa_formats::Result;
use brasa_formats::home::Home;
use brasa_formats::shared_file::{self, SharedFile};
use parking_lot::{Condvar, Mutex};

use crate::action::Action;
use crate::disk::Disk;
use crate::keeper::{self, Keeper};
use crate::options::{Options, Playback};
use crate::player::Player;
use crate::recorder::find_interrupted;
use crate::remembered::Remembered;
use crate::shared::{Message, Shared};
use crate::song::Song;
use crate::song::output::Outlet;
use crate::status::Status;

/// How often the keeper looks round.
const ROUND: Duration = Duration::from_millis(40);
/// Changes are saved at most this often.
const SAVE_EVERY: Duration = Duration::from_secs(1);

/// What is to be remembered.
#[derive(Clone, Default, PartialEq)]
struct Chosen {
    options: Options,
    /// Its key, its path, and how it is played.
    song: Option<(String, PathBuf, Playback)>,
}

/// Cheap to clone. Its threads run until `close`.
#[derive(Clone)]
pub struct Room(Arc<Inner>);

struct Inner {
    shared: Arc<Shared>,
    options: Mutex<Options>,
    song: Mutex<Option<Arc<Song>>>,
    /// The one that was asked for last. An earlier one may take longer to open.
    wanted_song: Mutex<Option<PathBuf>>,
    keeper: Mutex<Option<Keeper>>,
    wake_keeper: Condvar,
    outlet: Mutex<Option<Outlet>>,
    /// Between two engines, so that a loop outlasts a change of device.
    parked: Mutex<Option<Player>>,
    /// As it was last read or written. Locked while that goes on.
    saved: Mutex<Chosen>,
    is_started: AtomicBool,
}

impl Room {
    /// It starts no thread yet. `say` tells the user what was done, or why it could not be.
    pub fn new(
        home: Home,
        disk: Arc<dyn Disk>,
        say: impl Fn(Message) + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(Inner {
            shared: Arc::new(Shared::new(home, disk, Box::new(say))),
            options: Mutex::default(),
            song: Mutex::default(),
            wanted_song: Mutex::default(),
            keeper: Mutex::default(),
            wake_keeper: Condvar::new(),
            outlet: Mutex::default(),
            parked: Mutex::default(),
            saved: Mutex::default(),
            is_started: false.into(),
        }))
    }

    fn spawn(&self, job: impl FnOnce(&Self) -> Result<()> + Send + 'static) {
        let room = self.clone();
        self.0.shared.spawn(move |_| job(&room));
    }

    /// Reads the user's options and starts the keeper, the first time that it is called.
    pub fn start(&self) {
        if !self.0.is_started.swap(true, Relaxed) {
            self.spawn(Self::recall_options);
            self.spawn(Self::keep);
        }
    }

    /// For the live app: keeps the last two minutes, and opens the last song.
    pub fn start_for_app(&self) {
        self.0.shared.keeps_history.store(true, Relaxed);
        self.start();
        self.look_for_interrupted_take();
        self.spawn(|room| {
            let last = room.remembered().last_song.map(PathBuf::from).filter(|path| path.exists());
            if let Some(path) = last.filter(|_| room.0.wanted_song.lock().is_none()) {
                room.open_song(path);
            }
            Ok(())
        });
    }

    /// Tells the user if a crash has cut a recording short.
    pub fn look_for_interrupted_take(&self) {
        self.0.shared.spawn(|shared| {
            find_interrupted(&shared.home.recordings())
                .into_iter()
                .for_each(|told| (shared.say)(Err(told)));
            Ok(())
        });
    }

    /// Finishes every file. Returns false if a thread is still at work after `patience`.
    pub fn close(&self, patience: Duration) -> bool {
        self.0.shared.is_closing.store(true, Relaxed);
        self.0.wake_keeper.notify_all();
        let start = Instant::now();
        while let Some(thread) = { self.0.shared.threads.lock().pop() } {
            while !thread.is_finished() {
                if start.elapsed() > patience {
                    return false;
                }
                std::thread::sleep(Duration::from_micros(200));
            }
            let _ = thread.join();
        }
        true
    }

    /// For an audio thread. There is one at a time: `park` the last one first.
    pub fn player(&self, rate: f64) -> Player {
        // What was pressed while no audio ran is no longer wanted.
        while self.0.shared.actions.pop().is_some() {}
        if let Some(player) = self.0.parked.lock().take().filter(|player| player.rate == rate) {
            return player;
        }
        let (keeper, outlet, parts) = keeper::connect(rate);
        self.tend();
        *self.0.keeper.lock() = Some(keeper);
        *self.0.outlet.lock() = Some(outlet);
        self.0.wake_keeper.notify_all();
        self.start();
        Player::new(self.0.shared.clone(), parts, self.options(), rate)
    }

    /// When its audio thread has ended. Everything stops, and the loop is kept.
    pub fn park(&self, mut player: Player) {
        player.stop_recording();
        player.cut_off();
        *self.0.parked.lock() = Some(player);
    }

    pub fn status(&self) -> &Status {
        &self.0.shared.status
    }

    pub fn keeps_history(&self) -> bool {
        self.0.shared.keeps_history.load(Relaxed)
    }

    pub fn act(&self, action: Action) {
        let _ = self.0.shared.actions.push(action);
    }

    /// As the driver states it.
    pub fn set_round_trip_s(&self, seconds: f64) {
        self.0.shared.round_trip_s.store(seconds as f32);
    }

    pub fn options(&self) -> Options {
        *self.0.options.lock()
    }

    pub fn set_options(&self, options: Options) {
        let mut own = self.0.options.lock();
        *own = options.within_limits();
        self.0.shared.new_options.force_push(*own);
    }

    pub fn song(&self) -> Option<Arc<Song>> {
        self.0.song.lock().clone()
    }

    /// Returns at once. If it cannot be opened, the user is told and the last song stays.
    pub fn open_song(&self, path: PathBuf) {
        *self.0.wanted_song.lock() = Some(path.clone());
        self.spawn(move |room| room.play_song(&path));
    }

    fn play_song(&self, path: &Path) -> Result<()> {
        let shared = &self.0.shared;
        self.save_or_complain();
        let playback_for = |key: &str| self.remembered().songs.remove(key).unwrap_or_default();
        let (song, stream) = Song::open(shared, path, playback_for)?;
        if self.0.wanted_song.lock().as_deref() != Some(path) {
            return Ok(());
        }
        self.replace_song(Some(song.clone()));
        let scanned = song.clone();
        shared.spawn(move |_| scanned.scan());
        song.stream(stream, &self.0.outlet).inspect_err(|_| {
            if self.song().is_some_and(|now| Arc::ptr_eq(&now, &song)) {
                self.replace_song(None);
            }
        })
    }

    fn replace_song(&self, song: Option<Arc<Song>>) {
        let shared = &self.0.shared;
        shared.pauses_song.store(true, Relaxed);
        shared.has_song.store(song.is_some(), Relaxed);
        shared.song_epoch.fetch_add(1, Release);
        if let Some(old) = std::mem::replace(&mut *self.0.song.lock(), song) {
            old.close();
        }
    }

    /// Whether the song's thread has done all that it can for now.
    #[cfg(test)]
    pub(crate) fn is_song_ready(&self) -> bool {
        let is_full =
            || self.0.outlet.lock().as_ref().is_some_and(|outlet| outlet.blocks.is_full());
        self.song().is_some_and(|song| !song.is_about_to_jump()) && is_full()
    }

    /// One round of the keeper's. A test that runs faster than real time calls it too.
    pub fn tend(&self) {
        let shared = &self.0.shared;
        let mut keeper = self.0.keeper.lock();
        let Some(keeper) = &mut *keeper else { return };
        keeper.tend(shared);
        while let Some(errand) = shared.errands.pop() {
            match (errand, self.song()) {
                (Action::KeepThat, _) => keeper.recorder.keep_that(shared),
                (Action::RewindSong, Some(song)) => song.rewind(),
                (Action::MarkSong, Some(song)) => song.change(|it| it.mark(song.position_s())),
                _ => {}
            }
        }
    }

    fn keep(&self) -> Result<()> {
        let mut last_save = Instant::now();
        while !self.0.shared.is_closing() {
            self.tend();
            let is_unsaved =
                || self.0.saved.try_lock().is_some_and(|saved| *saved != self.chosen());
            if last_save.elapsed() > SAVE_EVERY && is_unsaved() {
                last_save = Instant::now();
                self.spawn(Self::save);
            }
            let mut keeper = self.0.keeper.lock();
            if !self.0.shared.is_closing() {
                self.0.wake_keeper.wait_for(&mut keeper, ROUND);
            }
        }
        self.tend();
        // That ends any recording.
        *self.0.keeper.lock() = None;
        self.save()
    }

    fn chosen(&self) -> Chosen {
        let song = self.song().map(|song| (song.key.clone(), song.path.clone(), song.playback()));
        Chosen { options: self.options(), song }
    }

    fn remembered(&self) -> Remembered {
        shared_file::load(&self.0.shared.home).unwrap_or_default()
    }

    fn recall_options(&self) -> Result<()> {
        let mut saved = self.0.saved.lock();
        let recalled =
            shared_file::load::<Remembered>(&self.0.shared.home)?.options.within_limits();
        // The user may have been quicker.
        if self.options() == saved.options {
            self.set_options(recalled);
            saved.options = recalled;
        }
        Ok(())
    }

    fn save_or_complain(&self) {
        if let Err(error) = self.save() {
            (self.0.shared.say)(Err(error.to_string()));
        }
    }

    /// Writes only what has changed here, since other instances write the file too.
    fn save(&self) -> Result<()> {
        let (home, mut saved) = (&self.0.shared.home, self.0.saved.lock());
        let chosen = self.chosen();
        let before = std::mem::replace(&mut *saved, chosen.clone());
        if before == chosen {
            return Ok(());
        }
        if let Some(repair) = shared_file::repair::<Remembered>(home) {
            (self.0.shared.say)(Err(repair.to_string()));
        }
        let change = |remembered: &mut Remembered| {
            remembered.version = Remembered::NEWEST_VERSION;
            if chosen.options != before.options {
                remembered.options = chosen.options;
            }
            if let Some((key, path, playback)) =
                chosen.song.filter(|now| Some(now) != before.song.as_ref())
            {
                remembered.last_song = path.to_str().map(String::from);
                remembered.songs.insert(key, playback);
            }
        };
        shared_file::update(home, change).map(drop)
    }
}
