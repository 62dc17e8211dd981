//! Playing a line at another speed, through its splices.

use brasa_dsp::ramp::ease;
use fearless_simd::prelude::*;

use super::partials::{Partials, Tuning};
use crate::parts::line::{Line, SHORTEST_DELAY};

/// Over this time the partials are compared with the signal.
const JUDGING_S: f64 = 0.01;

#[derive(Clone, Copy)]
struct Tap {
    delay: f64,
    partials: Partials,
}

/// A crossfade that keeps the level, whether its two sides are alike or not.
#[derive(Clone, Copy)]
pub struct Fade {
    /// From 0 to 1.
    progress: f32,
    step: f32,
    likeness: f32,
}

impl Fade {
    pub const OVER: Self = Self { progress: 1.0, step: 0.0, likeness: 1.0 };

    pub fn new(frames: f64, likeness: f32) -> Self {
        Self { progress: 0.0, step: frames.max(1.0).recip() as f32, likeness: likeness.max(0.0) }
    }

    #[inline(always)]
    pub fn is_over(&self) -> bool {
        self.progress >= 1.0
    }

    #[inline(always)]
    pub fn mix(&mut self, old: f32, new: f32) -> f32 {
        self.progress += self.step;
        let share = ease(self.progress);
        let power = 1.0 - 2.0 * (1.0 - self.likeness) * share * (1.0 - share);
        (old + share * (new - old)) / power.sqrt()
    }
}

#[derive(Clone, Copy)]
pub struct Stream {
    tap: Tap,
    /// The one that is fading out.
    old_tap: Tap,
    fade: Fade,
    tuning: Tuning,
    has_partials: bool,
    /// Whether any partial's phase has been turned.
    is_corrected: bool,
    /// The powers of the signal, of the partials' sum, and of what they leave.
    powers: [f32; 3],
    smoothing: f32,
}

impl Stream {
    pub fn new(delay: f64, rate: f64) -> Self {
        let tap = Tap { delay, partials: Partials::NONE };
        Self {
            tap,
            old_tap: tap,
            fade: Fade::OVER,
            tuning: Tuning::NONE,
            has_partials: false,
            is_corrected: false,
            powers: [0.0; 3],
            smoothing: (JUDGING_S * rate).recip() as f32,
        }
    }

    pub fn delay(&self) -> f64 {
        self.tap.delay
    }

    pub fn is_fading(&self) -> bool {
        !self.fade.is_over()
    }

    /// The share of the signal's power that is in no partial that it follows.
    pub fn unfollowed_share(&self) -> f32 {
        let [signal, _, rest] = self.powers;
        if self.has_partials { rest / (signal + 1e-20) } else { 1.0 }
    }

    /// The strings have been stopped, and the resonators would ring on.
    pub fn rings_falsely(&self) -> bool {
        let [signal, partials, _] = self.powers;
        self.is_corrected && partials > 2.0 * signal
    }

    pub fn follow(&mut self, peaks: impl Iterator<Item = f32>, ratio: f32, rate: f64) {
        self.tuning.update(
            peaks,
            ratio,
            rate as f32,
            [&mut self.tap.partials, &mut self.old_tap.partials],
        );
        self.has_partials = !self.tuning.is_empty();
    }

    /// To `delay`. Unless `corrects`, the wave is taken to be the same there.
    pub fn splice(&mut self, delay: f64, corrects: bool, fade: Fade) {
        self.old_tap = self.tap;
        if corrects {
            self.tap.partials = self.tap.partials.spliced(&self.tuning, self.tap.delay - delay);
            self.is_corrected = true;
        }
        self.tap.delay = delay;
        self.fade = fade;
    }

    /// The next frame. `line` has that frame of input and `ahead` more, and the delay grows by `drift`.
    #[inline(always)]
    pub fn next<S: Simd>(&mut self, simd: S, line: &Line, ahead: f64, drift: f64) -> f32 {
        self.tap.delay = (self.tap.delay + drift).max(SHORTEST_DELAY);
        let mut sample = line.read(simd, self.tap.delay + ahead);
        if self.has_partials {
            let followed = self.tap.partials.follow(simd, &self.tuning, sample);
            for (power, value) in
                self.powers.iter_mut().zip([sample, followed.sum, sample - followed.sum])
            {
                *power += self.smoothing * (value * value - *power);
            }
            sample += followed.correction;
        }
        if self.fade.is_over() {
            return sample;
        }
        self.old_tap.delay = (self.old_tap.delay + drift).max(SHORTEST_DELAY);
        let mut old = line.read(simd, self.old_tap.delay + ahead);
        if self.has_partials {
            old += self.old_tap.partials.follow(simd, &self.tuning, old).correction;
        }
        self.fade.mix(old, sample)
    }
}
