//! Effects on a send, and the mix of their return with the dry signal.

use crate::channels::{CHUNK, Pair, Scratch, Silence};
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};

/// Turns its input into the wet signal alone. As for [`Processor`](crate::Processor), no method
/// allocates.
pub trait Effect: Adjustable + Send {
    /// Up to `CHUNK` frames, in place.
    fn process(&mut self, channels: Pair);

    /// Forgets all past input.
    fn clear(&mut self);

    /// Moves every control straight to its target. It is called only on an effect that is clear.
    fn settle(&mut self);

    /// Once nothing has gone in or come out for this long, it holds no sound.
    fn memory_frames(&self) -> usize;

    fn tail_frames(&self) -> usize;
}

/// An effect that sleeps, at no cost, while it holds no sound and is sent none.
struct SendEffect {
    effect: Box<dyn Effect>,
    send: Ramp,
    silence: Silence,
    /// Nothing has played since it was reset, so its long lines need no clearing.
    is_clear: bool,
}

impl SendEffect {
    fn is_ringing(&self) -> bool {
        !self.silence.has_lasted(self.effect.memory_frames())
    }

    fn is_idle(&self) -> bool {
        self.send.rests_at(0.0) && !self.is_ringing()
    }

    fn add_return(&mut self, dry: &Pair, returned: &mut Pair) {
        let mut scratch = Scratch::new();
        let mut wet = scratch.copy_of(dry);
        self.send.apply_to_pair(&mut wet);
        self.silence.hear(&wet);
        if self.is_ringing() {
            self.is_clear = false;
            self.effect.process(wet.each_mut().map(|channel| &mut **channel));
            self.silence.hear_also(&wet);
            crate::channels::add(returned, &wet);
        }
    }
}

/// Of its effects, the chosen one is sent the signal, and all are heard.
pub struct SendStage {
    mix: Control,
    choice: Option<Control>,
    effects: Box<[SendEffect]>,
    dry: Ramp,
    wet: Ramp,
}

impl SendStage {
    pub fn new(
        mix: Control,
        choice: Option<Control>,
        effects: Vec<Box<dyn Effect>>,
        rate: f64,
    ) -> Self {
        let (dry, wet) = (Ramp::new(1.0, rate), Ramp::new(0.0, rate));
        let feed =
            |effect| SendEffect { effect, send: wet, silence: Silence::ENDLESS, is_clear: true };
        Self { mix, choice, effects: effects.into_iter().map(feed).collect(), dry, wet }
    }

    pub fn is_ringing(&self) -> bool {
        self.effects.iter().any(SendEffect::is_ringing)
    }

    pub fn process(&mut self, mut channels: Pair) {
        debug_assert!(channels[0].len() <= CHUNK);
        if self.dry.rests_at(1.0) && self.effects.iter().all(SendEffect::is_idle) {
            return self.wet.settle();
        }
        let mut scratch = Scratch::new();
        let mut returned = scratch.sized_like(&channels);
        for fed in self.effects.iter_mut().filter(|fed| !fed.is_idle()) {
            fed.add_return(&channels, &mut returned);
        }
        self.dry.apply_to_pair(&mut channels);
        self.wet.apply_to_pair(&mut returned);
        crate::channels::add(&mut channels, &returned);
    }

    pub fn reset(&mut self) {
        self.dry.settle();
        self.wet.settle();
        for fed in &mut self.effects {
            fed.send.settle();
            fed.silence = Silence::ENDLESS;
            if !std::mem::replace(&mut fed.is_clear, true) {
                fed.effect.clear();
            }
            fed.effect.settle();
        }
    }

    pub fn tail_frames(&self) -> usize {
        let heard = self.effects.iter().filter(|fed| !fed.is_idle());
        heard.map(|fed| fed.effect.tail_frames()).max().unwrap_or(0)
    }
}

/// The dry gain and the wet one. Up to half, the mix only adds the effect, so that switching it on
/// never makes the guitar quieter. From there it takes the dry signal away.
pub fn mix_gains(mix: f32) -> [f32; 2] {
    [(2.0 - 2.0 * mix).min(1.0), (2.0 * mix).min(1.0)]
}

impl Adjustable for SendStage {
    fn adjust(&mut self, settings: &Settings) {
        let chosen = self.choice.map_or(0, |choice| settings[choice] as usize);
        let exists = chosen < self.effects.len();
        let [dry, wet] = mix_gains(settings[self.mix]);
        self.dry.set(if exists { dry } else { 1.0 });
        self.wet.set(wet);
        for (index, fed) in self.effects.iter_mut().enumerate() {
            fed.send.set(f32::from(index == chosen));
            fed.effect.adjust(settings);
        }
    }
}
