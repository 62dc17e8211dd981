//! Changing from one whole rig to another while playing.

use super::Rig;
use super::crossfade::{Crossfade, GENTLE};
use crate::channels::chunks;
use crate::settings::{Adjustable, Settings};

/// Plays one rig, and crossfades to the next. It never drops one: see `take_retired`. To change
/// only a part of a rig, there is [`Rig::swap`].
pub struct Handover {
    current: Box<Rig>,
    /// Keeps the settings that it had, so that a new preset's gain never meets the old one's amp.
    previous: Option<Box<Rig>>,
    crossfade: Crossfade,
}

impl Handover {
    pub fn new(rig: Box<Rig>) -> Self {
        Self { crossfade: Crossfade::new(rig.rate), current: rig, previous: None }
    }

    pub fn rig(&self) -> &Rig {
        &self.current
    }

    /// Whether `change_to` may be called: the last change is over and its rig has been taken.
    pub fn is_ready(&self) -> bool {
        self.previous.is_none()
    }

    pub fn change_to(&mut self, rig: Box<Rig>) {
        debug_assert!(self.is_ready());
        self.previous = Some(std::mem::replace(&mut self.current, rig));
        self.crossfade.start(GENTLE);
    }

    /// Ends a crossfade at once.
    pub fn finish(&mut self) {
        self.crossfade.finish();
    }

    /// A rig that is no longer heard, for another thread to drop.
    pub fn take_retired(&mut self) -> Option<Box<Rig>> {
        self.previous.take_if(|_| self.crossfade.frames_left() == 0)
    }

    /// As `Rig::process`.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Some(previous) = self.previous.as_mut().filter(|_| self.crossfade.frames_left() > 0)
        else {
            return self.current.process(left, right);
        };
        for channels in chunks(left, right) {
            let frames = channels[0].len();
            self.crossfade.mix(
                channels,
                |[left, right]| previous.process(left, right),
                |[left, right]| self.current.process(left, right),
            );
            self.crossfade.advance(frames);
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
