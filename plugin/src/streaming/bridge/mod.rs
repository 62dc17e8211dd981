//! Carries input to the output's callback where a driver has one callback for each.
//!
//! The two may run at different rates, or on two clocks. So the outlet reads through a resampler,
//! and a PI controller steers its ratio to hold the delay steady (adaptive resampling). Counting the
//! queue would show that delay only in whole buffers, so it is worked out from the callbacks' times.
//! Until the delay is seen to drift, equal rates give an exact copy, which a capture needs.

mod controller;
mod margin;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use brasa_dsp::stream_resampler::Resampler;
use controller::Controller;
use crossbeam_utils::atomic::AtomicCell;
use margin::Margin;

/// How long the callbacks' timing is watched before any sound passes.
const WATCH_S: f64 = 0.3;
const FADE_IN_S: f64 = 0.01;
/// Delay that is kept in hand against late callbacks.
const ONE_CLOCK_MARGIN_S: f64 = 0.0005;
const TWO_CLOCKS_MARGIN_S: f64 = 0.002;
/// A delay this far over its target is left from a stall, and is skipped.
const BACKLOG_S: f64 = 0.015;

pub struct Inlet {
    frames: rtrb::Producer<[f32; 2]>,
    timing: Arc<Timing>,
    rate: f64,
    written: f64,
}

/// Times are in seconds on one clock, which the callers choose.
#[derive(Default)]
struct Timing {
    /// When frame 0 would have come, had every frame come evenly up to the last write.
    origin_s: AtomicCell<f64>,
    /// The duration of the last write's frames, or 0 before the first.
    period_s: AtomicCell<f64>,
}

enum Phase {
    /// `longest_wait_s` is the oldest that the newest input has been at an output's callback.
    Watching {
        watched_s: f64,
        longest_wait_s: f64,
    },
    Playing {
        least_target_s: f64,
    },
}

pub struct Outlet {
    frames: rtrb::Consumer<[f32; 2]>,
    timing: Arc<Timing>,
    /// Of the input and the output.
    rates: [f64; 2],
    has_one_clock: bool,
    phase: Phase,
    controller: Controller,
    margin: Margin,
    resampler: Resampler,
    taken: f64,
    /// Whether the input has run out since the last `begin`.
    has_missed: bool,
    /// Output frames of silence that are still to bring the delay up to its target.
    waiting: usize,
    gain: f32,
    /// Held through a gap, which clicks less than silence.
    last: [f32; 2],
}

/// `rates` are the input's and the output's. `has_one_clock` saves up to a buffer of delay, and
/// costs a few gaps at the start if it is untrue.
pub fn new(rates: [f64; 2], has_one_clock: bool) -> (Inlet, Outlet) {
    let ((producer, frames), timing) = (rtrb::RingBuffer::new(rates[0] as usize), Arc::default());
    let inlet =
        Inlet { frames: producer, timing: Arc::clone(&timing), rate: rates[0], written: 0.0 };
    let outlet = Outlet {
        frames,
        timing,
        rates,
        has_one_clock: has_one_clock && rates[0] == rates[1],
        phase: Phase::Watching { watched_s: 0.0, longest_wait_s: 0.0 },
        controller: Controller::default(),
        margin: Margin::NONE,
        resampler: Resampler::new(rates),
        taken: 0.0,
        has_missed: false,
        waiting: 0,
        gain: 0.0,
        last: [0.0; 2],
    };
    (inlet, outlet)
}

impl Inlet {
    /// Frames that do not fit are lost, which happens only while the output has stalled.
    pub fn write(&mut self, frames: impl ExactSizeIterator<Item = [f32; 2]>, now_s: f64) {
        let period_s = frames.len() as f64 / self.rate;
        self.written += frames.filter(|&frame| self.frames.push(frame).is_ok()).count() as f64;
        self.timing.origin_s.store(now_s - self.written / self.rate);
        self.timing.period_s.store(period_s);
    }
}

impl Outlet {
    /// Once per callback, with the frames that it will read. Returns how long ago the first of them
    /// came, taking a buffer's frames to come evenly up to its callback.
    pub fn begin(&mut self, frames: usize, now_s: f64) -> Option<f64> {
        let [input_rate, output_rate] = self.rates;
        let (period_s, block_s) = (self.timing.period_s.load(), frames as f64 / output_rate);
        let has_missed = std::mem::take(&mut self.has_missed);
        if period_s == 0.0 {
            return None;
        }
        let age_s = now_s - self.timing.origin_s.load() - self.taken / input_rate;
        // What will be in hand after this callback, if input came evenly.
        let delay_s = age_s - block_s + self.waiting as f64 / output_rate;
        match &mut self.phase {
            Phase::Watching { watched_s, longest_wait_s } => {
                let wait_s = age_s - self.frames.slots() as f64 / input_rate;
                *watched_s += block_s;
                // The first callbacks come in bursts.
                if *watched_s > 0.5 * WATCH_S {
                    *longest_wait_s = longest_wait_s.max(wait_s.min(2.0 * period_s));
                }
                let target_s = match self.has_one_clock {
                    true => *longest_wait_s + ONE_CLOCK_MARGIN_S,
                    false => longest_wait_s.max(period_s) + TWO_CLOCKS_MARGIN_S,
                };
                if *watched_s > WATCH_S {
                    self.phase = Phase::Playing { least_target_s: target_s };
                    self.waiting = ((target_s - delay_s) * output_rate) as usize;
                }
                self.skip(delay_s - target_s);
                None
            }
            Phase::Playing { least_target_s } => {
                let spare_s = self.frames.slots() as f64 / input_rate - block_s;
                let has_gap_ended = self.margin.observe(block_s, has_missed, spare_s);
                if self.controller.has_seen_drift {
                    // The callbacks will slide past each other, so any of them may find the oldest input.
                    *least_target_s = least_target_s.max(period_s + TWO_CLOCKS_MARGIN_S);
                }
                let target_s = *least_target_s + self.margin.added_s;
                let error_s = delay_s - target_s;
                if has_gap_ended {
                    // The sound has just been broken, so this is the time to jump to the new delay.
                    self.waiting += (-error_s * output_rate) as usize;
                    self.skip(error_s);
                    (self.controller.error_s, self.gain) = (0.0, 0.0);
                } else if error_s.min(self.controller.error_s) > BACKLOG_S {
                    self.skip(error_s);
                    (self.controller.error_s, self.gain) = (0.0, 0.0);
                } else if !has_missed {
                    self.controller.observe(error_s, block_s);
                }
                let reach_s = self.resampler.reach / input_rate;
                Some(target_s + self.controller.error_s + block_s + reach_s)
            }
        }
    }

    fn skip(&mut self, seconds: f64) {
        let count = self.frames.slots().min((seconds * self.rates[0]) as usize);
        let _ = self.frames.read_chunk(count).map(|chunk| chunk.commit_all());
        self.taken += count as f64;
    }

    pub fn read(&mut self, left: &mut [f32], right: &mut [f32]) {
        let step = self.rates[0] / self.rates[1] * (1.0 + self.controller.correction);
        let gain_step = (FADE_IN_S * self.rates[1]).recip() as f32;
        for (left, right) in left.iter_mut().zip(right) {
            self.last = match self.next_frame(step) {
                Some(frame) => {
                    self.gain = (self.gain + gain_step).min(1.0);
                    frame.map(|sample| self.gain * sample)
                }
                None => {
                    self.last.map(|sample| if sample.abs() < 1e-9 { 0.0 } else { 0.99 * sample })
                }
            };
            [*left, *right] = self.last;
        }
    }

    fn next_frame(&mut self, step: f64) -> Option<[f32; 2]> {
        if self.waiting > 0 || matches!(self.phase, Phase::Watching { .. }) {
            self.waiting = self.waiting.saturating_sub(1);
            return None;
        }
        let take = || self.frames.pop().ok().inspect(|_| self.taken += 1.0);
        let frame = self.resampler.next(step, take);
        self.has_missed |= frame.is_none();
        frame
    }
}
