//! The song player. One thread streams the song, and another goes through it once for its waveform.

mod decoder;
pub mod output;
mod passes;
mod reel;
mod stream;
mod stretcher;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::time::Duration;

use brasa_formats::loadout::name_of;
use brasa_formats::{Problem, Result};
use decoder::Decoder;
pub use decoder::{EXTENSIONS, read_start};
use output::Outlet;
use parking_lot::Mutex;
use reel::Reel;
use stream::Stream;
pub use stretcher::stretched;

use crate::options::Playback;
use crate::shared::Shared;

/// Each of a waveform's peaks is of this much of the song.
pub const PEAK_S: f64 = 0.05;
/// How long the song's thread rests when it is far enough ahead.
const REST: Duration = Duration::from_millis(10);

pub struct Song {
    pub name: String,
    pub path: PathBuf,
    /// What its marks are remembered under.
    pub(crate) key: String,
    shared: Arc<Shared>,
    playback: Mutex<Playback>,
    /// Where to go next, in seconds.
    jump: Mutex<Option<f64>>,
    peaks: Mutex<Vec<f32>>,
    length_s: Mutex<f64>,
    is_closed: AtomicBool,
}

/// Minutes and seconds.
pub fn clock(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}

impl Song {
    /// It fails unless some audio can be read. `playback_for` is given the song's key.
    pub(crate) fn open(
        shared: &Arc<Shared>,
        path: &Path,
        playback_for: impl FnOnce(&str) -> Playback,
    ) -> Result<(Arc<Self>, Stream)> {
        let mut reel = Reel::new(Decoder::open(shared.disk.clone(), path)?);
        if reel.read(0, 1)?.is_empty() {
            return Err(Problem::damaged("it has no audio that can be read").of(path));
        }
        let Decoder { bytes, rate, stated_frames, .. } = reel.decoder;
        let key = format!("{bytes} {}", name_of(path));
        let playback = playback_for(&key).within_limits();
        let song = Self {
            name: name_of(path),
            path: path.into(),
            key,
            shared: shared.clone(),
            playback: playback.into(),
            jump: Some(playback.start_s.unwrap_or(0.0)).into(),
            peaks: Mutex::default(),
            length_s: (stated_frames.unwrap_or(0) as f64 / rate).into(),
            is_closed: false.into(),
        };
        Ok((Arc::new(song), Stream::new(reel)))
    }

    pub fn playback(&self) -> Playback {
        *self.playback.lock()
    }

    /// New marks are heard at once: it goes to the first, unless it is between them.
    pub fn change(&self, change: impl FnOnce(&mut Playback)) {
        let mut playback = self.playback.lock();
        let old_loop = playback.looped_s();
        change(&mut playback);
        *playback = playback.within_limits();
        if let Some((start_s, end_s)) = playback.looped_s().filter(|&new| Some(new) != old_loop) {
            let position_s = self.position_s();
            self.seek(if (start_s..end_s - 0.1).contains(&position_s) {
                position_s
            } else {
                start_s
            });
        }
    }

    pub fn position_s(&self) -> f64 {
        self.shared.status.song_position_s.load()
    }

    pub fn seek(&self, seconds: f64) {
        *self.jump.lock() = Some(seconds.max(0.0));
        self.shared.status.song_position_s.store(seconds.max(0.0));
    }

    pub fn rewind(&self) {
        self.seek(self.playback().start_s.unwrap_or(0.0));
    }

    /// It may change while the waveform is made.
    pub fn length_s(&self) -> f64 {
        *self.length_s.lock()
    }

    /// `look` is given as much of the waveform as has been made, with a peak for each `PEAK_S`.
    pub fn with_peaks<T>(&self, look: impl FnOnce(&[f32]) -> T) -> T {
        look(&self.peaks.lock())
    }

    #[cfg(test)]
    pub(crate) fn is_about_to_jump(&self) -> bool {
        self.jump.lock().is_some()
    }

    pub(crate) fn close(&self) {
        self.is_closed.store(true, Relaxed);
    }

    fn is_open(&self) -> bool {
        !self.is_closed.load(Relaxed) && !self.shared.is_closing()
    }

    /// Until it is closed. The lock on `outlet` is never held while the disk is read.
    pub(crate) fn stream(&self, mut stream: Stream, outlet: &Mutex<Option<Outlet>>) -> Result<()> {
        let mut epoch = 0;
        while self.is_open() {
            let now = outlet.lock().as_ref().map(|outlet| (outlet.rate, outlet.blocks.is_full()));
            let Some((rate, is_full)) = now else {
                std::thread::sleep(REST);
                continue;
            };
            let playback = self.playback();
            let must_restart = rate != stream.output_rate || !stream.can_follow(&playback);
            let mut jump = self.jump.lock();
            if let Some(seconds) = jump.take().or(must_restart.then(|| self.position_s())) {
                epoch = self.shared.song_epoch.fetch_add(1, Release).wrapping_add(1);
                self.shared.status.song_position_s.store(seconds);
                stream.start_at(seconds, &playback, rate)?;
            }
            drop(jump);
            if is_full {
                std::thread::sleep(REST);
                continue;
            }
            stream.follow(&playback)?;
            let (block, has_pass_ended) = stream.next_block(epoch)?;
            if let Some(outlet) = &mut *outlet.lock() {
                let _ = outlet.blocks.push(block);
            }
            if has_pass_ended && playback.speed_percent < 100.0 {
                self.change(|now| {
                    now.speed_percent = (now.speed_percent + now.trainer_percent).min(100.0)
                });
            }
        }
        Ok(())
    }

    /// Makes the waveform. It is the one pass over the whole file, and so finds any damage.
    pub(crate) fn scan(&self) -> Result<()> {
        let mut decoder = Decoder::open(self.shared.disk.clone(), &self.path)?;
        let (mut packet, mut frames) = (Vec::new(), 0);
        while decoder.read(&mut packet)?.is_some() {
            if !self.is_open() {
                return Ok(());
            }
            let peak = brasa_dsp::measure::peak(packet.as_flattened());
            frames += packet.len();
            let (seconds, mut peaks) = (frames as f64 / decoder.rate, self.peaks.lock());
            if let Some(last) = peaks.last_mut() {
                *last = last.max(peak);
            }
            peaks.resize((seconds / PEAK_S) as usize + 1, peak);
            let mut length_s = self.length_s.lock();
            *length_s = length_s.max(seconds);
        }
        let length_s = frames as f64 / decoder.rate;
        let stated_s = std::mem::replace(&mut *self.length_s.lock(), length_s);
        let problem = if let Some(frame) = decoder.first_damage {
            format!("is damaged at {}, and is silent there.", clock(frame as f64 / decoder.rate))
        } else if decoder.is_length_exact && length_s < stated_s - 1.0 {
            format!("is damaged: only {} of its {} can be read.", clock(length_s), clock(stated_s))
        } else {
            return Ok(());
        };
        Err(Problem::new(problem).of(&self.path))
    }
}
