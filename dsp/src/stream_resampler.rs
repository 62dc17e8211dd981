//! A stereo windowed-sinc resampler whose ratio may change at any frame.

use crate::resample::SincTable;

/// Frames that the resampler reads ahead, at the lower of the two rates.
const REACH: f64 = 12.0;
const KAISER_BETA: f64 = 8.0;

pub struct Resampler {
    table: SincTable,
    /// In input frames.
    pub reach: f64,
    /// For each channel the last `taps` frames twice over, so that they can be read in one piece.
    history: [Box<[f32]>; 2],
    oldest: usize,
    /// Of the next output, in input frames. From 1 up, more input is needed first.
    position: f64,
}

impl Resampler {
    pub fn new([from, to]: [f64; 2]) -> Self {
        // At equal rates and whole positions this sinc is a plain delay.
        let cutoff = (to / from).min(1.0);
        let reach = (REACH / cutoff).ceil();
        let table = SincTable::new(reach, cutoff, KAISER_BETA).with_unit_gain();
        let history = [(); 2].map(|()| vec![0.0; 2 * table.taps].into());
        Self { table, reach, history, oldest: 0, position: 1.0 }
    }

    /// `step` is in input frames. `None` once `take` has no more of them for now.
    #[inline]
    pub fn next(
        &mut self,
        step: f64,
        mut take: impl FnMut() -> Option<[f32; 2]>,
    ) -> Option<[f32; 2]> {
        let taps = self.table.taps;
        while self.position >= 1.0 {
            for (history, sample) in self.history.iter_mut().zip(take()?) {
                (history[self.oldest], history[self.oldest + taps]) = (sample, sample);
            }
            (self.oldest, self.position) = ((self.oldest + 1) % taps, self.position - 1.0);
        }
        let windows = self.history.each_ref().map(|history| &history[self.oldest..][..taps]);
        let frame = windows.map(|window| self.table.interpolate(window, self.position));
        self.position += step;
        Some(frame)
    }
}
