//! What the reverbs share: a pre-delay before their space, and filters and the mix after it.

use brasa_dsp::Processor;
use brasa_dsp::block::{
    Block, Context, Design, Pair, Parameter, PreDelay, Scratch, Tempo, mix_gains,
};
use brasa_dsp::filter::{Gliding, Section};
use brasa_dsp::settings::Range;

use super::knobs::Knobs;

/// Longer than the way through any pre-delay and space.
pub const MEMORY_S: f64 = 0.8;

/// Its first echoes come later than a room's, and its air takes the treble sooner.
pub const HALL: Design = Design {
    lines_ms: [23.0, 181.0],
    diffuser_ms: &[7.0, 17.0, 41.0],
    treble_decay: 0.5,
    dispersion: None,
};

pub const fn decay(shortest_s: f32, longest_s: f32, default: f32) -> Parameter {
    Parameter::new("decay", "Decay", Range::Logarithmic(shortest_s, longest_s), default).unit("s")
}

pub const fn pre_delay(default: f32) -> Parameter {
    Parameter::new("pre_delay", "Pre-delay", Range::Linear(0.0, 200.0), default).unit("ms")
}

pub const fn tone(default: f32) -> Parameter {
    Parameter::new("tone", "Tone", Range::Logarithmic(1000.0, 20_000.0), default).unit("Hz")
}

/// Turns its input into a tail that is about as loud. Its kind's first parameters are `decay`,
/// `pre_delay`, `tone` and the mix.
pub trait Space: Send + 'static {
    const LOW_CUT_HERTZ: f64;

    /// `values` are the parameters after those four.
    fn set(&mut self, decay_s: f32, values: &[f32]);

    fn process(&mut self, audio: Pair);

    fn reset(&mut self);
}

pub struct Reverb<S> {
    pre_delay: PreDelay,
    space: S,
    filters: [Gliding<2>; 2],
    gains: Knobs<2>,
    tail_frames: usize,
    rate: f64,
}

impl<S: Space> Reverb<S> {
    pub fn boxed(space: S, rate: f64) -> Option<Box<dyn Block>> {
        Some(Box::new(Self {
            pre_delay: PreDelay::new(rate),
            space,
            filters: [Gliding::new([Section::low_pass(1000.0, rate); 2], rate); 2],
            gains: Knobs::new(rate),
            tail_frames: 0,
            rate,
        }))
    }
}

impl<S: Space> Block for Reverb<S> {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[decay_s, pre_delay_ms, tone_hertz, mix, ref own @ ..] = values else { return };
        self.pre_delay.set(pre_delay_ms);
        self.space.set(decay_s, own);
        let low_cut = Section::high_pass(S::LOW_CUT_HERTZ, self.rate);
        let high_cut = Section::low_pass(tone_hertz.into(), self.rate);
        for filters in &mut self.filters {
            filters.set([low_cut, high_cut]);
        }
        self.gains.set(mix_gains(mix));
        // Twice the decay, since a shimmer's octaves begin late.
        self.tail_frames =
            self.pre_delay.frames() + (2.0 * f64::from(decay_s) * self.rate) as usize;
    }

    fn process(&mut self, audio: Pair, _: &Context) {
        let mut scratch = Scratch::new();
        let [wet_left, wet_right] = scratch.copy_of(&audio);
        self.pre_delay.process(&mut [wet_left, wet_right]);
        self.space.process([wet_left, wet_right]);
        let gains = self.gains;
        // The left comes last, so that its count of frames is the one that is kept.
        for ((dry, wet), filters) in
            audio.into_iter().zip([wet_left, wet_right]).zip(&mut self.filters).rev()
        {
            filters.process(wet);
            self.gains = gains;
            self.gains.over(dry.iter_mut().zip(wet), |(sample, wet), [dry_gain, wet_gain]| {
                *sample = dry_gain * *sample + wet_gain * *wet;
            });
        }
    }

    fn reset(&mut self) {
        self.pre_delay.clear();
        self.pre_delay.settle();
        self.space.reset();
        self.filters.iter_mut().for_each(Gliding::reset);
        self.gains.settle();
    }

    fn tail_frames(&self) -> usize {
        self.tail_frames
    }
}
