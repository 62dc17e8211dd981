//! Changing from one whole rig to another while playing.

use crate::channels::{Scratch, chunks};
use crate::rig::Rig;
use crate::rig::crossfade::{Crossfade, GENTLE};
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
        Self { crossfade: Crossfade::new(rig.rate()), current: rig, previous: None }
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
        for [left, right] in chunks(left, right) {
            let gains = self.crossfade.gains();
            self.crossfade.advance(left.len());
            let mut scratch = Scratch::new();
            let [old_left, old_right] = scratch.copy_of(&[left, right]);
            previous.process(old_left, old_right);
            for channel in [&mut *left, &mut *right] {
                channel.iter_mut().zip(&gains.new_input).for_each(|(sample, gain)| *sample *= gain);
            }
            self.current.process(left, right);
            for (new, old) in [(left, old_left), (right, old_right)] {
                for ((new, old), share) in new.iter_mut().zip(old).zip(&gains.new_output) {
                    *new = *old + share * (*new - *old);
                }
            }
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
