//! What the audio thread shows the editor. It is written only while the editor is open.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};

use crossbeam_utils::atomic::AtomicCell;
use nice_plug::prelude::AtomicF32;

/// A tuner's window at 192 kHz, with room for the writer to go on meanwhile.
const TAP_FRAMES: usize = 1 << 16;

/// A point in the signal path.
pub struct Tap {
    /// The bits of a positive float, which order as the float does.
    peak: AtomicU32,
    recent: Box<[AtomicF32]>,
    written: AtomicUsize,
}

impl Default for Tap {
    fn default() -> Self {
        Self {
            peak: 0.into(),
            recent: (0..TAP_FRAMES).map(|_| AtomicF32::new(0.0)).collect(),
            written: 0.into(),
        }
    }
}

impl Tap {
    /// Keeps the louder side's peak, and the sum of both.
    pub fn write(&self, left: &[f32], right: &[f32]) {
        let peak = brasa_dsp::measure::peak(left).max(brasa_dsp::measure::peak(right));
        self.peak.fetch_max(peak.min(1e3).to_bits(), Relaxed);
        let start = self.written.load(Relaxed);
        for (at, left) in left.iter().enumerate() {
            let mean = 0.5 * (left + right.get(at).unwrap_or(left));
            self.recent[start.wrapping_add(at) % TAP_FRAMES]
                .store(if mean.is_finite() { mean } else { 0.0 }, Relaxed);
        }
        self.written.store(start.wrapping_add(left.len()), Release);
    }

    /// The peak since the last call.
    pub fn take_peak(&self) -> f32 {
        f32::from_bits(self.peak.swap(0, Relaxed))
    }

    pub fn latest(&self, frames: usize) -> Vec<f32> {
        let end = self.written.load(Acquire);
        (1..=frames.min(TAP_FRAMES * 3 / 4))
            .rev()
            .map(|age| self.recent[end.wrapping_sub(age) % TAP_FRAMES].load(Relaxed))
            .collect()
    }
}

#[derive(Default)]
pub struct Monitor {
    pub input: Tap,
    pub output: Tap,
    /// The share of real time that processing takes, smoothed.
    pub load: AtomicF32,
    /// `None` while no audio runs. The audio thread never touches it.
    pub rate: AtomicCell<Option<f64>>,
}
