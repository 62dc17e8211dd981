//! The song as it is to be heard: from some frame on, and round and round between the marks.

use std::collections::VecDeque;

use brasa_dsp::ramp::ease;
use brasa_formats::Result;

use super::reel::Reel;
use crate::Frame;

/// On each side of a loop's seam.
const FADE_S: f64 = 0.004;

pub struct Passes {
    pub reel: Reel,
    /// The frames at which the loop starts and ends.
    pub marks: Option<(u64, u64)>,
    next: u64,
    given: u64,
    /// For each pass that is not over yet: how many frames were given before it, and where it starts.
    passes: VecDeque<(u64, u64)>,
    /// How many frames were given before the song ended.
    total: Option<u64>,
}

impl Passes {
    pub fn new(reel: Reel) -> Self {
        Self { reel, marks: None, next: 0, given: 0, passes: [(0, 0)].into(), total: None }
    }

    pub fn start_at(&mut self, frame: u64) {
        (self.next, self.given, self.total) = (frame, 0, None);
        self.passes = [(0, frame)].into();
    }

    /// At least one frame, and at most `count`. After the end they are silent.
    pub fn read(&mut self, count: usize) -> Result<Vec<Frame>> {
        let marks = self.marks.filter(|&(_, end)| self.next <= end);
        let left = marks.map_or(count, |(_, end)| count.min((end - self.next) as usize));
        let mut frames =
            if self.total.is_none() { self.reel.read(self.next, left)? } else { Vec::new() };
        if frames.is_empty() {
            match marks {
                Some((start, _)) if self.next > start && self.total.is_none() => {
                    self.next = start;
                    self.passes.push_back((self.given, start));
                    return self.read(count);
                }
                _ => self.total.get_or_insert(self.given),
            };
            frames.resize(count, [0.0; 2]);
        }
        if let Some(marks) = marks {
            self.fade_at(marks, &mut frames);
        }
        self.next += frames.len() as u64;
        self.given += frames.len() as u64;
        Ok(frames)
    }

    fn fade_at(&self, (start, end): (u64, u64), frames: &mut [Frame]) {
        let fade_frames = FADE_S * self.reel.decoder.rate;
        let has_gone_round = self.passes.back().is_some_and(|&(before, _)| before > 0);
        for (frame, at) in frames.iter_mut().zip(self.next..) {
            let since_start = if has_gone_round { at.abs_diff(start) } else { u64::MAX };
            let share = since_start.min(at.abs_diff(end)) as f64 / fade_frames;
            if share < 1.0 {
                *frame = frame.map(|sample| sample * ease(share as f32));
            }
        }
    }

    /// Forgets the passes that are over once `heard` frames have been. Returns whether any was.
    pub fn end_passes_before(&mut self, heard: u64) -> bool {
        let has_ended = self.passes.get(1).is_some_and(|&(before, _)| before <= heard);
        if has_ended {
            self.passes.pop_front();
        }
        has_ended
    }

    /// Where in the song it is after `heard` frames. `None` after the end.
    pub fn frame_after(&self, heard: u64) -> Option<u64> {
        let &(before, start) = self.passes.front()?;
        self.total.is_none_or(|total| heard < total).then(|| start + heard.saturating_sub(before))
    }
}
