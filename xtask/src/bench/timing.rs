//! Timing a processor block by block.

use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 5;
const MOST_BLOCKS: usize = 20_000;
const MOST_PER_ROUND: Duration = Duration::from_millis(250);

/// Microseconds per block.
#[derive(Clone, Copy)]
pub struct Cost {
    pub mean: f64,
    pub worst_in_1000: f64,
}

/// Feeds `input` round and round. Each figure is the best of several rounds, since interruptions
/// only ever add time. The mean comes from a loop with no clock in it.
pub fn cost(input: &[f32], frames: usize, mut process: impl FnMut(&mut [f32])) -> Cost {
    let (mut blocks, mut buffer) = (input.chunks_exact(frames).cycle(), vec![0.0; frames]);
    let mut next = || {
        buffer.copy_from_slice(blocks.next().expect("the input is longer than a block"));
        process(black_box(&mut buffer));
    };
    // The warm-up also fills the history of the longest response.
    let start = Instant::now();
    let count =
        (0..MOST_BLOCKS).take_while(|_| start.elapsed() < MOST_PER_ROUND).map(|_| next()).count();

    let mut best = Cost { mean: f64::MAX, worst_in_1000: f64::MAX };
    for _ in 0..ROUNDS {
        let mean = microseconds(|| (0..count).for_each(|_| next())) / count as f64;
        let mut times: Vec<f64> = (0..count).map(|_| microseconds(&mut next)).collect();
        times.sort_by(f64::total_cmp);
        best.mean = best.mean.min(mean);
        best.worst_in_1000 = best.worst_in_1000.min(times[count * 999 / 1000]);
    }
    best
}

fn microseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e6
}
