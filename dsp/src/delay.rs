//! Delay lines.

/// Recent samples, to be read at any distance up to the length it was made for.
#[derive(Clone)]
pub struct Delay {
    /// Its length is a power of two, so that positions wrap with a mask.
    ring: Box<[f32]>,
    newest: usize,
}

impl Delay {
    pub fn new(most_frames: usize) -> Self {
        Self { ring: vec![0.0; (most_frames + 4).next_power_of_two()].into(), newest: 0 }
    }

    #[inline]
    pub fn push(&mut self, sample: f32) {
        self.newest = (self.newest + 1) & (self.ring.len() - 1);
        self.ring[self.newest] = sample;
    }

    /// The sample pushed `frames` before the newest.
    #[inline]
    pub fn at(&self, frames: usize) -> f32 {
        self.ring[self.newest.wrapping_sub(frames) & (self.ring.len() - 1)]
    }

    /// As `at`, between samples, by a cubic through the nearest four that have arrived.
    #[inline]
    pub fn between(&self, frames: f32) -> f32 {
        let first = (frames as usize).saturating_sub(1);
        let d = frames - first as f32;
        let (d1, d2, d3) = (d - 1.0, d - 2.0, d - 3.0);
        d2 * d3 * (0.5 * d * self.at(first + 1) - (1.0 / 6.0) * d1 * self.at(first))
            + d * d1 * ((1.0 / 6.0) * d2 * self.at(first + 3) - 0.5 * d3 * self.at(first + 2))
    }

    /// Delays `samples` in place by a whole number of frames.
    pub fn shift(&mut self, samples: &mut [f32], frames: usize) {
        if frames > 0 {
            for sample in samples {
                self.push(*sample);
                *sample = self.at(frames);
            }
        }
    }

    pub fn reset(&mut self) {
        self.ring.fill(0.0);
    }

    pub fn copy_state_from(&mut self, twin: &Self) {
        self.ring.copy_from_slice(&twin.ring);
        self.newest = twin.newest;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_a_cubic_exactly_between_samples() {
        let curve = |time: f32| 0.01 * time.powi(3) - time;
        let mut delay = super::Delay::new(8);
        (0..=10).for_each(|time| delay.push(curve(time as f32)));
        for frames in [0.0, 0.3, 1.0, 4.75] {
            assert!((delay.between(frames) - curve(10.0 - frames)).abs() < 1e-5);
        }
    }
}
