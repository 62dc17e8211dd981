//! Playing a model that only knows its own sample rate.

use super::Player;
use super::knob::Travels;
use crate::Processor;
use crate::resample::SincTable;

/// The delay of each of the two filters, in frames at the lower rate. Together they are 0.2 ms at
/// 44.1 kHz. That counts as part of the model's phase response and not as latency, since a host
/// restarts a plugin whose latency changes, and it would change with the gear.
const DELAY_FRAMES: f64 = 4.0;
/// The most frames, at either rate, in one pass.
const CHUNK: usize = 128;

/// Extra history. The way back may stop short of what has arrived, by up to two host frames.
const SLACK: usize = 32;

/// A signal being read at another rate. Time is counted in whole ticks of `1 / (rate * read_rate)`
/// seconds, so that it never drifts.
#[derive(Clone)]
struct Reader {
    table: SincTable,
    /// The last `table.taps + SLACK` frames, then room for those of one pass.
    samples: Box<[f32]>,
    ticks_per_frame: i64,
    ticks_per_read: i64,
    /// The next read's time, from the first frame of the next pass.
    time: i64,
    rest: f32,
}

impl Reader {
    fn new(rate: i64, read_rate: i64, rest: f32) -> Self {
        let band = (read_rate as f64 / rate as f64).min(1.0);
        let table = SincTable::low_delay((DELAY_FRAMES / band).ceil() as usize, band);
        let samples = vec![rest; table.taps + SLACK + CHUNK].into();
        Self { table, samples, ticks_per_frame: read_rate, ticks_per_read: rate, time: 0, rest }
    }

    /// Takes `input`, and makes the reads that it allows while `output` has room. Returns how many.
    fn convert(&mut self, input: &[f32], output: &mut [f32]) -> usize {
        let (taps, end) = (self.table.taps, input.len() as i64 * self.ticks_per_frame);
        self.samples[taps + SLACK..][..input.len()].copy_from_slice(input);
        let mut count = 0;
        while count < output.len() && self.time < end {
            let first =
                (self.time.div_euclid(self.ticks_per_frame) + 1 + SLACK as i64).max(0) as usize;
            let fraction =
                self.time.rem_euclid(self.ticks_per_frame) as f64 / self.ticks_per_frame as f64;
            output[count] = self.table.interpolate(&self.samples[first..][..taps], fraction);
            (count, self.time) = (count + 1, self.time + self.ticks_per_read);
        }
        self.samples.copy_within(input.len()..input.len() + taps + SLACK, 0);
        self.time -= end;
        count
    }
}

pub struct Resampled {
    model: Box<dyn Player>,
    /// Into the model's rate, and back.
    readers: [Reader; 2],
    /// Host frames that make `CHUNK` of the model's at most.
    pass_frames: usize,
    tail_frames: usize,
}

impl Resampled {
    /// `model` itself if the rates agree.
    pub fn around(mut model: Box<dyn Player>, own_rate: f64, host_rate: f64) -> Box<dyn Player> {
        let (own, host) = (own_rate.round() as i64, host_rate.round() as i64);
        if own == host {
            return model;
        }
        let rest = super::rest_value(&mut *model);
        Box::new(Self {
            readers: [Reader::new(host, own, 0.0), Reader::new(own, host, rest)],
            pass_frames: ((CHUNK as i64 - 1) * host / own).clamp(1, CHUNK as i64) as usize,
            tail_frames: model.tail_frames() * host as usize / own as usize,
            model,
        })
    }
}

impl Processor for Resampled {
    fn process(&mut self, samples: &mut [f32]) {
        let mut inner = [0.0; CHUNK];
        for pass in samples.chunks_mut(self.pass_frames) {
            let count = self.readers[0].convert(pass, &mut inner);
            self.model.process(&mut inner[..count]);
            self.readers[1].convert(&inner[..count], pass);
        }
    }

    fn reset(&mut self) {
        self.model.reset();
        for reader in &mut self.readers {
            reader.samples.fill(reader.rest);
            reader.time = 0;
        }
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.model.copy_player_state(&*twin.model);
        for (own, other) in self.readers.iter_mut().zip(&twin.readers) {
            own.samples.copy_from_slice(&other.samples);
            own.time = other.time;
        }
    }

    fn turn_knobs(&mut self, travels: &Travels) {
        self.model.turn_knobs(travels);
    }

    fn tail_frames(&self) -> usize {
        self.tail_frames
    }
}
