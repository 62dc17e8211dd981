//! A delay line that can be read between its frames.

use std::sync::LazyLock;

use brasa_dsp::block::CHUNK;
use brasa_dsp::resample::SincTable;
use brasa_dsp::simd::Aligned;
use fearless_simd::{f32x4, f32x16, prelude::*};

const TAPS: usize = 16;
const POSITIONS: usize = 256;
/// The kernel reads ahead, so a delay cannot be shorter.
pub const SHORTEST_DELAY: f64 = (TAPS / 2) as f64;

/// For each position between two frames: the taps, and then their change up to the next position.
/// Up to a third of the rate, the images are more than 70 dB down.
static KERNEL: LazyLock<Aligned> = LazyLock::new(|| {
    let table = SincTable::new(SHORTEST_DELAY, 1.0, 8.0).with_unit_gain();
    // The table goes from earlier to later, and a longer delay reads earlier.
    let mut rows: Vec<&[f32]> = table.rows().collect();
    rows.reverse();
    assert_eq!(rows.len(), POSITIONS + 1);
    let with_change = |pair: &[&[f32]]| {
        let change = pair[1].iter().zip(pair[0]).map(|(next, tap)| next - tap);
        pair[0].iter().copied().chain(change).collect::<Vec<_>>()
    };
    Aligned::from_slice(&rows.windows(2).flat_map(with_change).collect::<Vec<_>>())
});

pub struct Line {
    /// A ring whose length is a power of two, and then a copy of its first `TAPS` frames.
    samples: Aligned,
    mask: usize,
    newest: usize,
    /// Nothing has been written since it was cleared.
    is_clear: bool,
    kernel: &'static [[[f32; TAPS]; 2]; POSITIONS],
}

impl Line {
    pub fn new(longest_frames: f64) -> Self {
        let length = (longest_frames as usize + 2 * TAPS).next_power_of_two();
        Self {
            samples: Aligned::zeros(length + TAPS),
            mask: length - 1,
            newest: 0,
            is_clear: true,
            kernel: &KERNEL.as_chunks().0.as_chunks().0.as_chunks().0[0],
        }
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_clear, true) {
            self.samples.fill(0.0);
        }
    }

    #[inline(always)]
    pub fn push(&mut self, sample: f32) {
        self.newest = (self.newest + 1) & self.mask;
        self.samples[self.newest] = sample;
        if self.newest < TAPS {
            self.samples[self.mask + 1 + self.newest] = sample;
        }
        self.is_clear = false;
    }

    #[inline(always)]
    pub fn extend(&mut self, samples: &[f32]) {
        let start = self.newest + 1;
        if start >= TAPS && start + samples.len() <= self.mask {
            self.samples[start..start + samples.len()].copy_from_slice(samples);
            self.newest += samples.len();
            self.is_clear = false;
        } else {
            samples.iter().for_each(|&sample| self.push(sample));
        }
    }

    /// The frame that was written this many before the newest.
    #[inline(always)]
    pub fn at(&self, delay: usize) -> f32 {
        self.samples[self.newest.wrapping_sub(delay) & self.mask]
    }

    /// The taps for a delay of `place + blend` positions, times the frames that they meet.
    #[inline(always)]
    fn products<S: Simd>(&self, simd: S, place: usize, blend: f32) -> f32x4<S> {
        let start = self.newest.wrapping_sub(place / POSITIONS + TAPS / 2) & self.mask;
        let window = f32x16::from_slice(simd, &self.samples[start..start + TAPS]);
        let [taps, change] = &self.kernel[place % POSITIONS];
        let taps = f32x16::from_slice(simd, change).mul_add(blend, f32x16::from_slice(simd, taps));
        let (low, high) = (taps * window).split();
        let (low, high) = (low + high).split();
        low + high
    }

    /// As `at`, for any delay from `SHORTEST_DELAY` up.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, delay: f64) -> f32 {
        let (place, blend) = place_of(delay);
        self.products(simd, place, blend).reduce_sum()
    }

    /// Fills `output` for as many frames as were last written, each with its own delay.
    #[inline(always)]
    pub fn read_block<S: Simd>(&self, simd: S, delays: &[f32], output: &mut [f32]) {
        self.read_from(simd, output.len() as f64 - 1.0, delays, output);
    }

    /// Fills `output` from `first_delay` on, a frame newer each time. Each is later by its own of `delays`.
    #[inline(always)]
    pub fn read_from<S: Simd>(
        &self,
        simd: S,
        first_delay: f64,
        delays: &[f32],
        output: &mut [f32],
    ) {
        let (mut places, mut blends) = ([0; CHUNK], [0.0; CHUNK]);
        for (frame, ((place, blend), &delay)) in
            (0..).zip(places.iter_mut().zip(&mut blends).zip(delays))
        {
            (*place, *blend) = place_of(first_delay - f64::from(frame) + f64::from(delay));
        }
        // Four frames share the work of summing across lanes.
        let groups = places.as_chunks::<4>().0.iter().zip(blends.as_chunks::<4>().0);
        for (output, (places, blends)) in output.chunks_mut(4).zip(groups) {
            let a = self.products(simd, places[0], blends[0]);
            let b = self.products(simd, places[1], blends[1]);
            let c = self.products(simd, places[2], blends[2]);
            let d = self.products(simd, places[3], blends[3]);
            let (ab, cd) = (a.unzip_low(b) + a.unzip_high(b), c.unzip_low(d) + c.unzip_high(d));
            let sums = ab.unzip_low(cd) + ab.unzip_high(cd);
            match output.len() {
                4 => sums.store_slice(output),
                rest => output.copy_from_slice(&sums.as_slice()[..rest]),
            }
        }
    }
}

/// A delay in whole positions, and what is left over. Adding a large number leaves both in the sum's
/// bits, which unlike a conversion runs in vectors.
#[inline(always)]
fn place_of(delay: f64) -> (usize, f32) {
    const BLEND_BITS: u32 = 16;
    const LARGE: f64 = (1u64 << (52 - BLEND_BITS)) as f64 / POSITIONS as f64;
    let bits = (delay + LARGE).to_bits().wrapping_sub(LARGE.to_bits());
    let blend = (bits & ((1 << BLEND_BITS) - 1)) as i32 as f32 / (1 << BLEND_BITS) as f32;
    ((bits >> BLEND_BITS) as usize, blend)
}
