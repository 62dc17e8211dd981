//! Where an impulse response starts, after any silence or hiss.

use crate::measure::{peak, rms};

/// In silence, the response starts where it first comes within 50 dB of its peak.
const ONSET_SHARE: f32 = 0.003;
/// What comes within 12 dB of the peak is never noise. The lead-in is all that lies before it.
const ARRIVAL_SHARE: f32 = 0.25;
/// Gaussian noise passes six times its RMS once in hours.
const NOISE_CREST: f32 = 6.0;
/// A shorter lead-in cannot be told from the response's own rise, and is no lag to speak of.
const SHORTEST_LEAD_IN_S: f64 = 0.002;
/// The noise is judged on this much at least, where there is as much.
const USUAL_LEAD_IN_S: f64 = 0.01;
/// Noise is steady: the thirds of the lead-in lie within 6 dB. A swell or pre-ringing grows more.
const MOST_GROWTH: f32 = 2.0;
/// Each third of the lead-in is measured as the median RMS of this many blocks.
const BLOCKS: usize = 5;

/// The first frame that belongs to the response.
pub fn find(channels: &[Vec<f32>], rate: f64) -> usize {
    let loudest = |frame: usize| channels.iter().map(|taps| taps[frame].abs()).fold(0.0, f32::max);
    let envelope: Vec<f32> = (0..channels[0].len()).map(loudest).collect();
    let first_over = |level: f32| envelope.iter().position(|&size| size > level).unwrap_or(0);
    let top = peak(&envelope);
    let (audible, arrival) = (first_over(ONSET_SHARE * top), first_over(ARRIVAL_SHARE * top));

    let start = audible.min(arrival.saturating_sub((USUAL_LEAD_IN_S * rate) as usize));
    let lead_in = &envelope[start.max(first_over(0.0))..arrival];
    let is_long = lead_in.len() >= (3 * BLOCKS).max((SHORTEST_LEAD_IN_S * rate) as usize);
    match is_long.then(|| steady_level(lead_in)).flatten().map(|noise| NOISE_CREST * noise) {
        Some(ceiling) if (ONSET_SHARE * top..ARRIVAL_SHARE * top).contains(&ceiling) => {
            // Back down the rising edge, to where it leaves the noise.
            envelope[..first_over(ceiling)]
                .iter()
                .rposition(|&size| size < ceiling / 2.0)
                .map_or(0, |last| last + 1)
                .max(audible)
        }
        _ => audible,
    }
}

/// The RMS of `lead_in`, if it is steady. Medians keep a quiet early arrival from counting.
fn steady_level(lead_in: &[f32]) -> Option<f32> {
    let block_frames = lead_in.len() / (3 * BLOCKS);
    let mut thirds = [0, 1, 2].map(|third| {
        let blocks = lead_in.chunks(block_frames).skip(third * BLOCKS).take(BLOCKS);
        let mut levels: Vec<f32> = blocks.map(|block| rms(block) as f32).collect();
        *levels.select_nth_unstable_by(BLOCKS / 2, f32::total_cmp).1
    });
    thirds.sort_by(f32::total_cmp);
    (thirds[2] <= MOST_GROWTH * thirds[0]).then_some(thirds[2])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::cabinet::Synthetic;
    use crate::measure::sine;

    const RATE: f64 = 48_000.0;

    /// A cabinet with a peak of 0.5 after `lead_frames`, with `noise` all through.
    fn late(lead_frames: usize, noise: &[f32]) -> Vec<f32> {
        let taps =
            [vec![0.0; lead_frames], Synthetic::Open1x12.response().channels.remove(0)].concat();
        taps.iter().zip(noise.iter().cycle()).map(|(tap, noise)| tap + noise).collect()
    }

    /// Close to Gaussian, with this RMS.
    fn hiss(level: f64, seed: u64) -> Vec<f32> {
        let uniform = Random::new(seed).noise(12 * 60_000);
        let mut sums: Vec<f32> = uniform.chunks(12).map(|terms| terms.iter().sum()).collect();
        let gain = level / rms(&sums);
        crate::measure::scale(&mut sums, gain);
        sums
    }

    #[test]
    fn hiss_and_hum_before_a_response_are_passed_over() {
        let noises = [
            hiss(1e-5, 1),
            hiss(4e-4, 2),
            hiss(2e-3, 3),
            hiss(0.01, 4),
            sine(50.0, 0.005, 960, RATE),
        ];
        for (index, noise) in noises.iter().enumerate() {
            for lead_frames in [150, 1000, 9600, 48_000].into_iter().skip(index / 4) {
                let taps = late(lead_frames, noise);
                let after_silence = [&[0.0; 5000], &taps[..]].concat();
                let onsets = [find(&[taps], RATE), find(&[after_silence], RATE) - 5000];
                let are_right = onsets.iter().all(|onset| onset.abs_diff(lead_frames) <= 3);
                assert!(are_right, "noise {index}, {lead_frames}: {onsets:?}");
            }
        }
    }

    #[test]
    fn a_quiet_early_arrival_in_any_channel_is_kept() {
        let (left, mut right) = (late(9600, &hiss(1e-3, 1)), late(9600, &hiss(1e-3, 2)));
        right[9000] += 0.02;
        assert_eq!(find(&[left, right], RATE), 9000);
    }

    #[test]
    fn a_swell_is_not_taken_for_hiss() {
        for power in [1, 2, 4] {
            let grow = |(at, sample): (i32, f32)| sample * (at as f32 / 60_000.0).powi(power);
            let swell: Vec<f32> = (0..).zip(hiss(0.1, 1)).map(grow).collect();
            let audible = ONSET_SHARE * peak(&swell);
            let wanted = swell.iter().position(|sample| sample.abs() > audible);
            assert_eq!(Some(find(&[swell], RATE)), wanted);
        }
    }
}
