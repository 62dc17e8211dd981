//! The looper.
//!
//! What is played along to a frame comes back one round trip later, so the write head runs that far
//! behind the play head. The first take is recorded a little past its end, and that part is
//! crossfaded into its start, so that the seam is as smooth as any other place.

pub mod saving;
pub mod switch;
pub mod track;

use std::mem::swap;

use brasa_dsp::ramp::{Ramp, ease};
use track::{PAGE_FRAMES, Pages, Track};

use crate::Frame;
use crate::status::LoopMode;

const LONGEST_S: f64 = 600.0;
const SHORTEST_S: f64 = 0.1;
/// Of the seam, and of every start, stop, punch and undo.
const FADE_S: f64 = 0.008;

pub fn most_pages(rate: f64) -> usize {
    ((LONGEST_S + 1.0) * rate) as usize / PAGE_FRAMES + 2
}

pub struct Looper {
    rate: f64,
    pub pages: Pages,
    pub track: Track,
    /// As it was before the last overdub or, after an undo, with it.
    other: Track,
    /// As it was when this overdub began.
    before_overdub: Track,
    pub can_undo: bool,
    pub mode: LoopMode,
    /// It is 0 until the first take's end is known.
    pub length: usize,
    pub position: usize,
    /// Where the first take is written, until its seam is made. It may start before the loop does.
    take_frame: Option<isize>,
    round_trip_frames: usize,
    play_gain: Ramp,
    write_gain: Ramp,
    /// The share of `other` that is still heard after an undo.
    other_gain: Ramp,
    /// The tracks are emptied once they have faded out.
    is_clearing: bool,
}

impl Looper {
    pub fn new(pages: Pages, rate: f64) -> Self {
        let silent = Ramp::lasting(FADE_S, 0.0, rate);
        Self {
            rate,
            pages,
            track: Track::new(most_pages(rate)),
            other: Track::new(most_pages(rate)),
            before_overdub: Track::new(most_pages(rate)),
            can_undo: false,
            mode: LoopMode::Empty,
            length: 0,
            position: 0,
            take_frame: None,
            round_trip_frames: 0,
            play_gain: silent,
            write_gain: silent,
            other_gain: silent,
            is_clearing: false,
        }
    }

    pub fn is_active(&self) -> bool {
        self.take_frame.is_some() || self.is_clearing || !self.play_gain.rests_at(0.0)
    }

    pub fn has_loop(&self) -> bool {
        self.length > 0 && self.mode != LoopMode::Recording && !self.is_clearing
    }

    /// It takes effect with the next take or overdub.
    pub fn set_round_trip(&mut self, frames: usize) {
        if self.take_frame.is_none() && self.write_gain.rests_at(0.0) {
            self.round_trip_frames = frames;
        }
    }

    /// Records or plays from the start, as though that had been `late_frames` ago.
    pub fn start(&mut self, late_frames: usize) {
        if self.has_loop() {
            (self.mode, self.position) = (LoopMode::Playing, late_frames % self.length);
            self.play_gain.set(1.0);
            return;
        }
        self.empty();
        (self.mode, self.position) = (LoopMode::Recording, late_frames);
        let first_frame = late_frames.cast_signed() - self.round_trip_frames.cast_signed();
        self.take_frame = Some(first_frame);
        self.write_gain.set(1.0);
        if first_frame <= 0 {
            self.write_gain.settle();
        }
    }

    /// Ends the first take now, or with `bar_frames` at the nearest bar line, before or after.
    pub fn close(&mut self, bar_frames: Option<f64>) {
        if (self.position as f64) < SHORTEST_S * self.rate {
            return self.clear();
        }
        self.length = bar_frames.map_or(self.position, |bar| {
            let bars =
                (self.position as f64 / bar).round().min((LONGEST_S * self.rate / bar).floor());
            (bars.max(1.0) * bar).round() as usize
        });
        self.play_if_closed();
    }

    fn play_if_closed(&mut self) {
        if self.mode == LoopMode::Recording && self.length > 0 && self.position >= self.length {
            self.mode = LoopMode::Playing;
            self.start(self.position);
        }
    }

    pub fn begin_overdub(&mut self) {
        if self.take_frame.is_none() {
            self.before_overdub.share(&self.track, &mut self.pages);
            self.mode = LoopMode::Overdubbing;
            self.write_gain.set(1.0);
        }
    }

    pub fn end_overdub(&mut self) {
        if self.mode == LoopMode::Overdubbing {
            swap(&mut self.other, &mut self.before_overdub);
            self.before_overdub.clear(&mut self.pages);
            (self.mode, self.can_undo) = (LoopMode::Playing, true);
            self.write_gain.set(0.0);
        }
    }

    /// As though it had never begun: the overdub before it can still be undone.
    pub fn cancel_overdub(&mut self) {
        if self.mode == LoopMode::Overdubbing {
            swap(&mut self.track, &mut self.before_overdub);
            self.before_overdub.clear(&mut self.pages);
            self.mode = LoopMode::Playing;
            self.stop_writing();
        }
    }

    fn stop_writing(&mut self) {
        self.write_gain.set(0.0);
        self.write_gain.settle();
    }

    /// Or redoes.
    pub fn undo(&mut self) {
        self.end_overdub();
        if self.can_undo {
            self.stop_writing();
            swap(&mut self.track, &mut self.other);
            self.other_gain = Ramp::lasting(FADE_S, 1.0 - self.other_gain.value(), self.rate);
            self.other_gain.set(0.0);
        }
    }

    /// A first take ends where it is.
    pub fn stop(&mut self) {
        if self.mode == LoopMode::Recording {
            self.close(None);
        }
        self.end_overdub();
        self.mode = if self.has_loop() { LoopMode::Stopped } else { LoopMode::Empty };
        self.play_gain.set(0.0);
    }

    /// Stops with no fade.
    pub fn cut_off(&mut self) {
        self.stop();
        self.play_gain.settle();
        self.stop_writing();
        if self.take_frame.take().is_some() {
            self.make_seam();
        }
    }

    pub fn clear(&mut self) {
        (self.mode, self.take_frame, self.is_clearing) = (LoopMode::Empty, None, true);
        self.can_undo = false;
        self.play_gain.set(0.0);
        self.stop_writing();
    }

    fn empty(&mut self) {
        for track in [&mut self.track, &mut self.other, &mut self.before_overdub] {
            track.clear(&mut self.pages);
        }
        (self.length, self.position, self.is_clearing) = (0, 0, false);
        self.play_gain.settle();
    }

    /// How many frames may be processed before a first take must end.
    pub fn frames_to_close(&self) -> usize {
        let is_closing = self.mode == LoopMode::Recording && self.length > self.position;
        if is_closing { self.length - self.position } else { usize::MAX }
    }

    /// Records `input`, and puts the loop into `output`.
    pub fn process(&mut self, input: &[Frame], output: &mut [Frame]) {
        let first_position = self.position;
        self.read(output);
        if let Some(frame) = self.take_frame {
            self.write_take(frame, input);
        } else if !self.write_gain.rests_at(0.0) && self.length > 0 {
            let behind = self.round_trip_frames % self.length;
            self.write((first_position + self.length - behind) % self.length, self.length, input);
        }
        if self.mode == LoopMode::Recording {
            self.position += input.len();
            if self.length == 0 && self.position as f64 >= LONGEST_S * self.rate {
                self.close(None);
            }
            self.play_if_closed();
        }
        if self.is_clearing && self.play_gain.rests_at(0.0) {
            self.empty();
        }
    }

    fn read(&mut self, output: &mut [Frame]) {
        if self.play_gain.rests_at(0.0) || self.length == 0 {
            return output.fill([0.0; 2]);
        }
        for frame in output {
            *frame = self.track.get(self.position);
            if self.other_gain.is_moving() {
                let (other, share) =
                    (self.other.get(self.position), self.other_gain.advance_eased());
                *frame = [0, 1].map(|side| frame[side] + share * (other[side] - frame[side]));
            }
            let gain = self.play_gain.advance_eased();
            *frame = frame.map(|sample| gain * sample);
            self.position = if self.position + 1 < self.length { self.position + 1 } else { 0 };
        }
    }

    /// Adds `input` to the track from `frame` on, and goes round at `end`.
    fn write(&mut self, mut frame: usize, end: usize, mut input: &[Frame]) {
        while !input.is_empty() {
            let Some(page) = self.track.writable(frame, &mut self.pages) else {
                return self.write_gain.settle();
            };
            let (run, rest) = input.split_at(input.len().min(page.len()).min(end - frame));
            for (kept, played) in page.iter_mut().zip(run) {
                let gain = self.write_gain.advance_eased();
                *kept = [0, 1].map(|side| kept[side] + gain * played[side]);
            }
            (frame, input) = ((frame + run.len()) % end, rest);
        }
    }

    fn seam_frames(&self) -> usize {
        (FADE_S * self.rate) as usize
    }

    fn write_take(&mut self, frame: isize, input: &[Frame]) {
        let early = frame.min(0).unsigned_abs().min(input.len());
        self.write(frame.max(0).cast_unsigned(), usize::MAX, &input[early..]);
        let next = frame + input.len().cast_signed();
        self.take_frame = Some(next);
        if self.length > 0 && next >= (self.length + self.seam_frames()).cast_signed() {
            self.take_frame = None;
            self.stop_writing();
            self.make_seam();
        }
    }

    fn make_seam(&mut self) {
        let frames = self.seam_frames();
        for at in 0..frames {
            let (past_end, share) =
                (self.track.get(self.length + at), ease(at as f32 / frames as f32));
            if let Some([start, ..]) = self.track.writable(at, &mut self.pages) {
                *start = [0, 1].map(|side| past_end[side] + share * (start[side] - past_end[side]));
            }
        }
    }
}
