//! An effect that one oscillator moves, as a block.

use std::any::Any;

use brasa_dsp::block::{Block, BuildContext, CHUNK, Context, Pair, Tempo};
use brasa_dsp::simd;
use fearless_simd::{Level, dispatch, prelude::*};

use super::knobs::Knobs;
use super::lfo::Lfo;
use super::sync;

/// One channel of such an effect. Its kind's first parameters are `sync::rate`, `sync::SYNC` and
/// `sync::note`.
pub trait Modulation: Send + 'static {
    fn new(rate: f64) -> Self;

    /// `values` are the parameters after those three.
    fn set(&mut self, values: &[f32], hertz: f64);

    /// By how many cycles the right channel is ahead of the left, with these values.
    fn stereo_offset(_values: &[f32]) -> f32 {
        0.0
    }

    /// Up to `CHUNK` frames, each with the oscillator's phase.
    fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32], phases: &[f32]);

    fn reset(&mut self);
}

pub struct Modulated<M> {
    level: Level,
    lfo: Lfo,
    stereo_offset: Knobs<1>,
    left: M,
    right: Option<M>,
}

impl<M: Modulation> Modulated<M> {
    pub fn build(context: &BuildContext) -> Option<Box<dyn Block>> {
        Some(Box::new(Self {
            level: simd::level(),
            lfo: Lfo::new(context.rate),
            stereo_offset: Knobs::slow(context.rate),
            left: M::new(context.rate),
            right: context.is_stereo.then(|| M::new(context.rate)),
        }))
    }

    fn channels(&mut self) -> impl Iterator<Item = &mut M> {
        std::iter::once(&mut self.left).chain(&mut self.right)
    }

    fn reset_all_but_the_lfo(&mut self) {
        self.stereo_offset.settle();
        self.channels().for_each(M::reset);
    }
}

impl<M: Modulation> Block for Modulated<M> {
    fn set(&mut self, values: &[f32], tempo: Tempo) {
        let &[hertz, sync, note, ref own @ ..] = values else { return };
        let speed = sync::speed(hertz, sync, note, tempo);
        self.lfo.set(speed);
        self.stereo_offset.set([M::stereo_offset(own)]);
        self.channels().for_each(|channel| channel.set(own, speed.hertz));
    }

    fn process(&mut self, [left, right]: Pair, context: &Context) {
        let phases = &mut [0.0; CHUNK][..left.len()];
        self.lfo.fill(phases, context.song);
        dispatch!(self.level, simd => self.left.process(simd, left, phases));
        if let Some(channel) = &mut self.right {
            self.stereo_offset.over(phases.iter_mut(), |phase, [offset]| *phase += offset);
            dispatch!(self.level, simd => channel.process(simd, right, phases));
        }
    }

    fn reset(&mut self) {
        self.lfo.reset();
        self.reset_all_but_the_lfo();
    }

    fn resume(&mut self, skipped_frames: usize) {
        self.lfo.skip(skipped_frames);
        self.reset_all_but_the_lfo();
    }

    /// The two channels of a stereo guitar must sweep together.
    fn copy_state_from(&mut self, twin: &dyn Block) -> bool {
        if let Some(twin) = (twin as &dyn Any).downcast_ref::<Self>() {
            self.lfo = twin.lfo;
        }
        self.reset_all_but_the_lfo();
        false
    }
}
