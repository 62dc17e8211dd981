//! What the audio thread shows the editor. It is written only while the editor can be seen.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, AtomicUsize};

use brasa_dsp::measure::peak;
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, Settings};
use crossbeam_utils::atomic::AtomicCell;

/// A tuner's window at 192 kHz, with room for the writer to go on meanwhile.
const TAP_FRAMES: usize = 1 << 16;

/// An editor that has not drawn for this much audio counts as hidden, whatever its window says.
const WATCH_LEASE_MICROSECONDS: i32 = 2_000_000;

#[derive(Default)]
pub struct AtomicSample(AtomicU32);

impl AtomicSample {
    pub fn load(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    pub fn store(&self, sample: f32) {
        self.0.store(sample.to_bits(), Relaxed);
    }
}

/// The highest level since it was last taken. A positive float's bits order as the float does.
#[derive(Default)]
pub struct Peak(AtomicU32);

impl Peak {
    fn raise(&self, level: f32) {
        self.0.fetch_max(level.min(1e3).to_bits(), Relaxed);
    }

    pub fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Relaxed))
    }
}

/// A point in the signal path.
pub struct Tap {
    pub peak: Peak,
    recent: Box<[AtomicSample]>,
    written: AtomicUsize,
}

impl Default for Tap {
    fn default() -> Self {
        Self {
            peak: Peak::default(),
            recent: (0..TAP_FRAMES).map(|_| AtomicSample::default()).collect(),
            written: 0.into(),
        }
    }
}

impl Tap {
    /// Keeps the louder side's peak, and the mean of both sides.
    pub fn write(&self, left: &[f32], right: &[f32]) {
        self.peak.raise(peak(left).max(peak(right)));
        let start = self.written.load(Relaxed);
        for (at, left) in left.iter().enumerate() {
            let mean = 0.5 * (left + right.get(at).unwrap_or(left));
            self.recent[start.wrapping_add(at) % TAP_FRAMES].store(if mean.is_finite() {
                mean
            } else {
                0.0
            });
        }
        self.written.store(start.wrapping_add(left.len()), Release);
    }

    /// It wraps around.
    pub fn written_frames(&self) -> usize {
        self.written.load(Acquire)
    }

    pub fn latest(&self, frames: usize) -> Vec<f32> {
        let end = self.written.load(Acquire);
        (1..=frames.min(TAP_FRAMES * 3 / 4))
            .rev()
            .map(|age| self.recent[end.wrapping_sub(age) % TAP_FRAMES].load())
            .collect()
    }
}

#[derive(Default)]
pub struct Monitor {
    pub input: Tap,
    pub output: Tap,
    /// Of the inputs that the selector passes, before the trim and with no audition.
    pub guitar: Peak,
    /// In the order of `BlockId::ALL`.
    pub block_meters: [AtomicSample; BlockId::ALL.len()],
    /// The DAW's, or the rig's own where there is none.
    pub tempo: AtomicSample,
    /// The share of real time that processing takes, smoothed.
    pub load: AtomicSample,
    /// `None` while no audio runs. The audio thread never touches it.
    pub rate: AtomicCell<Option<f64>>,
    /// The host's transport rolls, or it is bouncing offline.
    pub may_be_bouncing: AtomicBool,
    /// A stage has put out infinity or NaN, and no one has been told yet.
    pub has_overflowed: AtomicBool,
    /// How much more audio may be played before the editor counts as hidden.
    watch_microseconds: AtomicI32,
}

impl Monitor {
    /// `right` is empty for a mono input.
    pub fn write_guitar(&self, left: &[f32], right: &[f32], settings: &Settings) {
        let sum = || {
            left.iter()
                .zip(right)
                .fold(0f32, |peak, (left, right)| peak.max(0.5 * (left + right).abs()))
        };
        self.guitar.raise(match settings[Control::Input] as usize {
            _ if right.is_empty() => peak(left),
            0 => peak(left).max(peak(right)),
            1 => peak(left),
            2 => peak(right),
            _ => sum(),
        });
    }

    /// What to tell the user about an overflow, once.
    pub fn take_overflow(&self) -> Option<&'static str> {
        let message =
            "A stage overflowed, and the rig was silent for a moment. A model may be damaged.";
        self.has_overflowed.swap(false, Relaxed).then_some(message)
    }

    /// The editor says so with every frame that it draws, and once when it is hidden or closed.
    pub fn set_watched(&self, is_watched: bool) {
        self.watch_microseconds.store(i32::from(is_watched) * WATCH_LEASE_MICROSECONDS, Relaxed);
    }

    /// Asked by the audio thread, which is about to play this long.
    pub fn is_watched_for(&self, seconds: f64) -> bool {
        let left = &self.watch_microseconds;
        left.load(Relaxed) > 0 && left.fetch_sub((1e6 * seconds).ceil() as i32, Relaxed) > 0
    }
}
