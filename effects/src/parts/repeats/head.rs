//! Where a delay reads its line, and how that place moves when the time is changed.

use brasa_dsp::block::CHUNK;
use brasa_dsp::ramp::Ramp;
use fearless_simd::prelude::*;

use crate::parts::line::{Line, SHORTEST_DELAY};

/// The time constants with which a bending head nears its place, and changes its speed.
const GLIDE_S: f64 = 0.12;
const ACCELERATION_S: f64 = 0.02;
/// In frames per frame. So the repeats bend by at most an octave either way.
const SPEEDS: [f64; 2] = [-1.0, 0.5];
const SHORTEST_FRAMES: f64 = CHUNK as f64 + SHORTEST_DELAY + 1.0;

pub struct Head {
    /// If not, it fades from the old place to the new.
    bends: bool,
    wanted_frames: f64,
    frames: f64,
    speed: f64,
    old_frames: f64,
    fade: Ramp,
    rate: f64,
}

/// What to read for one frame.
pub struct Reading {
    frames: f64,
    /// During a fade: the old place, and its share.
    old: Option<(f64, f32)>,
}

impl Reading {
    /// With `extra_frames` more delay.
    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, line: &Line, extra_frames: f64) -> f32 {
        let new = line.read(simd, self.frames + extra_frames);
        match self.old {
            Some((frames, share)) => new + share * (line.read(simd, frames + extra_frames) - new),
            None => new,
        }
    }
}

impl Head {
    pub fn new(bends: bool, rate: f64) -> Self {
        let frames = SHORTEST_FRAMES;
        let fade = Ramp::new(0.0, rate);
        Self { bends, wanted_frames: frames, frames, speed: 0.0, old_frames: frames, fade, rate }
    }

    /// To a whole frame, where reading the line loses no treble.
    pub fn set(&mut self, frames: f64) {
        self.wanted_frames = frames.round().max(SHORTEST_FRAMES);
    }

    pub fn settle(&mut self) {
        self.frames = self.wanted_frames;
        self.speed = 0.0;
        self.fade.settle();
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Reading {
        if self.frames != self.wanted_frames {
            self.move_on();
        }
        let old = self.fade.is_moving().then(|| (self.old_frames, self.fade.advance_eased()));
        Reading { frames: self.frames, old }
    }

    fn move_on(&mut self) {
        let gap = self.wanted_frames - self.frames;
        if self.bends && gap.abs() < 1e-4 && self.speed.abs() < 1e-6 {
            self.settle();
        } else if self.bends {
            let wanted_speed = (gap / (GLIDE_S * self.rate)).clamp(SPEEDS[0], SPEEDS[1]);
            self.speed += (wanted_speed - self.speed) / (ACCELERATION_S * self.rate);
            self.frames = (self.frames + self.speed).max(SHORTEST_FRAMES);
        } else if !self.fade.is_moving() {
            self.old_frames = std::mem::replace(&mut self.frames, self.wanted_frames);
            self.fade = Ramp::new(1.0, self.rate);
            self.fade.set(0.0);
        }
    }
}
