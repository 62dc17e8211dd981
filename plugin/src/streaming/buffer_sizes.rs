//! The buffer sizes that are worth offering, of those that a driver takes.

/// What is asked for where a system's own default is 20 ms or more, which a player feels.
#[cfg(feature = "standalone")]
pub const PLAYABLE_FRAMES: u32 = 128;

const USUAL_FRAMES: [u32; 10] = [16, 32, 48, 64, 96, 128, 192, 256, 512, 1024];

/// For a driver that takes `least`, and every `step` more up to `most`. Never empty.
pub fn in_steps(least: u32, most: u32, step: u32) -> Vec<u32> {
    let step = step.max(1);
    let fit = |frames: u32| least + frames.saturating_sub(least).div_ceil(step) * step;
    let mut sizes: Vec<u32> = USUAL_FRAMES.map(fit).into();
    sizes.retain(|&frames| frames <= most.max(least));
    sizes.dedup();
    if sizes.is_empty() { vec![least] } else { sizes }
}

/// For one that takes `least`, doubled any number of times up to `most`. Never empty.
#[cfg(any(not(target_os = "macos"), test))]
pub fn doubling(least: u32, most: u32) -> Vec<u32> {
    let double = |frames: &u32| frames.checked_mul(2).filter(|&frames| frames <= most);
    std::iter::successors(Some(least.max(1)), double).collect()
}

#[cfg(any(windows, test))]
pub fn nearest(sizes: &[u32], wanted: u32) -> u32 {
    sizes.iter().copied().min_by_key(|frames| frames.abs_diff(wanted)).unwrap_or(wanted)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_sizes_that_the_driver_takes_are_offered() {
        assert_eq!(in_steps(480, 480, 1), [480]);
        assert_eq!(in_steps(40, 300, 20), [40, 60, 80, 100, 140, 200, 260]);
        assert_eq!(in_steps(1, 8, 1), [1]);
        assert_eq!(doubling(48, 500), [48, 96, 192, 384]);
        assert_eq!(nearest(&doubling(48, 500), 128), 96);
    }
}
