//! The echo and reverb that are playing, and earlier ones that still ring.
//!
//! Effects that are replaced lose their input and keep their settings, so a tail goes on exactly as
//! it would have.

use super::crossfade::Crossfade;
use crate::channels::{Pair, Scratch, add};
use crate::effects::Effects;
use crate::ramp::Ramp;

/// How many replaced effects are kept: two ring on, and the one in the last place is faded out.
const PLACES: usize = 3;

pub struct Spillover {
    pub playing: Box<Effects>,
    /// The newest first, each with the gain of its output.
    earlier: [(Option<Box<Effects>>, Ramp); PLACES],
    /// The newest of those still gets the part of the input that a crossfade has not taken away.
    is_handing_over: bool,
}

/// Whether anything is heard of an earlier one.
fn is_heard((effects, gain): &(Option<Box<Effects>>, Ramp)) -> bool {
    effects.as_ref().is_some_and(|effects| effects.is_ringing()) && !gain.rests_at(0.0)
}

impl Spillover {
    pub fn new(playing: Box<Effects>, rate: f64) -> Self {
        let earlier = std::array::from_fn(|_| (None, Ramp::new(0.0, rate)));
        Self { playing, earlier, is_handing_over: false }
    }

    /// Goes over to `next`, if there is one, with the crossfade that now begins. Leaves in its place
    /// any that had to make room.
    pub fn swap(&mut self, next: &mut Option<Box<Effects>>) {
        self.is_handing_over = next.is_some();
        let Some(effects) = next else { return };
        std::mem::swap(&mut self.playing, effects);
        let free = self.earlier.iter().position(|place| !is_heard(place)).unwrap_or(PLACES - 1);
        self.earlier[..=free].rotate_right(1);
        let (newest, gain) = &mut self.earlier[0];
        std::mem::swap(newest, next);
        gain.set(1.0);
        gain.settle();
        self.earlier[PLACES - 1].1.set(0.0);
    }

    /// One that has fallen silent. Not during a crossfade.
    pub fn take_silent(&mut self) -> Option<Box<Effects>> {
        self.earlier.iter_mut().filter(|place| !is_heard(place)).find_map(|place| place.0.take())
    }

    /// Up to `CHUNK` frames.
    pub fn process(&mut self, mut channels: Pair, crossfade: &Crossfade) {
        self.is_handing_over &= crossfade.frames_left() > 0;
        if !self.is_handing_over && !self.earlier.iter().any(is_heard) {
            return self.playing.process(channels);
        }
        let mut scratch = Scratch::new();
        let mut earlier = scratch.sized_like(&channels);
        if self.is_handing_over {
            for (new, old) in channels.iter_mut().zip(&mut earlier) {
                for ((new, old), share) in
                    new.iter_mut().zip(old.iter_mut()).zip(crossfade.shares())
                {
                    (*old, *new) = (*new - share * *new, share * *new);
                }
            }
        }
        self.playing.process(channels.each_mut().map(|channel| &mut **channel));
        for (index, place) in self.earlier.iter_mut().enumerate() {
            let is_wanted = is_heard(place) || index == 0 && self.is_handing_over;
            if let (Some(effects), gain) = place
                && is_wanted
            {
                effects.process(earlier.each_mut().map(|channel| &mut **channel));
                gain.apply_to_pair(&mut earlier);
                add(&mut channels, &earlier);
                earlier.iter_mut().for_each(|channel| channel.fill(0.0));
            }
        }
    }

    pub fn reset(&mut self) {
        self.playing.reset();
        self.is_handing_over = false;
        for (_, gain) in &mut self.earlier {
            gain.set(0.0);
            gain.settle();
        }
    }

    pub fn tail_frames(&self) -> usize {
        let ringing =
            self.earlier.iter().filter(|place| is_heard(place)).flat_map(|place| &place.0);
        ringing.chain([&self.playing]).map(|effects| effects.tail_frames()).max().unwrap_or(0)
    }
}
