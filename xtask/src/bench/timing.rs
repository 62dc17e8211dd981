//! Timing processors block by block.

use std::hint::black_box;
use std::time::{Duration, Instant};

use brasa_dsp::{Processor, denormals};

const ROUNDS: usize = 12;
/// Enough for the longest response to come round, and for a 99.9th percentile.
const MOST_BLOCKS: usize = 8000;
const MOST_PER_ROUND: Duration = Duration::from_millis(40);

/// Microseconds per block.
#[derive(Clone, Copy)]
pub struct Cost {
    pub mean: f64,
    pub worst_in_1000: f64,
}

pub type Contender<'a> = Box<dyn FnMut(&mut [f32]) + 'a>;

/// With denormals flushed, as in a rig.
pub fn contender<'a>(mut processor: Box<dyn Processor + 'a>) -> Contender<'a> {
    Box::new(move |block| denormals::flushed(|| processor.process(block)))
}

/// Feeds `input` round and round. Contenders take turns, so that a busy spell of the machine hits
/// all alike, and each figure is its best round, since interruptions only ever add time. The mean
/// comes from a loop with no clock in it.
pub fn race<'a>(
    input: &[f32],
    frames: usize,
    contenders: impl IntoIterator<Item = Contender<'a>>,
) -> Vec<Cost> {
    let (mut blocks, mut buffer) = (input.chunks_exact(frames).cycle(), vec![0.0; frames]);
    let mut feed = |process: &mut Contender| {
        buffer.copy_from_slice(blocks.next().expect("the input is longer than a block"));
        process(black_box(&mut buffer));
    };
    let warm_up = |mut process: Contender<'a>| {
        let start = Instant::now();
        let count = (0..MOST_BLOCKS)
            .take_while(|_| start.elapsed() < 8 * MOST_PER_ROUND)
            .map(|_| feed(&mut process))
            .count();
        let count = (count as f64 * MOST_PER_ROUND.div_duration_f64(start.elapsed()))
            .clamp(50.0, MOST_BLOCKS as f64);
        (process, count as usize, Cost { mean: f64::MAX, worst_in_1000: f64::MAX })
    };
    let mut entries: Vec<_> = contenders.into_iter().map(warm_up).collect();
    for _ in 0..ROUNDS {
        for (process, count, best) in &mut entries {
            let mean = microseconds(|| (0..*count).for_each(|_| feed(process))) / *count as f64;
            let mut times: Vec<f64> = (0..*count).map(|_| microseconds(|| feed(process))).collect();
            times.sort_by(f64::total_cmp);
            best.mean = best.mean.min(mean);
            best.worst_in_1000 = best.worst_in_1000.min(times[*count * 999 / 1000]);
        }
    }
    entries.into_iter().map(|entry| entry.2).collect()
}

fn microseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e6
}
