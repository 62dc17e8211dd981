//! Smoothing of controls.

/// How long a control takes to reach a new value.
pub const SMOOTHING_S: f64 = 0.02;

/// Moves to its target in a straight line, one step per frame.
#[derive(Clone, Copy)]
pub struct Ramp {
    target: f32,
    step: f32,
    /// The value is `target - step * frames_left`, so that it ends exactly on the target.
    frames_left: u32,
    length_frames: u32,
}

impl Ramp {
    pub fn new(value: f32, rate: f64) -> Self {
        Self::lasting(SMOOTHING_S, value, rate)
    }

    /// One whose moves take `seconds`.
    #[doc(hidden)]
    pub fn lasting(seconds: f64, value: f32, rate: f64) -> Self {
        let length_frames = (seconds * rate) as u32;
        Self { target: value, step: 0.0, frames_left: 0, length_frames }
    }

    pub fn set(&mut self, target: f32) {
        if target != self.target {
            self.step = (target - self.value()) / self.length_frames as f32;
            (self.target, self.frames_left) = (target, self.length_frames);
        }
    }

    pub(crate) fn target(&self) -> f32 {
        self.target
    }

    /// Jumps to the target.
    pub fn settle(&mut self) {
        self.frames_left = 0;
    }

    #[inline]
    pub fn is_moving(&self) -> bool {
        self.frames_left > 0
    }

    #[inline]
    pub fn rests_at(&self, value: f32) -> bool {
        !self.is_moving() && self.target == value
    }

    #[inline]
    pub fn value(&self) -> f32 {
        self.target - self.step * self.frames_left as f32
    }

    #[inline]
    pub fn advance(&mut self) -> f32 {
        self.frames_left = self.frames_left.saturating_sub(1);
        self.value()
    }

    /// As `advance`, for a ramp between 0 and 1, with the corners rounded off.
    #[inline]
    pub fn advance_eased(&mut self) -> f32 {
        ease(self.advance())
    }

    /// Multiplies by the ramp.
    pub fn apply(&mut self, samples: &mut [f32]) {
        if self.is_moving() {
            samples.iter_mut().for_each(|sample| *sample *= self.advance());
        } else if self.target != 1.0 {
            samples.iter_mut().for_each(|sample| *sample *= self.target);
        }
    }

    /// As `apply`, to both channels of the same frames.
    #[doc(hidden)]
    pub fn apply_to_pair(&mut self, [left, right]: &mut [&mut [f32]; 2]) {
        let mut copy = *self;
        copy.apply(right);
        self.apply(left);
    }
}

/// A gain that moves to its target evenly in decibels. Two straight lines that move against each
/// other over 36 dB would meet 24 dB too loud.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct GainRamp {
    target: f32,
    /// On the even path.
    value: f64,
    /// Of each frame's value to the one before.
    ratio: f64,
    /// Follows `value` through a low-pass, which rounds the corners at both ends of the path.
    heard: f64,
    rounding: f64,
    /// Of the path and of the low-pass's settling after it.
    frames_left: u32,
    path_frames: u32,
    settling_frames: u32,
}

impl GainRamp {
    pub fn new(gain: f32, rate: f64) -> Self {
        Self::lagging(gain, 0.0, rate)
    }

    /// One that moves `lag_s` later than the others.
    pub(crate) fn lagging(gain: f32, lag_s: f64, rate: f64) -> Self {
        const LEAST_ROUNDING_S: f64 = 0.0003;
        let rounding_frames = (LEAST_ROUNDING_S + lag_s) * rate;
        Self {
            target: gain,
            value: gain.into(),
            ratio: 1.0,
            heard: gain.into(),
            rounding: 1.0 - (-1.0 / rounding_frames).exp(),
            frames_left: 0,
            path_frames: (SMOOTHING_S * rate) as u32,
            // By then, less is left of the lag than a sample can hold.
            settling_frames: (16.0 * rounding_frames) as u32,
        }
    }

    /// To or from zero, it jumps.
    pub fn set(&mut self, target: f32) {
        if target == self.target {
            return;
        }
        self.target = target;
        self.ratio = (f64::from(target) / self.value).powf(f64::from(self.path_frames).recip());
        self.frames_left = self.path_frames + self.settling_frames;
        if !self.ratio.is_normal() {
            self.settle();
        }
    }

    /// Jumps to the target.
    pub fn settle(&mut self) {
        self.value = self.target.into();
        self.heard = self.value;
        self.frames_left = 0;
    }

    /// Multiplies by the gain.
    pub fn apply(&mut self, samples: &mut [f32]) {
        let (moving, resting) = samples.split_at_mut(samples.len().min(self.frames_left as usize));
        for sample in moving {
            if self.frames_left > self.settling_frames {
                self.value *= self.ratio;
            }
            self.frames_left -= 1;
            self.heard += self.rounding * (self.value - self.heard);
            *sample *= self.heard as f32;
        }
        if self.target != 1.0 {
            resting.iter_mut().for_each(|sample| *sample *= self.target);
        }
    }

    /// As `apply`, to both channels of the same frames.
    pub fn apply_to_pair(&mut self, [left, right]: &mut [&mut [f32]; 2]) {
        let mut copy = *self;
        copy.apply(right);
        self.apply(left);
    }
}

/// Smoothstep: an S-curve from 0 to 1.
#[inline]
pub fn ease(progress: f32) -> f32 {
    let x = progress.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Fades the last `frames` to silence.
pub fn fade_out(samples: &mut [f32], frames: usize) {
    for (index, sample) in samples.iter_mut().rev().take(frames).enumerate() {
        *sample *= ease((index + 1) as f32 / (frames + 1) as f32);
    }
}

/// Fades the first `frames` in from silence.
pub fn fade_in(samples: &mut [f32], frames: usize) {
    for (index, sample) in samples.iter_mut().take(frames).enumerate() {
        *sample *= ease((index + 1) as f32 / (frames + 1) as f32);
    }
}
