//! Properties of every processor, and of the rig as a whole.

mod amps;
mod chain;
mod effects;
mod processors;
mod rig;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use brasa_dsp::Random;
use brasa_dsp::rig::Rig;
use brasa_dsp::settings::{Control, Settings};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE: f64 = 48_000.0;

/// Fails if `work` allocates or frees.
fn real_time<T>(work: impl FnOnce() -> T) -> T {
    reset_violation_count();
    let result = assert_no_alloc(work);
    assert_eq!(violation_count(), 0, "the audio thread used the allocator");
    result
}

/// Cuts `frames` into calls of 1 to 8192 frames.
fn random_blocks(frames: usize, seed: u64) -> Vec<std::ops::Range<usize>> {
    let (mut random, mut blocks, mut start) = (Random::new(seed), Vec::new(), 0);
    while start < frames {
        let most = [2, 40, 40, 200, 200, 700, 8192][random.below(7)];
        let end = frames.min(start + 1 + random.below(most));
        blocks.push(start..end);
        start = end;
    }
    blocks
}

fn guitar(frames: usize) -> Vec<f32> {
    brasa_dsp::strings::riff(RATE)[..frames].to_vec()
}

/// Every stage is off but those that `changes` name a control of.
fn only(changes: &[(Control, f32)]) -> Settings {
    let stages = changes.iter().filter_map(|change| Some((change.0.stage()?, 1.0)));
    stages
        .chain(changes.iter().copied())
        .fold(Settings::all_off(), |all, (id, to)| all.with(id, to))
}

/// Both outputs for a mono signal.
fn in_stereo(rig: &mut Rig, input: &[f32]) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    real_time(|| rig.process(&mut left, &mut right));
    [left, right]
}

fn impulse(frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| f32::from(frame == 0)).collect()
}

#[test]
#[should_panic = "used the allocator"]
fn the_allocation_guard_works() {
    real_time(|| std::hint::black_box(vec![1]));
}
