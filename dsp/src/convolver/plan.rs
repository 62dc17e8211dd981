//! Which partition sizes to use, and how to share a partition's work among ticks.

use std::ops::Range;

use super::TICK;

/// Beyond this, buffers leave the cache faster than partitions are saved.
const LARGEST_PARTITION: usize = 32_768;

/// The first tap of the segment with partitions of `size`. It is late enough that the work for a
/// block may take as long as the next block takes to arrive.
pub fn first_tap(size: usize) -> usize {
    if size == TICK { 0 } else { 2 * size - TICK }
}

/// The cheapest rising series of partition sizes, starting from one tick.
pub fn partition_sizes(taps: usize, transforms: usize, routes: usize) -> Vec<usize> {
    cheapest_from(TICK, taps, transforms as f32 / routes.max(1) as f32).1
}

/// Cost is per frame, counted in multiplications by one partition.
fn cheapest_from(size: usize, taps: usize, transforms_per_route: f32) -> (f32, Vec<usize>) {
    let cost_until = |end: usize| {
        transforms_per_route * size.ilog2() as f32 + (end - first_tap(size)).div_ceil(size) as f32
    };
    let mut best = (cost_until(taps), vec![size]);
    let mut next = 4 * size;
    while next <= LARGEST_PARTITION && first_tap(next) < taps {
        let (rest, sizes) = cheapest_from(next, taps, transforms_per_route);
        let cost = cost_until(first_tap(next)) + rest;
        if cost < best.0 {
            best = (cost, [vec![size], sizes].concat());
        }
        next *= 2;
    }
    best
}

/// Cuts `steps`, each with its cost per group, into `ticks` shares of equal cost, keeping the order.
pub fn spread<Step: Copy>(
    steps: &[(Step, usize)],
    groups: usize,
    ticks: usize,
) -> Vec<Vec<(Step, Range<usize>)>> {
    let total: usize = steps.iter().map(|(_, cost)| cost * groups).sum();
    let mut shares = vec![Vec::new(); ticks];
    let mut start = 0;
    for &(step, cost) in steps {
        let done_by =
            |tick: usize| (total * tick / ticks).saturating_sub(start).div_ceil(cost).min(groups);
        for (tick, share) in shares.iter_mut().enumerate() {
            let range = done_by(tick)..done_by(tick + 1);
            if !range.is_empty() {
                share.push((step, range));
            }
        }
        start += cost * groups;
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_tick_exceeds_its_share_by_more_than_one_group() {
        let steps = [(0, 1), (1, 3), (2, 20), (3, 2)];
        let shares = spread(&steps, 128, 64);
        let costs: Vec<usize> = shares
            .iter()
            .map(|share| share.iter().map(|(step, range)| steps[*step].1 * range.len()).sum())
            .collect();
        assert_eq!(costs.iter().sum::<usize>(), 26 * 128);
        assert!(costs.iter().all(|&cost| cost <= 26 * 2 + 20), "{costs:?}");
    }
}
