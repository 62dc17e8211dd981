//! What passes from one part of the chain to the next.

use crate::block::SongPosition;
use crate::channels::{CHUNK, Pair};

/// Left and right for up to `CHUNK` frames.
#[derive(Clone)]
pub struct Channels {
    samples: [[f32; CHUNK]; 2],
    /// The right one is 0 for a mono output.
    frames: [usize; 2],
}

impl Channels {
    pub const SILENT: Self = Self { samples: [[0.0; CHUNK]; 2], frames: [0; 2] };

    pub fn read(&self) -> [&[f32]; 2] {
        [0, 1].map(|side| &self.samples[side][..self.frames[side]])
    }

    pub fn pair(&mut self) -> Pair<'_> {
        let [left, right] = &mut self.samples;
        [&mut left[..self.frames[0]], &mut right[..self.frames[1]]]
    }

    pub fn copy_from(&mut self, source: [&[f32]; 2]) {
        self.frames = source.map(<[f32]>::len);
        for (own, source) in self.pair().into_iter().zip(source) {
            own.copy_from_slice(source);
        }
    }

    /// Becomes silence of the same length as `other`.
    pub fn clear_like(&mut self, other: &Self) {
        self.frames = other.frames;
        for channel in self.pair() {
            channel.fill(0.0);
        }
    }

    pub fn add(&mut self, other: &Self) {
        for (sums, terms) in self.pair().into_iter().zip(other.read()) {
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum += term;
            }
        }
    }

    /// By a gain for each frame.
    pub fn multiply(&mut self, gains: &[f32; CHUNK]) {
        for channel in self.pair() {
            for (sample, gain) in channel.iter_mut().zip(gains) {
                *sample *= gain;
            }
        }
    }
}

#[derive(Clone)]
pub struct Bus {
    pub main: Channels,
    /// From the amps to the cabinets: amp B's output, if it has a cabinet to itself.
    pub amp_b: Channels,
    /// As it left the input, for gates to listen to.
    pub guitar: Channels,
    pub song: Option<SongPosition>,
}

impl Bus {
    pub const SILENT: Self = Self {
        main: Channels::SILENT,
        amp_b: Channels::SILENT,
        guitar: Channels::SILENT,
        song: None,
    };

    pub fn all_channels(&mut self) -> [&mut Channels; 3] {
        [&mut self.main, &mut self.amp_b, &mut self.guitar]
    }
}
