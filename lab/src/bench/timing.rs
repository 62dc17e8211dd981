//! Timing processors block by block.

use std::hint::black_box;
use std::time::{Duration, Instant};

use brasa_dsp::{Processor, denormals};

const ROUNDS: usize = 12;
/// Enough blocks of 64 frames to span the longest response, of 480,000 taps.
const MOST_BLOCKS: usize = 8000;
const MOST_PER_ROUND: Duration = Duration::from_millis(40);
/// As in zita.cpp.
const PACED_BLOCKS: u32 = 3000;

/// Microseconds per block.
#[derive(Clone, Copy)]
pub struct Cost {
    pub mean: f64,
    pub worst_in_1000: f64,
    pub worst: f64,
}

impl Cost {
    fn new(mean: f64, mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        Self { mean, worst_in_1000: times[times.len() * 999 / 1000], worst: times[times.len() - 1] }
    }

    pub fn of(times: Vec<f64>) -> Self {
        Self::new(times.iter().sum::<f64>() / times.len() as f64, times)
    }

    pub fn cells(&self) -> String {
        format!("{:.2} | {:.1} | {:.0}", self.mean, self.worst_in_1000, self.worst)
    }
}

pub type Contender<'a> = Box<dyn FnMut(&mut [f32]) + 'a>;

/// With denormals flushed, as in a rig.
pub fn contender<'a>(mut processor: Box<dyn Processor + 'a>) -> Contender<'a> {
    Box::new(move |block| denormals::flushed(|| processor.process(block)))
}

/// Feeds `input` round and round. Contenders take turns, so that a busy spell of the machine hits
/// all alike, and every figure pools all rounds. The mean comes from a loop with no clock in it.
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
        (process, count as usize, 0.0, Vec::new())
    };
    let mut entries: Vec<_> = contenders.into_iter().map(warm_up).collect();
    for _ in 0..ROUNDS {
        for (process, count, total, times) in &mut entries {
            *total += microseconds(|| (0..*count).for_each(|_| feed(process)));
            times.extend((0..*count).map(|_| microseconds(|| feed(process))));
        }
    }
    entries
        .into_iter()
        .map(|(_, _, total, times)| Cost::new(total / times.len() as f64, times))
        .collect()
}

/// Blocks of 64 frames in real time, as a host calls, so each finds the caches as sleep left them.
pub fn paced(input: &[f32], mut process: Contender) -> Cost {
    let (start, period) = (Instant::now(), Duration::from_secs_f64(64.0 / super::RATE));
    let time = |(index, block): (u32, &[f32])| {
        std::thread::sleep((index * period).saturating_sub(start.elapsed()));
        let mut block = block.to_vec();
        microseconds(|| process(black_box(&mut block)))
    };
    let times: Vec<f64> = (0..PACED_BLOCKS).zip(input.chunks_exact(64).cycle()).map(time).collect();
    Cost::of(times)
}

pub fn microseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e6
}
