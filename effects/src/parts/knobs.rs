//! Several values that glide together.

use brasa_dsp::ramp::SMOOTHING_S;

/// Like a `Ramp` for each, with one count of frames.
#[derive(Clone, Copy)]
pub struct Knobs<const N: usize> {
    targets: [f32; N],
    steps: [f32; N],
    frames_left: f32,
    length_frames: f32,
}

impl<const N: usize> Knobs<N> {
    pub fn new(rate: f64) -> Self {
        Self::lasting(SMOOTHING_S, rate)
    }

    /// For knobs that move a delay, whose pitch would leap if they moved as fast as a gain does.
    pub fn slow(rate: f64) -> Self {
        Self::lasting(5.0 * SMOOTHING_S, rate)
    }

    fn lasting(seconds: f64, rate: f64) -> Self {
        let length_frames = (seconds * rate).ceil() as f32;
        Self { targets: [0.0; N], steps: [0.0; N], frames_left: 0.0, length_frames }
    }

    pub fn set(&mut self, targets: [f32; N]) {
        if targets != self.targets {
            let values = self.values();
            self.steps = std::array::from_fn(|at| (targets[at] - values[at]) / self.length_frames);
            self.targets = targets;
            self.frames_left = self.length_frames;
        }
    }

    /// Jumps to the targets.
    pub fn settle(&mut self) {
        self.frames_left = 0.0;
    }

    #[inline(always)]
    pub fn values(&self) -> [f32; N] {
        std::array::from_fn(|at| self.targets[at] - self.steps[at] * self.frames_left)
    }

    /// Calls `each` with the values for each of `items`, which are the next frames. At rest that is
    /// a loop of its own, which can run in vectors.
    #[inline(always)]
    pub fn over<T>(&mut self, items: impl Iterator<Item = T>, mut each: impl FnMut(T, [f32; N])) {
        let targets = self.targets;
        if self.frames_left == 0.0 {
            for item in items {
                each(item, targets);
            }
        } else {
            for item in items {
                each(item, self.advance());
            }
        }
    }

    /// The values for the next frame.
    #[inline(always)]
    pub fn advance(&mut self) -> [f32; N] {
        if self.frames_left == 0.0 {
            return self.targets;
        }
        self.frames_left -= 1.0;
        self.values()
    }
}

/// The dry gain and the wet one for two signals that are unlike, so that the sum keeps its power.
pub fn equal_power(mix: f32) -> [f32; 2] {
    let sum = (1.0 - mix).hypot(mix);
    [(1.0 - mix) / sum, mix / sum]
}
