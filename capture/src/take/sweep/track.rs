//! Recognising a sweep from any program, and following its pitch.

use brasa_dsp::measure::peak;

use crate::{RATE, frames};

/// A sweep covers two octaves at least.
const LEAST_RATIO: f64 = 4.0;

/// A sweep's pitch over time.
pub struct Track {
    /// Frames and hertz, in order of time. The pitch only rises or only falls.
    points: Vec<(f64, f64)>,
}

/// The pitch of each sounding 10 ms or so, from its upward zero crossings.
fn pitches(samples: &[f32]) -> Vec<(f64, f64)> {
    let threshold = 0.01 * peak(samples);
    let crossings = samples.windows(2).enumerate().filter(|(_, two)| two[0] <= 0.0 && two[1] > 0.0);
    let (mut points, mut from, mut cycles) = (Vec::new(), None, 0.0);
    for (frame, two) in crossings {
        let at = frame as f64 + f64::from(two[0] / (two[0] - two[1]));
        let start = *from.get_or_insert(at);
        if at - start >= frames(0.01) as f64 {
            if peak(&samples[start as usize..frame]) > threshold {
                points.push((0.5 * (start + at), cycles * RATE / (at - start)));
            }
            (from, cycles) = (Some(at), 0.0);
        }
        cycles += 1.0;
    }
    points
}

impl Track {
    /// `None` unless most of `samples` is sweeps. Of several, it follows the longest.
    pub fn of(samples: &[f32]) -> Option<Self> {
        let points = pitches(samples);
        [1.0, -1.0].into_iter().find_map(|direction: f64| {
            // Near half the rate, the crossings are a little uneven.
            let runs = points.chunk_by(|a, b| direction * (b.1 / a.1 - 1.0) > -0.003);
            let is_sweep = |run: &&[(f64, f64)]| {
                run.len() >= 16 && (run[run.len() - 1].1 / run[0].1).powf(direction) > LEAST_RATIO
            };
            let sweeps: Vec<_> = runs.filter(is_sweep).collect();
            let swept: usize = sweeps.iter().map(|run| run.len()).sum();
            let longest = sweeps.into_iter().max_by_key(|run| run.len())?;
            (10 * swept > 7 * points.len()).then(|| Self { points: longest.to_vec() })
        })
    }

    pub fn first_frame(&self) -> f64 {
        self.points[0].0
    }

    pub fn last_frame(&self) -> f64 {
        self.points[self.points.len() - 1].0
    }

    /// Outside the sweep, the pitch of its nearer end.
    pub fn hertz_at(&self, frame: f64) -> f64 {
        let index = self.points.partition_point(|point| point.0 < frame);
        let (a, b) = self.neighbours(index);
        a.1 + (b.1 - a.1) * ((frame - a.0) / (b.0 - a.0)).clamp(0.0, 1.0)
    }

    /// Outside the sweep, the frame of its nearer end.
    pub fn frame_at(&self, hertz: f64) -> f64 {
        let is_rising = self.points[0].1 < self.points[self.points.len() - 1].1;
        let index = self.points.partition_point(|point| (point.1 < hertz) == is_rising);
        let (a, b) = self.neighbours(index);
        let share = (hertz - a.1) / (b.1 - a.1);
        a.0 + (b.0 - a.0) * if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    fn neighbours(&self, index: usize) -> ((f64, f64), (f64, f64)) {
        let index = index.clamp(1, self.points.len() - 1);
        (self.points[index - 1], self.points[index])
    }

    /// The first and last frame between two pitches.
    pub fn frames_between(&self, low_hertz: f64, high_hertz: f64) -> (f64, f64) {
        let (low, high) = (self.frame_at(low_hertz), self.frame_at(high_hertz));
        (low.min(high), low.max(high))
    }

    /// The time that an octave takes on average.
    pub fn octave_s(&self) -> f64 {
        let (first, last) = (self.first_frame(), self.last_frame());
        (last - first) / RATE / (self.hertz_at(last) / self.hertz_at(first)).log2().abs()
    }
}
