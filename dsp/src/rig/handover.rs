//! Changing from one rig to another while playing.

use super::{CHUNK, Rig, chunks};
use crate::ramp::ease;
use crate::settings::{Adjustable, Settings};

/// The new rig's input fades in, and its filters and bias settle, before it is heard.
const WARM_UP_S: f64 = 0.02;
const CROSSFADE_S: f64 = 0.03;

/// Plays one rig, and crossfades to the next. It never drops one: see `take_retired`.
pub struct Handover {
    current: Box<Rig>,
    /// Keeps the settings that it had, so that a new preset's gain never meets the old one's amp.
    previous: Option<Box<Rig>>,
    /// Frames since the change. From `warm_up_frames + fade_frames` on, `previous` is silent.
    elapsed_frames: usize,
    warm_up_frames: usize,
    fade_frames: usize,
}

impl Handover {
    pub fn new(rig: Box<Rig>) -> Self {
        Self {
            warm_up_frames: (WARM_UP_S * rig.rate) as usize,
            fade_frames: (CROSSFADE_S * rig.rate) as usize,
            current: rig,
            previous: None,
            elapsed_frames: usize::MAX,
        }
    }

    pub fn rig(&self) -> &Rig {
        &self.current
    }

    fn is_fading(&self) -> bool {
        self.elapsed_frames < self.warm_up_frames + self.fade_frames
    }

    /// Whether `change_to` may be called: the last change is over and its rig has been taken.
    pub fn is_ready(&self) -> bool {
        self.previous.is_none()
    }

    pub fn change_to(&mut self, rig: Box<Rig>) {
        debug_assert!(self.is_ready());
        self.previous = Some(std::mem::replace(&mut self.current, rig));
        self.elapsed_frames = 0;
    }

    /// Ends a crossfade at once.
    pub fn finish(&mut self) {
        self.elapsed_frames = usize::MAX;
    }

    /// A rig that is no longer heard, for another thread to drop.
    pub fn take_retired(&mut self) -> Option<Box<Rig>> {
        if self.is_fading() { None } else { self.previous.take() }
    }

    /// As `Rig::process`.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        if !self.is_fading() {
            return self.current.process(left, right);
        }
        for mut new in chunks(left, right) {
            let mut old = [[0.0; CHUNK]; 2];
            let [old_left, old_right] = &mut old;
            let mut old = [&mut old_left[..new[0].len()], &mut old_right[..new[1].len()]];
            for (old, new) in old.iter_mut().zip(&mut new) {
                old.copy_from_slice(new);
                for (frame, sample) in (self.elapsed_frames..).zip(new.iter_mut()) {
                    *sample *= ease(2.0 * frame as f32 / self.warm_up_frames as f32);
                }
            }
            let ([old_left, old_right], [new_left, new_right]) = (&mut old, &mut new);
            self.previous.iter_mut().for_each(|rig| rig.process(old_left, old_right));
            self.current.process(new_left, new_right);
            for (old, new) in old.iter().zip(&mut new) {
                for ((frame, old), new) in (self.elapsed_frames..).zip(&**old).zip(new.iter_mut()) {
                    let faded = frame.saturating_sub(self.warm_up_frames);
                    *new = old + ease(faded as f32 / self.fade_frames as f32) * (*new - old);
                }
            }
            self.elapsed_frames += new[0].len();
        }
    }

    pub fn reset(&mut self) {
        self.finish();
        self.current.reset();
    }
}

impl Adjustable for Handover {
    fn adjust(&mut self, settings: &Settings) {
        self.current.adjust(settings);
    }
}
