//! Turning the repeats down while the guitar plays.

use crate::parts::knobs::Knobs;

/// Of the power's follower. The repeats come back over about half a second.
const ATTACK_S: f64 = 0.005;
const RELEASE_S: f64 = 0.06;
/// At this power, which is -40 dBFS, they are turned down by half as much as they can be.
const HALF_POWER: f32 = 1e-4;
/// At full ducking, under loud playing.
const DEEPEST_DB: f32 = -24.0;

pub struct Ducker {
    attack: f32,
    release: f32,
    power: f32,
    /// The share of the repeats that loud playing takes away.
    depth: Knobs<1>,
}

impl Ducker {
    pub fn new(rate: f64) -> Self {
        let [attack, release] =
            [ATTACK_S, RELEASE_S].map(|seconds| (seconds * rate).recip() as f32);
        Self { attack, release, power: 0.0, depth: Knobs::new(rate) }
    }

    pub fn set(&mut self, amount: f32) {
        self.depth.set([1.0 - 10f32.powf(amount * DEEPEST_DB / 20.0)]);
    }

    pub fn reset(&mut self) {
        self.power = 0.0;
        self.depth.settle();
    }

    #[inline(always)]
    pub fn gain_for(&mut self, dry: f32) -> f32 {
        let gap = dry * dry - self.power;
        self.power += (self.attack * gap).max(self.release * gap);
        1.0 - self.depth.advance()[0] * self.power / (self.power + HALF_POWER)
    }
}
