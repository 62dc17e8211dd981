//! Seeded random numbers.

/// SplitMix64. The test signal and the built-in sounds are made from its sequence, which therefore
/// must never change; libraries do not promise that.
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// From 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.unit() * end as f64) as usize
    }

    /// Uniform white noise between -1 and 1.
    pub fn noise(&mut self, frames: usize) -> Vec<f32> {
        (0..frames).map(|_| self.between(-1.0, 1.0) as f32).collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn follows_the_published_sequence() {
        let first = (0xe220_a839_7b1d_cdaf_u64 >> 11) as f64 / (1u64 << 53) as f64;
        assert_eq!(super::Random::new(0).unit(), first);
    }
}
